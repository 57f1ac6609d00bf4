#include <Eigen/Eigenvalues>

#include "hopfline/numerics/dense.hpp"

namespace hopfline::detail {

ComplexVector eigenvalues(const Matrix& matrix) {
  if (!matrix.allFinite()) return {};
  const Eigen::EigenSolver<Matrix> solver(matrix, false);
  return solver.info() == Eigen::Success ? solver.eigenvalues() : ComplexVector();
}

ComplexVector eigenvalues(const ComplexMatrix& matrix) {
  if (!matrix.allFinite()) return {};
  const Eigen::ComplexEigenSolver<ComplexMatrix> solver(matrix, false);
  return solver.info() == Eigen::Success ? solver.eigenvalues() : ComplexVector();
}

}  // namespace hopfline::detail
