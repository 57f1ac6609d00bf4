#include "hopfline/orbit_curves/homoclinic.hpp"

#include <cmath>
#include <utility>

namespace hopfline::detail {
namespace {

// In the logarithm of the period. Near a saddle it about halves a gap of 1e-6, and Newton's method can
// follow.
constexpr double lengthening = 0.04;
// A gap that falls no faster than this power of the period, so many times in a row, is not exponential.
constexpr double algebraic_power = 3;
// The slowest limit is a cycle through a 0/0, where the power is 1.
constexpr double least_power = 0.6;
constexpr double invisible_gap = accuracy::visible / 10;
constexpr int most_futile_lengthenings = 6;

}  // namespace

Vector HomoclinicCondition::values(OrbitSheet& sheet, const Vector& u) {
  return Vector::Constant(1, u[sheet.orbits.period_index()] / period_ - 1);
}

bool HomoclinicCondition::adapt(OrbitSheet& sheet, Node& node, bool may_move) {
  const Index index = sheet.orbits.period_index();
  if (period_ == 0) period_ = node.u[index];
  const Eigen::Vector2d rates = sheet.basis().row(index) / period_;
  const Matrix plane = sheet.basis_in_plane();
  const Eigen::Vector2d slower = rates / rates.squaredNorm();
  const Eigen::Vector2d along = (plane * Eigen::Vector2d(-rates[1], rates[0])).normalized();
  const Eigen::Vector2d shift = plane * slower;
  gap_ = std::abs(along[0] * shift[1] - along[1] * shift[0]);

  if (const double before = std::exchange(gap_before_lengthening_, 0); before > 0) {
    const bool is_futile = gap_ > before * std::exp(-algebraic_power * lengthening);
    futile_lengthenings_ = is_futile ? futile_lengthenings_ + 1 : 0;
    if (futile_lengthenings_ >= most_futile_lengthenings) {
      tolerated_gap_ = std::min(2 * gap_, invisible_gap);
      has_limit_ = gap_ < before * std::exp(-least_power * lengthening);
    }
  }
  // An orbit that is slower than it needs to be only costs more.
  const bool is_too_slow = gap_ < accuracy::resolution * accuracy::same_point;
  if (!may_move || !has_limit_ || (gap_ <= tolerated_gap_ && !is_too_slow)) return false;
  const double change = is_too_slow ? -lengthening : lengthening;
  if (!is_too_slow) gap_before_lengthening_ = gap_;
  node.u += sheet.basis() * (change * slower);
  period_ = node.u[index];
  return true;
}

}  // namespace hopfline::detail
