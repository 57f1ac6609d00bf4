#pragma once

#include "hopfline/branches/open_ends.hpp"
#include "hopfline/branches/root_follower.hpp"
#include "hopfline/continuation/engine.hpp"
#include "hopfline/equilibria/systems.hpp"
#include "hopfline/normal_forms/coefficients.hpp"

namespace hopfline::detail {

/// What to trace a curve of equilibria with.
struct TraceSettings {
  const Problem& problem;
  const FamilyScale& scale;
  const std::vector<std::vector<double>>& marks;  ///< For each varied parameter.
  double longest_change;                          ///< In a step, as a fraction of a parameter's range.
  /// Special points only have to seed other curves: they are located roughly, and get no coefficients.
  bool is_survey = false;
  double first_length = 0.02;
};

/// The fraction of a window, along its edges, in which a failure is put down to a degenerate edge.
inline constexpr double edge_margin = 1e-4;

inline constexpr std::string_view degenerate_edge_note =
    "the model is degenerate on an edge of the window; the chart holds for the inside";

/// Something that happens within a step.
struct Event {
  double s = 0;
  Finding finding;
  int change = 0;  ///< In the number of unstable roots.
};

using Events = std::vector<Event>;

/// Traces a curve of equilibria of any kind. It follows the roots, accounts for every change in their count,
/// places the marks and ends at the box. A derived class says what the crossings on its kind of curve are.
class Tracer : private Monitor {
 public:
  /// Follows the curve in both directions.
  Curve trace(const Node& start, const std::optional<RootHints>& hints);

 protected:
  Tracer(const TraceSettings& settings, SteadyState& state, Corrector& corrector, BranchKind kind);

  [[nodiscard]] virtual std::optional<Complex> critical_root(const Vector& /*u*/) const {
    return std::nullopt;
  }
  virtual Leeway leeway_in(const Step& /*step*/) { return Leeway::none; }
  /// Adds the special points of a step. Returning false asks for a shorter one.
  virtual bool find_events(const Step& step, const Passage& passage, Events& events) = 0;
  /// Adds what this kind of point has beyond its state.
  virtual void complete(const Vector& /*u*/, Point& /*point*/) {}
  /// Called at the start, with no step, and after each accepted step. Returns an end, if the curve has one.
  virtual std::optional<End> arrive(const Node& /*node*/, const Step* /*step*/) { return std::nullopt; }

  /// Where the root of a crossing is on the axis.
  std::optional<Located> locate_crossing(const Step& step, const Crossing& crossing, bool may_be_singular);
  Event make_event(SpecialType type, const Located& at);
  /// The normal forms at u.
  NormalForms& forms_at(const Vector& u);
  FirstLyapunov first_lyapunov_at(const Vector& u, double omega);
  /// Whether the cubic coefficient of a zero root's normal form at u is lost in rounding.
  bool is_negligible(const Coefficient& cubic, const Vector& u);
  Notes& notes() { return curve_.notes; }

  const TraceSettings& settings_;
  const Problem& problem_;
  SteadyState& state_;
  Corrector& corrector_;
  RootFollower roots_;
  Index n_;

 private:
  struct Exit : Located {
    End reason;
  };

  Curve trace_one_way(const Node& start, std::optional<RootHints>& hints);
  Verdict review(const Step& step) final;
  bool find_marks(const Step& step, Events& events);
  bool find_exit(const Step& step, const Events& events, std::optional<Exit>& exit);
  void record(const Step& step, Events& events, const std::optional<Exit>& exit);
  void record_doubt(const Step& step);
  void flush_doubt();
  [[nodiscard]] double room_for_points(const Step& step) const;
  End qualified(End end);
  bool excuse_on_edge(const Vector& from, const Vector& to);
  void add_finding(Finding finding, int unstable);
  Point make_point(const Vector& u, int unstable);

  BranchKind kind_;
  NormalForms forms_;
  OpenEnds ends_;
  Curve curve_;
  int unconfirmed_tries_ = 0;
  std::optional<std::array<Vector, 2>> doubt_;
  Vector low_;  // Of the states and the parameters.
  Vector high_;
};

}  // namespace hopfline::detail
