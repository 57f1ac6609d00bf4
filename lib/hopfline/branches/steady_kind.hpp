#pragma once

#include <functional>
#include <memory>

#include "hopfline/branches/point_forms.hpp"
#include "hopfline/branches/root_follower.hpp"
#include "hopfline/continuation/sign_watch.hpp"
#include "hopfline/continuation/tracer.hpp"
#include "hopfline/equilibria/steady_system.hpp"

namespace hopfline::detail {

/// What to trace a curve of equilibria with.
struct SteadySettings : TraceSettings {
  const FamilyScale& scale;
  /// If set, it is shown the states and the number of roots near the axis at the end of each step, and may
  /// throw.
  std::function<void(ConstVectorView, std::size_t)> inspect{};
};

/// A defining system for equilibria, with the model that it evaluates and its corrector.
struct SteadyEquations {
  using Maker = std::function<std::unique_ptr<SteadySystem>(SteadyState&)>;

  SteadyEquations(const Problem& problem, Maker maker)
      : make(std::move(maker)),
        state(problem.tape, problem.layout, problem.parameters),
        system(make(state)),
        corrector(*system) {}

  /// Corrects u with one unknown held, and adds the tangent along which that unknown grows.
  std::optional<Node> node_through(Vector u, Index held);

  Maker make;
  SteadyState state;
  std::unique_ptr<SteadySystem> system;
  Corrector corrector;
};

/// What all curves of equilibria share: their critical values are the characteristic roots, which are
/// followed from node to node. A derived class says what the crossings on its kind of curve are.
class SteadyKind : public CurveKind {
 public:
  /// `hints` hold RootHints, or nothing.
  Curve trace(const Node& start, std::any hints);

 protected:
  /// `further_unknowns` follow the states and the parameters, as the frequency does on a Hopf curve.
  SteadyKind(const SteadySettings& settings, SteadyEquations& equations, BranchKind kind,
             Index further_unknowns);

  /// The root that the equations hold in place.
  [[nodiscard]] virtual std::optional<Complex> critical_root(const Vector& /*u*/) const {
    return std::nullopt;
  }
  virtual Leeway leeway_in(const Step& /*step*/) { return Leeway::none; }
  /// Adds the special points of a step. Returning false asks for a shorter one.
  virtual bool find_events(const Step& step, const Passage& passage, Events& events) = 0;
  /// Adds what this kind of point has beyond its state.
  virtual void complete(const Vector& /*u*/, Point& /*point*/) {}
  /// Called at the start, with no step, and after each accepted step. Returns an end, if the curve has one.
  virtual std::optional<End> arrive(const Node& /*node*/, const Step* /*step*/, Curve& /*curve*/) {
    return std::nullopt;
  }

  /// Where the root of a crossing is on the axis. The defining system `may_be_singular` there, as at a branch
  /// point.
  std::optional<Located> locate_crossing(const Step& step, const Crossing& crossing, bool may_be_singular);
  Event make_event(SpecialType type, const Located& at);
  /// The zero-Hopf or Hopf-Hopf point at which a root crosses beside the critical one.
  std::optional<Event> second_mode(const Step& step, const Crossing& crossing);
  /// Whether the equations have no value where the states below this share of their size vanish.
  bool is_beside_singularity(const Vector& u, double share);
  /// False if the step must be shorter. Warns of zeros too close together to be told apart.
  bool resolves_zeros(const SignWatch& watch, const Step& step, double next, const TestFunction& test);

  Corrector& corrector() final { return equations_.corrector; }
  Reading read(const Step& step, Curve& curve) override;
  std::optional<End> excuse_failure(const Node& last) override;

  const SteadySettings& settings_;
  const FamilyScale& scale_;
  SteadyEquations& equations_;
  SteadyState& state_;
  RootFollower roots_;
  PointForms forms_;
  Index n_;
  Notes notes_;  ///< They go to the curve when it is finished.

 private:
  bool begin(const Node& start, Curve& curve) final;
  Point point_at(const Vector& u, int unstable) final;
  void finish(Finding& finding, int unstable, Curve& curve) final;
  Point end_point(const Step& step) final { return point_at(step.to.u, roots_.next_spectrum().unstable()); }
  std::optional<Closure> accept(const Step& step, Curve& curve) final;
  Extent extent(const Vector& u) final { return {u.head(n_), u.head(n_)}; }
  Vector magnitudes(const Vector& u) final;
  std::unique_ptr<DefiningSystem> bare_system() final { return equations_.make(state_); }
  void note_escape(const Vector& last, const Escape& escape, Curve& curve) final;

  bool meets_end_of_domain(const Step& step);
  [[nodiscard]] double room_for_points(const Step& step) const;

  std::any hints_;
  int unconfirmed_tries_ = 0;
  bool is_neutral_ = false;  // Whether some root stays on the axis in the step last read.
};

}  // namespace hopfline::detail
