#include "hopfline/continuation/sign_watch.hpp"

namespace hopfline::detail {

bool may_hide_zeros(double start, double end, Sample third) {
  constexpr double margin = 4;  // For a cubic, the bend within the step is up to three times the estimate.
  const double rise = end - start;
  const double bend = margin * std::abs(((third.value - start) / third.x - rise) / (third.x - 1));
  const double dip = std::copysign(bend, start);
  const Cubic<double> path{start, end, rise - dip, rise + dip};
  return end * start > 0 ? path(turning_points(path)[0]) * start <= 0 : bend > std::abs(rise);
}

void SignWatch::arrive(double value, const Step* step) {
  earlier_point_ = step != nullptr ? step->from.u : Vector();
  earlier_value_ = value_;
  value_ = value;
}

SignWatch::Risk SignWatch::risk_in(const Step& step, double next, const TestFunction& test) const {
  if (!(std::abs(next * value_) > 0)) return Risk::none;
  Sample third{0.5, (value_ + next) / 2};
  if (earlier_point_.size() == step.from.u.size()) {
    third = {-step.corrector().scaling().norm(step.from.u - earlier_point_) / step.length(), earlier_value_};
  } else if (const std::optional<Vector> middle = step.solve(third.x)) {
    third.value = test(third.x, *middle).value_or(third.value);
  }
  if (!may_hide_zeros(value_, next, third)) return Risk::none;
  const bool keeps_sign = next * value_ > 0;
  // Values good to 1e-12 part two zeros down to the square root of that, and three down to the cube root.
  if (step.length() > (keeps_sign ? accuracy::same_point : accuracy::resolution))
    return Risk::needs_shorter_step;
  // Towards a pole the function bends as well, but it grows.
  return std::abs(value_) < std::abs(third.value) ? Risk::unresolved : Risk::none;
}

}  // namespace hopfline::detail
