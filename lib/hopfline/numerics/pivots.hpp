#pragma once

#include "hopfline/numerics/types.hpp"

namespace hopfline::detail {

/// Callers scale their matrices to a size near 1. Its square, and the product of five reciprocals, stay
/// finite.
inline constexpr double tiny_pivot = 1e-60;

/// With this in place of a zero, a singular matrix yields its null vector.
template <class Scalar>
Scalar nonzero_pivot(Scalar pivot) {
  return magnitude(pivot) < tiny_pivot ? Scalar{tiny_pivot} : pivot;
}

inline double reciprocal(double x) { return 1 / x; }
inline Complex reciprocal(Complex z) {
  return std::conj(z) * (1 / (z.real() * z.real() + z.imag() * z.imag()));
}

/// A product of any number of pivots, which neither overflows nor takes a logarithm for each.
class PivotProduct {
 public:
  void multiply(Complex pivot) {
    value_ *= pivot;
    if (const double size = magnitude(value_); size > 1 / tiny_pivot || size < tiny_pivot) {
      log_scale_ += std::log(size);
      value_ /= size;
    }
  }
  [[nodiscard]] Complex log() const { return {log_scale_ + std::log(modulus(value_)), std::arg(value_)}; }

 private:
  Complex value_ = 1;
  double log_scale_ = 0;
};

}  // namespace hopfline::detail
