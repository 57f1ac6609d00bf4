#pragma once

#include "hopfline/orbits/orbit_system.hpp"
#include "hopfline/results.hpp"

namespace hopfline::detail {

/// How a branch of orbits approaches zero amplitude, beyond which it would retrace itself.
///
/// The amplitude is the distance from the mean, on the way to a Hopf point, or from the orbit half a period
/// later, on the way to a period doubling.
class Shrinkage {
 public:
  Shrinkage(const OrbitSystem& system, const Scaling& scaling, const Node& node);

  [[nodiscard]] End kind() const { return kind_; }
  /// The arclength to zero amplitude; infinite if it grows.
  [[nodiscard]] double distance() const { return distance_ * step_units_; }
  /// Whether the branch is changing in little but its amplitude, as it does at the very end.
  [[nodiscard]] bool is_final() const { return distance_ < 0.01 && rate_ < -0.95; }
  /// Whether the amplitude has passed through zero since the earlier orbit.
  [[nodiscard]] bool has_passed(const Vector& earlier) const;
  /// The node of zero amplitude, extrapolated.
  [[nodiscard]] Node limit() const;

 private:
  [[nodiscard]] Vector deviation(const Vector& u) const;

  const OrbitSystem& system_;
  Scaling scaling_;  // The mean square, which the steps need not be measured in.
  const Node& node_;
  End kind_ = End::hopf;
  Vector deviation_;
  double rate_ = 0;
  double distance_ = infinity;
  double step_units_ = 1;
};

}  // namespace hopfline::detail
