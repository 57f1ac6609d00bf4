#include "hopfline/numerics/bordered.hpp"

namespace hopfline::detail {
namespace {

constexpr int largest_factored_whole = 32;

std::unique_ptr<Pattern> whole_pattern(const Pattern& core, int borders) {
  if (core.size > largest_factored_whole) return nullptr;
  const int size = core.size + borders;
  std::vector<Position> positions = core.positions;
  for (int column = core.size; column < size; ++column) {
    for (int row = 0; row < core.size; ++row) positions.push_back({row, column});
  }
  for (int column = 0; column < size; ++column) {
    for (int row = core.size; row < size; ++row) positions.push_back({row, column});
  }
  return std::make_unique<Pattern>(size, std::move(positions));
}

}  // namespace

BorderedSolver::BorderedSolver(const Pattern& core, int borders)
    : core_(&core),
      whole_(whole_pattern(core, borders)),
      lu_(whole_ ? *whole_ : core),
      columns_(Matrix::Zero(core.size, borders)),
      rows_(Matrix::Zero(borders, core.size + borders)) {}

void BorderedSolver::factor(std::span<const double> core_values, const Vector& sizes) {
  const Index n = core_->size;
  const Index borders = rows_.rows();
  values_.assign(core_values.begin(), core_values.end());
  if (whole_) {
    values_.insert(values_.end(), columns_.data(), columns_.data() + columns_.size());
    values_.insert(values_.end(), rows_.data(), rows_.data() + rows_.size());
  }
  const Pattern& pattern = whole_ ? *whole_ : *core_;
  row_scales_.setZero(pattern.size);
  for (std::size_t k = 0; k < values_.size(); ++k) {
    row_scales_[pattern.positions[k].row] += std::abs(values_[k]) * sizes[pattern.positions[k].column];
  }
  if (!whole_) row_scales_ += columns_.cwiseAbs().lazyProduct(sizes.tail(borders));
  for (double& scale : row_scales_) scale = scale > 0 ? 1 / scale : 1;
  if (whole_) {
    lu_.set_scales(row_scales_, sizes);
    lu_.factor(values_);
    return;
  }

  // Well above rounding, so that the shifted block is regular, and each refinement still gains many digits.
  constexpr double shift = 100 * accuracy::rounding;
  sizes_ = sizes;
  std::vector<double> shifted = values_;
  for (Index i = 0; i < n; ++i) shifted[shifted.size() - n + i] += shift / (row_scales_[i] * sizes[i]);
  lu_.set_scales(row_scales_, sizes.head(n));
  lu_.factor(shifted);
  solved_columns_ = columns_;
  for (Index column = 0; column < borders; ++column) lu_.solve(solved_columns_.col(column).data());
  schur_.factor(rows_.rightCols(borders) - rows_.leftCols(n).lazyProduct(solved_columns_));
}

void BorderedSolver::eliminate(Vector& vector) {
  const Index n = core_->size;
  lu_.solve(vector.data());
  auto tail = vector.tail(rows_.rows());
  tail -= rows_.leftCols(n).lazyProduct(vector.head(n));
  schur_.solve(tail);
  vector.head(n) -= solved_columns_.lazyProduct(tail);
}

void BorderedSolver::solve(VectorView vector) {
  if (whole_) return lu_.solve(vector.data());
  constexpr int most_refinements = 8;
  const Index borders = rows_.rows();
  Vector solution = Vector::Zero(vector.size());
  Vector residual = vector;
  for (int pass = 0; pass < most_refinements; ++pass) {
    eliminate(residual);
    solution += residual;
    if (residual.cwiseQuotient(sizes_).norm() <=
        accuracy::half_digits / 10 * solution.cwiseQuotient(sizes_).norm())
      break;
    residual = vector;
    for (std::size_t k = 0; k < values_.size(); ++k) {
      residual[core_->positions[k].row] -= values_[k] * solution[core_->positions[k].column];
    }
    residual.head(core_->size) -= columns_.lazyProduct(solution.tail(borders));
    residual.tail(borders) -= rows_.lazyProduct(solution);
  }
  vector = solution;
}

}  // namespace hopfline::detail
