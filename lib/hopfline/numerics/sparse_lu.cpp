#include "hopfline/numerics/sparse_lu.hpp"

#include <Eigen/SparseLU>

#include "hopfline/numerics/pivots.hpp"
#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail {
namespace {

// For each entry of the factors, in the units of `count_work`.
constexpr double factor_cost = 20;
constexpr double solve_cost = 2;

// UMFPACK and KLU also keep a diagonal pivot until it is this much smaller than the rest of its column.
constexpr double largest_multiplier = 1e3;

}  // namespace

// Derived, since the factors' diagonal is protected and Eigen's own determinant overflows.
template <class Scalar>
class SparseLu<Scalar>::WithExchanges
    : Eigen::SparseLU<Eigen::SparseMatrix<Scalar>, Eigen::NaturalOrdering<int>> {
 public:
  explicit WithExchanges(const Pattern& pattern) : matrix_(pattern.size, pattern.size) {
    const std::vector<Position> positions = pattern.reordered_positions();
    std::vector<Eigen::Triplet<Scalar>> entries;
    for (const auto& [row, column] : positions) entries.emplace_back(row, column, 1);
    for (int index = 0; index < pattern.size; ++index) entries.emplace_back(index, index, 1);
    matrix_.setFromTriplets(entries.begin(), entries.end());
    for (const auto& [row, column] : positions)
      offsets_.push_back(&matrix_.coeffRef(row, column) - matrix_.valuePtr());
    this->isSymmetric(true);
    // A diagonal pivot is kept unless it is ten times too small, since each exchange spoils the ordering.
    this->setPivotThreshold(0.1);
    this->analyzePattern(matrix_);
  }

  void factor(std::span<const Scalar> values) {
    matrix_.coeffs().setZero();
    for (std::size_t k = 0; k < values.size(); ++k) matrix_.valuePtr()[offsets_[k]] += values[k];
    this->factorize(matrix_);
    // Only now is the fill known.
    if (has_factors()) return count_work(factor_cost * fill());
    // Exactly singular, as at a root: move off it by a rounding error.
    const double nudge = 4 * epsilon * std::max(matrix_.coeffs().abs().maxCoeff(), epsilon);
    for (Index index = 0; index < matrix_.cols(); ++index) matrix_.coeffRef(index, index) += nudge;
    this->factorize(matrix_);
  }

  void solve_in_place(Scalar* vector, bool transposed) {
    using Dense = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;
    Eigen::Map<Dense> view(vector, matrix_.cols());
    const Dense right_side = view;
    count_work(solve_cost * fill());
    if (!has_factors()) {
      view.setConstant(std::numeric_limits<double>::quiet_NaN());
    } else if (transposed) {
      view = Dense(this->transpose().solve(right_side));
    } else {
      view = Dense(this->solve(right_side));
    }
  }

  [[nodiscard]] bool is_odd() const { return has_factors() && this->m_detPermR * this->m_detPermC < 0; }

  [[nodiscard]] std::vector<Scalar> pivots() const {
    std::vector<Scalar> pivots(matrix_.cols(), std::numeric_limits<double>::quiet_NaN());
    for (Index column = 0; column < matrix_.cols() && has_factors(); ++column) {
      typename WithExchanges::SCMatrix::InnerIterator entry(this->m_Lstore, column);
      while (entry.row() != column) ++entry;
      pivots[column] = entry.value();
    }
    return pivots;
  }

 private:
  [[nodiscard]] bool has_factors() const { return this->info() == Eigen::Success; }
  [[nodiscard]] double fill() const { return static_cast<double>(this->nnzL() + this->nnzU()); }

  Eigen::SparseMatrix<Scalar> matrix_;
  std::vector<Index> offsets_;
};

template <class Scalar>
SparseLu<Scalar>::SparseLu(const Pattern& pattern) : pattern_(&pattern) {}

template <class Scalar>
SparseLu<Scalar>::~SparseLu() = default;

template <class Scalar>
void SparseLu<Scalar>::factor(std::span<const Scalar> values, bool may_exchange) {
  if (!frontal_ && pattern_->pivots == Pattern::Pivots::mostly_diagonal)
    frontal_ = std::make_unique<FrontalLu<Scalar>>(*pattern_);
  has_exchanges_ = !frontal_ || !frontal_->factor(values, may_exchange ? largest_multiplier : infinity);
  if (!has_exchanges_) return;
  if (!with_exchanges_) with_exchanges_ = std::make_unique<WithExchanges>(*pattern_);
  with_exchanges_->factor(values);
}

template <class Scalar>
void SparseLu<Scalar>::solve(Scalar* vector, bool transposed) {
  if (has_exchanges_) return with_exchanges_->solve_in_place(vector, transposed);
  transposed ? frontal_->solve_transposed(vector) : frontal_->solve(vector);
}

template <class Scalar>
std::vector<Scalar> SparseLu<Scalar>::pivots() const {
  return has_exchanges_ ? with_exchanges_->pivots() : frontal_->pivots();
}

template <class Scalar>
Complex SparseLu<Scalar>::log_determinant() const {
  PivotProduct product;
  for (const Scalar pivot : pivots()) product.multiply(pivot);
  if (has_exchanges_ && with_exchanges_->is_odd()) product.multiply(-1);
  return product.log();
}

template class SparseLu<double>;
template class SparseLu<Complex>;

}  // namespace hopfline::detail
