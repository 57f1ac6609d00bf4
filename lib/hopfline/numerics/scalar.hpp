#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <optional>

namespace hopfline::detail {

/// The weights of the end values and end slopes in a cubic on [0, 1].
constexpr std::array<double, 4> hermite_weights(double s) {
  const double rest = 1 - s;
  return {rest * rest * (1 + 2 * s), s * s * (3 - 2 * s), s * rest * rest, -s * s * rest};
}

/// The cubic on [0, 1] with these values and slopes at its ends.
template <class Scalar>
struct Cubic {
  Scalar start;
  Scalar end;
  Scalar start_slope;
  Scalar end_slope;

  Scalar operator()(double s) const {
    const auto [a, b, c, d] = hermite_weights(s);
    return a * start + b * end + c * start_slope + d * end_slope;
  }
  /// How far the ends are from those of a parabola.
  [[nodiscard]] Scalar defect() const { return end - start - (start_slope + end_slope) / 2.0; }
  /// How far the middle lies from the chord.
  [[nodiscard]] Scalar sag() const { return (start_slope - end_slope) / 8.0; }
};

/// Where the slope vanishes inside (0, 1), in order; the other entries are 1.
std::array<double, 2> turning_points(const Cubic<double>& cubic);

/// Where a cubic with ends on either side of `level` meets it.
double crossing(const Cubic<double>& cubic, double level = 0);

struct Sample {
  double x;
  double value;
};

/// A zero between two samples, by secants kept inside the bracket. Unless it is one of the samples, it is the
/// last point at which `function` was called. Gives up where `function` does.
std::optional<double> find_zero(const std::function<std::optional<double>(double)>& function, Sample low,
                                Sample high, double tolerance, std::optional<double> guess = std::nullopt);

}  // namespace hopfline::detail
