#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hopfline/continuation/curve.hpp"
#include "hopfline/continuation/engine.hpp"
#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

/// Something that happens within a step.
struct Event {
  double s = 0;
  Finding finding;
  int change = 0;  ///< In the unstable count.
};

using Events = std::vector<Event>;

/// Where a curve ends within a step.
struct Exit : Located {
  End reason;
};

/// What a kind of curve makes of a step.
struct Reading {
  static Reading shorter(double factor = Verdict::usual_cut) { return {.retry = factor}; }
  static Reading stop(End end) { return {.end = end}; }

  std::optional<double> retry{};  ///< The step is refused, and tried again at this multiple of its length.
  std::optional<End> end{};       ///< The curve ends before the step.
  Events events{};
  bool is_certain = true;      ///< The events are all there are, and account for the change in the count.
  bool is_at_limit = false;    ///< Rounding or cost would make the steps from here on of little use.
  bool may_retry = true;       ///< A shorter step could help to locate a mark or an exit.
  double room = infinity;      ///< The next step is at most this multiple of this one.
  std::optional<Exit> exit{};  ///< One that only the kind can see.
};

/// The end that a curve has reached with an accepted step.
struct Closure {
  End end;
  std::optional<Node> node{};    ///< If it lies a little further on: the node there, extrapolated.
  std::optional<Point> point{};  ///< The same as a result, if it is known exactly.
};

/// The least and the greatest value of each state.
struct Extent {
  Vector low;
  Vector high;
};

/// What is known of the way to infinity beyond the end of a curve.
struct Escape {
  Vector farthest;  ///< The unknowns at the last point seen.
  /// Whether the parameters had stopped there. Under growth like exp(1 / p), they do not within sight.
  bool has_converged;
};

/// What the tracer needs to know of a kind of curve: its equations, its critical values and the names of
/// their crossings. Marks, the box, the edges, escapes to infinity, counts and doubts are the tracer's own
/// business.
///
/// The tracer calls `begin`, and then `read` for each step. If it takes the step, it calls `finish` for each
/// event, and then `accept`.
class CurveKind {
 public:
  struct Traits {
    BranchKind kind;
    std::string_view activity;
    std::string_view doubt;       ///< What it means if a step is not certain.
    Index after_parameters = 0;   ///< How many unknowns follow the varied parameters.
    bool is_steady = true;        ///< The first unknowns are the states, and the number of unknowns is fixed.
    std::size_t most_points = 0;  ///< In one direction, beyond those that `min_points` asks for.
    StepPolicy policy{};          ///< The tracer adds the bounds.
    bool may_mark_start = true;   ///< False if the first point is a limit, which belongs to another curve.
  };

  CurveKind(const Problem& problem, Traits traits) : problem(problem), traits(std::move(traits)) {}
  virtual ~CurveKind() = default;

  /// Whether only one parameter changes along the curve.
  [[nodiscard]] bool is_line() const {
    return traits.kind == BranchKind::equilibria || traits.kind == BranchKind::orbits;
  }
  [[nodiscard]] Index parameter_index(const Vector& u, Index k) const {
    return u.size() - traits.after_parameters - problem.varied_count() + k;
  }
  [[nodiscard]] ConstVectorView parameters(const Vector& u) const {
    return u.segment(parameter_index(u, 0), problem.varied_count());
  }

  virtual Corrector& corrector() = 0;
  /// Starts a half of the curve, and adds its first point. False if the count there is in doubt.
  virtual bool begin(const Node& start, Curve& curve) = 0;
  virtual Reading read(const Step& step, Curve& curve) = 0;
  /// The point at u, within the step that was last read. `unstable` is the count that the events imply there.
  virtual Point point_at(const Vector& u, int unstable) = 0;
  /// Completes an event that is about to be recorded.
  virtual void finish(Finding& finding, int unstable, Curve& curve) = 0;
  /// The point at the end of the step that was last read.
  virtual Point end_point(const Step& step) = 0;
  /// Moves on to the end of that step, whose points `curve` already holds.
  virtual std::optional<Closure> accept(const Step& step, Curve& curve) = 0;
  /// Where no sound step can be taken from `last`: the end that the curve has there, if that is no failure.
  virtual std::optional<End> excuse_failure(const Node& /*last*/) { return std::nullopt; }
  /// For a curve that does not escape, where steps are in doubt or at their limit, or fail (`is_stuck`): an
  /// end that is the model's own, if the curve is near one.
  virtual std::optional<End> own_end(bool /*is_stuck*/, Curve& /*curve*/) { return std::nullopt; }

  /// What the curve keeps of a node, in a number of unknowns that is fixed.
  virtual std::optional<Node> kept_node(const Node& node) { return node; }

  virtual Extent extent(const Vector& u) = 0;
  /// Whatever may grow without bound, each as a multiple of the largest size that is usual for it.
  virtual Vector magnitudes(const Vector& u) = 0;
  /// A second copy of the equations, if following them without the critical values is cheap.
  virtual std::unique_ptr<DefiningSystem> bare_system() { return nullptr; }
  /// Tells the user that the curve escapes to infinity from the unknowns `last`.
  virtual void note_escape(const Vector& last, const Escape& escape, Curve& curve) = 0;

  const Problem& problem;
  const Traits traits;
};

}  // namespace hopfline::detail
