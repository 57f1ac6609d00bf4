#pragma once

#include <optional>
#include <vector>

#include "hopfline/continuation/step.hpp"
#include "hopfline/results.hpp"

namespace hopfline::detail {

/// An unknown at whose limits the curve ends exactly.
struct Bound {
  Index from_end = 0;  ///< Counted from the last unknown, since a discretisation may change their number.
  double low = 0;
  double high = 0;
  double longest_change = infinity;  ///< In one step.
};

struct StepPolicy {
  std::vector<Bound> bounds{};
  // Lengths are in the metric of the system, in which a state or a range counts as about 1.
  double first_length = 0.02;
  double longest_length = 0.25;
  double usual_turn = 0.15;  ///< In radians, from one tangent to the next.
  bool may_close = true;
  /// Whether the monitor can cut a step short at a bound. A singular point on one can be passed but not
  /// landed on.
  bool may_overshoot = false;
};

/// A monitor's answer to a step.
struct Verdict {
  /// Not quite a half, or a second step would land on the very point that was refused.
  static constexpr double usual_cut = 0.453;

  static Verdict retry(double factor = usual_cut) { return {false, factor, std::nullopt}; }
  static Verdict stop(End end) { return {true, 0, end}; }

  bool accepted = true;
  double growth = infinity;  ///< The next length is at most this multiple of the step's.
  std::optional<End> end{};
};

/// Finds what happens within steps, and records it.
class Monitor {
 public:
  virtual ~Monitor() = default;
  /// On entry the system is factored at the step's end.
  virtual Verdict review(const Step& step) = 0;
};

/// Pseudo-arclength continuation from `start` in the direction of its tangent.
End follow(Corrector& corrector, const Node& start, const StepPolicy& policy, Monitor& monitor);

}  // namespace hopfline::detail
