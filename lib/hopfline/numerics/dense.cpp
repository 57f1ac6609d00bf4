#include "hopfline/numerics/dense.hpp"

#include <algorithm>

#include <Eigen/LU>
#include <Eigen/QR>

#include "hopfline/numerics/row_kernels.hpp"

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

// A granule of columns at a time, since at these sizes Eigen's blocked kernels spend most of their time on
// packing.
void DenseLu::factor(const Matrix& matrix) {
  const Index n = matrix.rows();
  row_scales_.setZero(n);
  for (const auto column : matrix.colwise()) row_scales_ = row_scales_.cwiseMax(column.cwiseAbs());
  for (double& scale : row_scales_) scale = scale > 0 ? 1 / scale : 1;
  const Index rows = padded(n);
  factors_.resize(rows, n);
  factors_.bottomRows(rows - n).setZero();
  factors_.topRows(n) = row_scales_.asDiagonal() * matrix;
  exchanges_.resize(n);
  negated_.resize(n);
  for (Index k = 0; k < n; ++k) {
    const Index first = k - k % row_granule;
    auto column = factors_.col(k);
    for (Index j = first; j < k; ++j)
      column.tail(rows - j - 1) -= column[j] * factors_.col(j).tail(rows - j - 1);
    Index pivot = k;
    const double largest = column.tail(rows - k).cwiseAbs().maxCoeff();
    while (pivot + 1 < n && std::abs(column[pivot]) < largest) ++pivot;
    exchanges_[k] = pivot;
    if (pivot != k) factors_.row(k).swap(factors_.row(pivot));
    if (std::isnormal(column[k])) column.segment(k + 1, n - k - 1) *= 1 / column[k];
    if (k + 1 == first + row_granule) eliminate_panel(&factors_(first, first), rows, rows - first, n - k - 1);
  }
}

void DenseLu::eliminate(double* vector) const {
  const Index rows = factors_.rows();
  const Index columns = factors_.cols();
  // The rows of a granule gather all earlier columns at once.
  for (Index first = 0; first < columns; first += row_granule) {
    add_rows(vector + first, negated_.data(), first, factors_.data() + first, rows, row_granule);
    Eigen::Vector4d own = Eigen::Map<Eigen::Vector4d>(vector + first);
    for (Index k = 0; k < row_granule && first + k < columns; ++k) {
      negated_[first + k] = -own[k];
      for (Index i = k + 1; i < row_granule; ++i) own[i] -= own[k] * factors_(first + i, first + k);
    }
    Eigen::Map<Eigen::Vector4d>(vector + first) = own;
  }
}

void DenseLu::solve(VectorView vector) const {
  const Index n = vector.size();
  Vector x = Vector::Zero(factors_.rows());
  x.head(n) = vector.cwiseProduct(row_scales_);
  for (Index k = 0; k < n; ++k) std::swap(x[k], x[exchanges_[k]]);
  eliminate(x.data());
  for (Index first = factors_.rows(); first > 0;) {
    const Index end = std::min(first, n);
    first -= row_granule;
    if (end < n)
      add_rows(&x[first], &negated_[end], n - end, &factors_(first, end), factors_.rows(), row_granule);
    for (Index k = end; k-- > first;) {
      negated_[k] = -(vector[k] = x[k] / factors_(k, k));
      for (Index i = first; i < k; ++i) x[i] += negated_[k] * factors_(i, k);
    }
  }
}

}  // namespace hopfline::detail
