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
    if (!earlier_ || !(next * value_ > 0) || length < 1e-6) return false;
    const double back = earlier_->x / length;
    const double curvature = ((earlier_->value - value_) / back - (next - value_)) / (back - 1);
    const Cubic<double> widened{value_, next, next - value_ - 1.5 * curvature,
                                next - value_ + 1.5 * curvature};
    return widened(turning_points(widened)[0]) * value_ <= 0;
  }

 private:
  double value_ = 0;
  std::optional<Sample> earlier_;
};

}  // namespace hopfline::detail
