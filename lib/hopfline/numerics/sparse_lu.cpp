#include "hopfline/numerics/sparse_lu.hpp"

#include <numbers>

#include <Eigen/SparseLU>

namespace hopfline::detail {

// Derived, since the factors' diagonal is protected and Eigen's own determinant overflows.
template <class Scalar>
struct SparseLu<Scalar>::Implementation : Eigen::SparseLU<Eigen::SparseMatrix<Scalar>> {
  Eigen::SparseMatrix<Scalar> matrix;
  std::vector<Index> offsets;

  [[nodiscard]] Complex log_determinant() const {
    Complex sum(0, this->m_detPermR * this->m_detPermC > 0 ? 0 : std::numbers::pi);
    for (Index column = 0; column < matrix.cols(); ++column) {
      for (typename Implementation::SCMatrix::InnerIterator entry(this->m_Lstore, column); entry; ++entry) {
        if (entry.row() != column) continue;
        sum += Complex(std::log(modulus(entry.value())), std::arg(entry.value()));
        break;
      }
    }
    return sum;
  }
};

template <class Scalar>
SparseLu<Scalar>::SparseLu(const Pattern& pattern) : implementation_(std::make_unique<Implementation>()) {
  std::vector<Eigen::Triplet<Scalar>> entries;
  for (const auto& [row, column] : pattern.positions) entries.emplace_back(row, column, 1);
  for (int index = 0; index < pattern.size; ++index) entries.emplace_back(index, index, 1);
  Eigen::SparseMatrix<Scalar>& matrix = implementation_->matrix;
  matrix.resize(pattern.size, pattern.size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  for (const auto& [row, column] : pattern.positions) {
    implementation_->offsets.push_back(&matrix.coeffRef(row, column) - matrix.valuePtr());
  }
  implementation_->analyzePattern(matrix);
}

template <class Scalar>
SparseLu<Scalar>::~SparseLu() = default;

template <class Scalar>
void SparseLu<Scalar>::factor(std::span<const Scalar> values) {
  Implementation& lu = *implementation_;
  lu.matrix.coeffs().setZero();
  for (std::size_t k = 0; k < values.size(); ++k) lu.matrix.valuePtr()[lu.offsets[k]] += values[k];
  lu.factorize(lu.matrix);
  if (lu.info() == Eigen::Success) return;
  // Exactly singular, as at a root: move off it by a rounding error.
  const double nudge = 4 * epsilon * std::max(lu.matrix.coeffs().abs().maxCoeff(), 1e-60);
  for (Index index = 0; index < lu.matrix.cols(); ++index) lu.matrix.coeffRef(index, index) += nudge;
  lu.factorize(lu.matrix);
}

template <class Scalar>
void SparseLu<Scalar>::solve(Scalar* vector, bool transposed) {
  using Dense = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;
  Implementation& lu = *implementation_;
  Eigen::Map<Dense> view(vector, lu.matrix.cols());
  const Dense right_side = view;
  if (lu.info() != Eigen::Success) {
    view.setConstant(std::numeric_limits<double>::quiet_NaN());
  } else if (transposed) {
    view = Dense(lu.transpose().solve(right_side));
  } else {
    view = Dense(lu.solve(right_side));
  }
}

template <class Scalar>
Complex SparseLu<Scalar>::log_determinant() const {
  if (implementation_->info() != Eigen::Success) return std::numeric_limits<double>::quiet_NaN();
  return implementation_->log_determinant();
}

template class SparseLu<double>;
template class SparseLu<Complex>;

}  // namespace hopfline::detail
