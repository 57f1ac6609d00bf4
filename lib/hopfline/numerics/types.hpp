#pragma once

#include <complex>
#include <cstdint>
#include <numbers>
#include <vector>

#include <Eigen/Core>

#include "hopfline/runtime/accuracy.hpp"
#include "hopfline/runtime/failure.hpp"

namespace hopfline::detail {

using Index = Eigen::Index;
using Complex = std::complex<double>;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using ComplexVector = Eigen::VectorXcd;
using ComplexMatrix = Eigen::MatrixXcd;
using VectorView = Eigen::Ref<Vector>;
using ConstVectorView = Eigen::Ref<const Vector>;

inline constexpr double full_turn = 2 * std::numbers::pi;

inline Eigen::Map<const Vector> as_vector(const std::vector<double>& values) {
  return {values.data(), static_cast<Index>(values.size())};
}

inline std::vector<double> as_list(ConstVectorView values) {
  return {values.data(), values.data() + values.size()};
}

/// |z| without the guard against overflow that makes std::abs slow.
inline double modulus(Complex z) { return std::sqrt(z.real() * z.real() + z.imag() * z.imag()); }

/// Within a factor √2 of the modulus.
inline double magnitude(Complex z) { return std::abs(z.real()) + std::abs(z.imag()); }
inline double magnitude(double x) { return std::abs(x); }

/// Sizes to scale by, where a zero gives none.
inline Vector magnitudes_or_one(const Vector& values) {
  return (values.array() == 0).select(1, values.cwiseAbs());
}

/// Σ a_i b_i, with neither conjugated.
inline Complex bilinear(const ComplexVector& a, const ComplexVector& b) {
  Complex sum = 0;
  for (Index i = 0; i < a.size(); ++i) sum += a[i] * b[i];
  return sum;
}

/// A fixed sequence in [0, 1) without structure, for start vectors: results must not change from run to run.
inline double scattered(std::uint64_t index) {
  std::uint64_t bits = (index + 1) * 0x9E3779B97F4A7C15U;
  bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
  return static_cast<double>(bits >> 11U) * 0x1p-53;
}

}  // namespace hopfline::detail
