#pragma once

#include <optional>

#include "hopfline/continuation/curve_kind.hpp"
#include "hopfline/orbits/births.hpp"

namespace hopfline::detail {

/// Judges from the orbits so far whether a branch nears an end that steps can only approach.
class OrbitEnds {
 public:
  OrbitEnds(const Problem& problem, const Birth& birth, const Curve& curve)
      : problem_(problem), birth_(birth), points_(curve.branch.points) {}

  /// The period grows while the parameter and the orbit's extent have all but stopped, as near a homoclinic
  /// orbit. The test is milder `is_at_limit` of the accuracy.
  [[nodiscard]] bool period_diverges(bool is_at_limit) const;
  /// The birth is degenerate, and the parameter has not moved since.
  [[nodiscard]] bool is_neutral_family() const;
  /// Of the last orbit, as in `OrbitScale`.
  [[nodiscard]] bool is_negative() const;
  /// A state whose logarithm falls without end in the step to `next`, while the rest of the orbit has
  /// stopped.
  [[nodiscard]] std::optional<Index> dying_state(const Step& step, const Coordinates& coordinates,
                                                 const Point& next) const;
  /// Where a step returns to the first orbit.
  [[nodiscard]] std::optional<Located> return_to_start(const Step& step, const OrbitSystem& system) const;

  /// For a branch that has become hard to follow, or `is_stuck`: the model's own reason, if there is one.
  std::optional<End> excuse(bool is_stuck, bool is_in_canard, Notes& notes) const;

 private:
  /// The period is more than so many times what it was, and still grows.
  [[nodiscard]] bool period_runs_away(double many_times) const;
  /// The size of some state is many times what is usual, and still grows.
  [[nodiscard]] bool size_runs_away() const;

  const Problem& problem_;
  const Birth& birth_;
  const std::vector<Point>& points_;
};

/// Whether the parameter stands still, so that the sign of its slope is noise.
bool is_vertical(const Step& step);

}  // namespace hopfline::detail
