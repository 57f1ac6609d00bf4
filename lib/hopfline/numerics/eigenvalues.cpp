// Eigen's own eigensolvers would also compile the code for eigenvectors, which takes as long as all the rest.
#include <Eigen/Eigenvalues>

#include "hopfline/numerics/dense.hpp"
#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail {
namespace {

/// The (quasi-)triangular factor of the Schur form. Empty if the iteration does not converge.
template <class Schur, class Dense>
Dense schur_form(const Dense& matrix) {
  const double size = matrix.size() > 0 ? matrix.cwiseAbs().maxCoeff() : 0;
  if (!matrix.allFinite()) return {};
  if (size == 0) return matrix;
  count_work(10.0 * static_cast<double>(matrix.size() * matrix.rows()));
  const Dense hessenberg = Eigen::HessenbergDecomposition<Dense>(Dense(matrix / size)).matrixH();
  Schur schur(matrix.rows());
  schur.computeFromHessenberg(hessenberg, Dense(), false);
  return schur.info() == Eigen::Success ? Dense(size * schur.matrixT()) : Dense();
}

}  // namespace

ComplexVector eigenvalues(const Matrix& matrix) {
  const Matrix blocks = schur_form<Eigen::RealSchur<Matrix>>(matrix);
  ComplexVector values = blocks.diagonal();
  for (Index k = 0; k + 1 < blocks.rows(); ++k) {
    if (blocks(k + 1, k) == 0) continue;
    // A block of size 2 holds a complex pair.
    const double half_gap = (blocks(k, k) - blocks(k + 1, k + 1)) / 2;
    const double height = std::sqrt(std::abs(half_gap * half_gap + blocks(k + 1, k) * blocks(k, k + 1)));
    values[k] = {blocks(k + 1, k + 1) + half_gap, height};
    values[k + 1] = std::conj(values[k]);
  }
  return values;
}

ComplexVector eigenvalues(const ComplexMatrix& matrix) {
  return schur_form<Eigen::ComplexSchur<ComplexMatrix>>(matrix).diagonal();
}

}  // namespace hopfline::detail
