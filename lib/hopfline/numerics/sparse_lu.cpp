#include "hopfline/numerics/sparse_lu.hpp"

#include <numbers>

#include <Eigen/SparseLU>

#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail {
namespace {

// For each entry of the factors, in the units of `count_work`.
constexpr double factor_cost = 20;
constexpr double solve_cost = 2;

}  // namespace

// Derived, since the factors' diagonal is protected and Eigen's own determinant overflows.
template <class Scalar>
struct SparseLu<Scalar>::Implementation
    : Eigen::SparseLU<Eigen::SparseMatrix<Scalar>, Eigen::NaturalOrdering<int>> {
  Eigen::SparseMatrix<Scalar> matrix;
  std::vector<Index> offsets;

  [[nodiscard]] bool is_odd() const { return this->m_detPermR * this->m_detPermC < 0; }

  [[nodiscard]] Scalar pivot(Index column) const {
    typename Implementation::SCMatrix::InnerIterator entry(this->m_Lstore, column);
    while (entry.row() != column) ++entry;
    return entry.value();
  }
};

template <class Scalar>
SparseLu<Scalar>::SparseLu(const Pattern& pattern) : implementation_(std::make_unique<Implementation>()) {
  std::vector<int> rank(pattern.size);
  for (int index = 0; index < pattern.size; ++index) rank[pattern.order[index]] = index;
  std::vector<Eigen::Triplet<Scalar>> entries;
  for (const auto& [row, column] : pattern.positions) entries.emplace_back(rank[row], rank[column], 1);
  for (int index = 0; index < pattern.size; ++index) entries.emplace_back(index, index, 1);
  Eigen::SparseMatrix<Scalar>& matrix = implementation_->matrix;
  matrix.resize(pattern.size, pattern.size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  for (const auto& [row, column] : pattern.positions) {
    implementation_->offsets.push_back(&matrix.coeffRef(rank[row], rank[column]) - matrix.valuePtr());
  }
  implementation_->isSymmetric(true);
  implementation_->analyzePattern(matrix);
}

template <class Scalar>
SparseLu<Scalar>::~SparseLu() = default;

template <class Scalar>
void SparseLu<Scalar>::factor(std::span<const Scalar> values, bool may_exchange) {
  Implementation& lu = *implementation_;
  // A diagonal pivot is kept unless it is ten times too small, since each exchange spoils the ordering.
  lu.setPivotThreshold(may_exchange ? 0.1 : 0);
  lu.matrix.coeffs().setZero();
  for (std::size_t k = 0; k < values.size(); ++k) lu.matrix.valuePtr()[lu.offsets[k]] += values[k];
  lu.factorize(lu.matrix);
  // Only now is the fill known.
  if (lu.info() == Eigen::Success)
    return count_work(factor_cost * static_cast<double>(lu.nnzL() + lu.nnzU()));
  // Exactly singular, as at a root: move off it by a rounding error.
  const double nudge = 4 * epsilon * std::max(lu.matrix.coeffs().abs().maxCoeff(), epsilon);
  for (Index index = 0; index < lu.matrix.cols(); ++index) lu.matrix.coeffRef(index, index) += nudge;
  lu.factorize(lu.matrix);
}

template <class Scalar>
void SparseLu<Scalar>::solve(Scalar* vector, bool transposed) {
  using Dense = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;
  Implementation& lu = *implementation_;
  Eigen::Map<Dense> view(vector, lu.matrix.cols());
  const Dense right_side = view;
  count_work(solve_cost * static_cast<double>(lu.nnzL() + lu.nnzU()));
  if (lu.info() != Eigen::Success) {
    view.setConstant(std::numeric_limits<double>::quiet_NaN());
  } else if (transposed) {
    view = Dense(lu.transpose().solve(right_side));
  } else {
    view = Dense(lu.solve(right_side));
  }
}

template <class Scalar>
std::vector<Scalar> SparseLu<Scalar>::pivots() const {
  const Implementation& lu = *implementation_;
  std::vector<Scalar> pivots(lu.matrix.cols(), std::numeric_limits<double>::quiet_NaN());
  for (Index k = 0; k < lu.matrix.cols() && lu.info() == Eigen::Success; ++k) pivots[k] = lu.pivot(k);
  return pivots;
}

template <class Scalar>
Complex SparseLu<Scalar>::log_determinant() const {
  Complex sum = 0;
  for (const Scalar pivot : pivots()) sum += Complex(std::log(modulus(pivot)), std::arg(pivot));
  return std::isfinite(sum.real()) && implementation_->is_odd() ? sum + Complex(0, std::numbers::pi) : sum;
}

template class SparseLu<double>;
template class SparseLu<Complex>;

}  // namespace hopfline::detail
