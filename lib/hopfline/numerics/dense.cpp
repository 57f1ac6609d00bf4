#include "hopfline/numerics/dense.hpp"

#include <Eigen/LU>
#include <Eigen/QR>

namespace hopfline::detail {

Matrix row_space(const Matrix& matrix, double tolerance) {
  Eigen::ColPivHouseholderQR<Matrix> qr(matrix.cols(), matrix.rows());
  qr.setThreshold(tolerance).compute(matrix.transpose());
  // One reflection at a time,  since Eigen's blocked product is slow to compile.
  const Index n = matrix.cols();
  Matrix basis = Matrix::Identity(n, qr.rank());
  Vector work(n);
  for (Index k = qr.rank(); k-- > 0;)
    basis.bottomRows(n - k).applyHouseholderOnTheLeft(qr.matrixQR().col(k).tail(n - k - 1), qr.hCoeffs()[k],
                                                      work.data());
  return basis.transpose();
}

Matrix null_space(const Matrix& matrix, double tolerance) {
  Eigen::FullPivLU<Matrix> lu(matrix);
  lu.setThreshold(tolerance);
  return lu.dimensionOfKernel() == 0 ? Matrix(matrix.cols(), 0) : Matrix(lu.kernel());
}

Matrix inverse(const Matrix& matrix) {
  DenseLu lu;
  lu.factor(matrix);
  Matrix result = Matrix::Identity(matrix.rows(), matrix.rows());
  for (Index column = 0; column < result.cols(); ++column) lu.solve(result.col(column));
  return result;
}

void DenseLu::factor(const Matrix& matrix) {
  row_scales_ = matrix.cwiseAbs().rowwise().maxCoeff();
  for (double& scale : row_scales_) scale = scale > 0 ? 1 / scale : 1;
  factors_ = row_scales_.asDiagonal() * matrix;
  const Eigen::PartialPivLU<Eigen::Ref<Matrix>> in_place(factors_);
  exchanges_ = in_place.permutationP();
}

void DenseLu::solve(VectorView vector) const {
  vector = exchanges_ * Vector(vector.cwiseProduct(row_scales_));
  factors_.triangularView<Eigen::UnitLower>().solveInPlace(vector);
  factors_.triangularView<Eigen::Upper>().solveInPlace(vector);
}

}  // namespace hopfline::detail
