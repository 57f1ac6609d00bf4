#pragma once

#include "hopfline/orbit_curves/conditions.hpp"

namespace hopfline::detail {

/// A curve on which the period diverges, as a curve of orbits of one long period.
///
/// The *gap* is how far that curve moves across the window as the period grows by a factor e. It bounds the
/// distance to the limit, and the period is adapted to keep it small. Near a saddle it falls exponentially
/// with the period. Near a saddle-node it falls like a power, so a longer period is taken only while the gap
/// would show in a figure. If it falls more slowly still, there is no limit, and the error is infinite.
class HomoclinicCondition : public OrbitCondition {
 public:
  Vector values(OrbitSheet& sheet, const Vector& u) override;
  bool adapt(OrbitSheet& sheet, Node& node, bool may_move) override;
  [[nodiscard]] std::vector<Complex> critical(const Floquet& /*multipliers*/) const override { return {}; }
  [[nodiscard]] double error() const override {
    if (!has_limit_) return infinity;
    return gap_;
  }
  [[nodiscard]] bool is_lagging() const override { return gap_ > 3 * tolerated_gap_; }

 private:
  double period_ = 0;
  double gap_ = 0;
  double tolerated_gap_ = accuracy::same_point / 4;
  double gap_before_lengthening_ = 0;  // Zero unless the last change was that.

  int futile_lengthenings_ = 0;
  bool has_limit_ = true;
};

}  // namespace hopfline::detail
