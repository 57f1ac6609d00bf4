#pragma once

#include "hopfline/numerics/types.hpp"

// Dense decompositions, so that Eigen's are compiled once.
namespace hopfline::detail {

/// Empty if the iteration does not converge.
ComplexVector eigenvalues(const Matrix& matrix);
ComplexVector eigenvalues(const ComplexMatrix& matrix);

/// Orthonormal rows that span the rows of `matrix`, but for parts below `tolerance` of the largest.
Matrix row_space(const Matrix& matrix, double tolerance);

/// Columns that span the null space, in reduced echelon form.
Matrix null_space(const Matrix& matrix, double tolerance);

Matrix inverse(const Matrix& matrix);

/// LU with row exchanges, chosen after each row is scaled to unit size.
class DenseLu {
 public:
  void factor(const Matrix& matrix);
  void solve(VectorView vector) const;

 private:
  /// Applies L⁻¹ to a padded vector.
  void eliminate(double* vector) const;

  Matrix factors_;  // With padded columns.
  std::vector<Index> exchanges_;
  Vector row_scales_;
  mutable Vector negated_;  // The unknowns found so far.
};

}  // namespace hopfline::detail
