#include <Eigen/Eigenvalues>

#include "hopfline/numerics/dense.hpp"
#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail {

ComplexVector eigenvalues(const Matrix& matrix) {
  if (!matrix.allFinite()) return {};
  count_work(10.0 * static_cast<double>(matrix.size() * matrix.rows()));
  const Eigen::EigenSolver<Matrix> solver(matrix, false);
  return solver.info() == Eigen::Success ? solver.eigenvalues() : ComplexVector();
}

ComplexVector eigenvalues(const ComplexMatrix& matrix) {
  if (!matrix.allFinite()) return {};
  count_work(10.0 * static_cast<double>(matrix.size() * matrix.rows()));
  const Eigen::ComplexEigenSolver<ComplexMatrix> solver(matrix, false);
  return solver.info() == Eigen::Success ? solver.eigenvalues() : ComplexVector();
}

}  // namespace hopfline::detail
