#include "hopfline/numerics/scalar.hpp"

#include <algorithm>

#include "hopfline/runtime/accuracy.hpp"

namespace hopfline::detail {

std::array<double, 2> turning_points(const Cubic<double>& cubic) {
  // The slope is a s² + b s + c.
  const double a = -6 * cubic.defect();
  const double c = cubic.start_slope;
  const double b = cubic.end_slope - c - a;
  const double discriminant = b * b - 4 * a * c;
  if (discriminant <= 0) return {1, 1};
  const double q = -(b + std::copysign(std::sqrt(discriminant), b)) / 2;
  const auto inside = [](double s) { return s > 0 && s < 1 ? s : 1; };
  const double first = inside(q / a);
  const double second = inside(c / q);
  return {std::min(first, second), std::max(first, second)};
}

double crossing(const Cubic<double>& cubic, double level) {
  const auto height = [&](double s) { return cubic(s) - level; };
  return find_zero(height, {0, height(0)}, {1, height(1)}, accuracy::rounding).value_or(0.5);
}

std::optional<double> find_zero(const std::function<std::optional<double>(double)>& function, Sample low,
                                Sample high, double tolerance, std::optional<double> guess) {
  const bool low_is_nearer = std::abs(low.value) <= std::abs(high.value);
  Sample previous = low_is_nearer ? low : high;
  if (previous.value == 0 || (low.value > 0) == (high.value > 0)) return previous.x;
  const auto secant = [](Sample a, Sample b) { return b.x - b.value * (b.x - a.x) / (b.value - a.value); };
  double x = guess.value_or(secant(low, high));
  constexpr int most_iterations = 200;
  constexpr int patience = 8;
  for (int iteration = 1; iteration <= most_iterations; ++iteration) {
    const bool stalling = iteration > patience && iteration % 2 == 0;
    if (stalling || !(x > low.x && x < high.x)) x = (low.x + high.x) / 2;
    const std::optional<double> value = function(x);
    if (!value || !std::isfinite(*value)) return std::nullopt;
    const Sample current{x, *value};
    ((*value > 0) == (low.value > 0) ? low : high) = current;
    x = secant(previous, current);
    if (*value == 0 || std::abs(x - current.x) <= tolerance || high.x - low.x <= tolerance) return current.x;
    previous = current;
  }
  return std::nullopt;
}

}  // namespace hopfline::detail
