#pragma once

#include <memory>
#include <span>
#include <vector>

#include "hopfline/numerics/sparse_lu.hpp"

namespace hopfline::detail {

/// log det A(s) and its derivative, tr(A⁻¹A′). The phase is determined up to a multiple of 2π.
struct LogDeterminant {
  Complex value;
  Complex slope;
};

/// LU with row exchanges for matrices of one pattern, at any size, without allocating.
///
/// Dense and band storage share one elimination, unrolled for the smallest sizes: Eigen has no band solver,
/// and at size 3 its dense one is mostly overhead. A zero pivot is replaced by a tiny one, so that a singular
/// matrix yields its null vector.
template <class Scalar>
class Lu {
 public:
  explicit Lu(const Pattern& pattern);

  /// Pivots are chosen in diag(rows) A diag(columns). Solutions are those of A itself.
  void set_scales(const Vector& rows, const Vector& columns);
  void factor(std::span<const Scalar> values);
  void solve(Scalar* vector);
  void solve_transposed(Scalar* vector);

  /// Of the scaled matrix; leaves no factors to solve with. The slope is exact but for sparse storage,
  /// where it is a difference quotient over `step`.
  LogDeterminant log_determinant(std::span<const Scalar> values, std::span<const Scalar> slopes, double step);
  /// The sum of the angles from `direction` to the pivots, with no row exchanged. Leaves no factors either.
  double pivot_angles(std::span<const Scalar> values, Complex direction);
  /// log |det|, from the same pivots. With no row exchanged, no scaling of the matrix affects its accuracy.
  double pivot_logs(std::span<const Scalar> values);

 private:
  template <class Term>
  double sum_over_pivots(std::span<const Scalar> values, const Term& term);
  void scatter(std::span<const Scalar> values, std::vector<Scalar>& storage) const;
  template <int fixed_size, bool with_slopes>
  void eliminate(bool may_exchange = true);
  template <int fixed_size>
  void substitute();
  template <int fixed_size>
  void substitute_transposed();

  const Pattern* pattern_;
  double cost_ = 0;  // Of a factorisation, in operations. A sparse one counts its own.
  Vector row_scales_;
  Vector column_scales_;
  std::vector<double> entry_scales_;
  std::vector<Scalar> factors_;  // The diagonal holds the pivots' reciprocals.
  std::vector<Scalar> slopes_;
  std::vector<int> pivots_;
  std::vector<Scalar> work_;
  std::unique_ptr<SparseLu<Scalar>> sparse_;
};

}  // namespace hopfline::detail
