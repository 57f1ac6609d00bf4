#include "hopfline/numerics/dense.hpp"

#include <Eigen/LU>
#include <Eigen/QR>

namespace hopfline::detail {

Matrix row_space(const Matrix& matrix, double tolerance) {
  Eigen::ColPivHouseholderQR<Matrix> qr(matrix.cols(), matrix.rows());
  qr.setThreshold(tolerance).compute(matrix.transpose());
  return Matrix(qr.householderQ()).leftCols(qr.rank()).transpose();
}

Matrix null_space(const Matrix& matrix, double tolerance) {
  Eigen::FullPivLU<Matrix> lu(matrix);
  lu.setThreshold(tolerance);
  return lu.dimensionOfKernel() == 0 ? Matrix(matrix.cols(), 0) : Matrix(lu.kernel());
}

Matrix inverse(const Matrix& matrix) { return matrix.inverse(); }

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
