#include "hopfline/continuation/sign_watch.hpp"

namespace hopfline::detail {

void SignWatch::arrive(double value, const Step* step) {
  earlier_point_ = step != nullptr ? step->from.u : Vector();
  earlier_value_ = value_;
  value_ = value;
}

SignWatch::Risk SignWatch::risk_in(const Step& step, double next, const TestFunction& test) const {
  constexpr double margin = 4;  // For a cubic, the bend within the step is up to three times the estimate.
  if (!(std::abs(next * value_) > 0)) return Risk::none;
  Sample third{0.5, (value_ + next) / 2};
  if (earlier_point_.size() == step.from.u.size()) {
    third = {-step.corrector().scaling().norm(step.from.u - earlier_point_) / step.length(), earlier_value_};
  } else if (const std::optional<Vector> middle = step.solve(third.x)) {
    third.value = test(third.x, *middle).value_or(third.value);
  }
  const double rise = next - value_;
  const double bend = margin * std::abs(((third.value - value_) / third.x - rise) / (third.x - 1));
  const bool keeps_sign = next * value_ > 0;
  const double dip = std::copysign(bend, value_);
  const Cubic<double> path{value_, next, rise - dip, rise + dip};
  const bool may_hide = keeps_sign ? path(turning_points(path)[0]) * value_ <= 0 : bend > std::abs(rise);
  if (!may_hide) return Risk::none;
  // Values good to 1e-12 part two zeros down to the square root of that, and three down to the cube root.
  if (step.length() > (keeps_sign ? accuracy::same_point : accuracy::resolution))
    return Risk::needs_shorter_step;
  // Towards a pole the function bends as well, but it grows.
  return std::abs(value_) < std::abs(third.value) ? Risk::unresolved : Risk::none;
}

}  // namespace hopfline::detail
