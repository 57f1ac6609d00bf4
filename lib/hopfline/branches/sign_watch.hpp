#pragma once

#include <optional>

#include "hopfline/numerics/scalar.hpp"

namespace hopfline::detail {

/// Remembers a test function at the last two nodes, to notice a step in which it may vanish twice.
class SignWatch {
 public:
  /// `length` is that of the step that led here, if there was one.
  void arrive(double value, std::optional<double> length) {
    earlier_ = length ? std::optional(Sample{-*length, value_}) : std::nullopt;
    value_ = value;
  }

  [[nodiscard]] double value() const { return value_; }

  /// Whether the parabola through the three values comes too near zero between two of one sign.
  [[nodiscard]] bool may_hide_zeros(double next, double length) const {
    return earlier_ && length > 1e-6 && dips_to_zero(next, 1.5 * curvature(*earlier_, next, length));
  }

  /// The same with the wider margin that three zeros close together need, also between values of opposite
  /// signs.
  [[nodiscard]] bool may_hide_a_cluster(double next, double length) const {
    if (!earlier_ || length < 1e-3) return false;
    const double bend = std::abs(curvature(*earlier_, next, length));
    return next * value_ < 0 ? 3 * bend > std::abs(next - value_)
                             : dips_to_zero(next, std::copysign(4 * bend, value_));
  }

 private:
  [[nodiscard]] double curvature(Sample earlier, double next, double length) const {
    const double back = earlier.x / length;
    return ((earlier.value - value_) / back - (next - value_)) / (back - 1);
  }

  [[nodiscard]] bool dips_to_zero(double next, double bend) const {
    const Cubic<double> path{value_, next, next - value_ - bend, next - value_ + bend};
    return next * value_ > 0 && path(turning_points(path)[0]) * value_ <= 0;
  }

  double value_ = 0;
  std::optional<Sample> earlier_;
};

}  // namespace hopfline::detail
