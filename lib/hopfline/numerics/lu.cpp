#include "hopfline/numerics/lu.hpp"

#include <algorithm>
#include <cstring>
#include <type_traits>

#include "hopfline/numerics/pivots.hpp"
#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail {
namespace {

/// Calls `action` with the size as a constant if it is small, and with 0 otherwise.
template <class Action>
void with_fixed_size(int size, const Action& action) {
  // clang-format off
  switch (size) {
    case 1: return action(std::integral_constant<int, 1>{});
    case 2: return action(std::integral_constant<int, 2>{});
    case 3: return action(std::integral_constant<int, 3>{});
    case 4: return action(std::integral_constant<int, 4>{});
    default: return action(std::integral_constant<int, 0>{});
  }
  // clang-format on
}

template <int fixed_size>
struct Shape {
  explicit Shape(const Pattern& pattern)
      : size(fixed_size > 0 ? fixed_size : pattern.size),
        bandwidth(fixed_size > 0 ? fixed_size - 1 : pattern.bandwidth),
        stride(fixed_size > 0 ? fixed_size : pattern.stride),
        shift(fixed_size > 0 ? 0 : pattern.shift) {}

  [[nodiscard]] int at(int row, int column) const { return row * stride + column + shift; }
  [[nodiscard]] int row_end(int pivot) const { return std::min(size, pivot + bandwidth + 1); }
  [[nodiscard]] int column_end(int pivot) const { return std::min(size, pivot + 2 * bandwidth + 1); }

  int size;
  int bandwidth;
  int stride;
  int shift;
};

}  // namespace

template <class Scalar>
Lu<Scalar>::Lu(const Pattern& pattern)
    : pattern_(&pattern),
      row_scales_(Vector::Ones(pattern.size)),
      column_scales_(row_scales_),
      entry_scales_(pattern.positions.size(), 1),
      pivots_(pattern.size),
      work_(pattern.size) {
  if (pattern.storage == Pattern::Storage::sparse) {
    sparse_ = std::make_unique<SparseLu<Scalar>>(pattern);
    factors_.resize(pattern.positions.size());
  } else {
    factors_.resize(Shape<0>(pattern).at(pattern.size - 1, pattern.size));
  }
  cost_ = static_cast<double>(factors_.size()) * (sparse_ ? 1 : pattern.bandwidth + 1);
}

template <class Scalar>
void Lu<Scalar>::set_scales(const Vector& rows, const Vector& columns) {
  row_scales_ = rows;
  column_scales_ = columns;
  for (std::size_t k = 0; k < entry_scales_.size(); ++k) {
    entry_scales_[k] = rows[pattern_->positions[k].row] * columns[pattern_->positions[k].column];
  }
}

template <class Scalar>
void Lu<Scalar>::scatter(std::span<const Scalar> values, std::vector<Scalar>& storage) const {
  Scalar* __restrict const target = storage.data();
  const double* const scales = entry_scales_.data();
  if (sparse_) {
    for (std::size_t k = 0; k < values.size(); ++k) target[k] = scales[k] * values[k];
    return;
  }
  const int* const offsets = pattern_->offsets.data();
  std::memset(static_cast<void*>(target), 0, storage.size() * sizeof(Scalar));
  for (std::size_t k = 0; k < values.size(); ++k) target[offsets[k]] += scales[k] * values[k];
}

template <class Scalar>
template <int fixed_size, bool with_slopes>
void Lu<Scalar>::eliminate(bool may_exchange) {
  const Shape<fixed_size> shape(*pattern_);
  Scalar* __restrict const a = factors_.data();
  Scalar* __restrict const da = slopes_.data();
  for (int k = 0; k < shape.size; ++k) {
    int pivot = k;
    for (int i = k + 1; may_exchange && i < shape.row_end(k); ++i) {
      if (magnitude(a[shape.at(i, k)]) > magnitude(a[shape.at(pivot, k)])) pivot = i;
    }
    pivots_[k] = pivot;
    for (int j = k; pivot != k && j < shape.column_end(k); ++j) {
      std::swap(a[shape.at(k, j)], a[shape.at(pivot, j)]);
      if constexpr (with_slopes) std::swap(da[shape.at(k, j)], da[shape.at(pivot, j)]);
    }
    Scalar& diagonal = a[shape.at(k, k)];
    const Scalar inverse = diagonal = reciprocal(nonzero_pivot(diagonal));
    for (int i = k + 1; i < shape.row_end(k); ++i) {
      const Scalar factor = a[shape.at(i, k)] *= inverse;
      if constexpr (with_slopes) {
        const Scalar factor_slope = (da[shape.at(i, k)] - factor * da[shape.at(k, k)]) * inverse;
        for (int j = k + 1; j < shape.column_end(k); ++j) {
          da[shape.at(i, j)] -= factor * da[shape.at(k, j)] + factor_slope * a[shape.at(k, j)];
        }
      }
      for (int j = k + 1; j < shape.column_end(k); ++j) a[shape.at(i, j)] -= factor * a[shape.at(k, j)];
    }
  }
}

template <class Scalar>
template <int fixed_size>
void Lu<Scalar>::substitute() {
  const Shape<fixed_size> shape(*pattern_);
  const Scalar* const a = factors_.data();
  Scalar* __restrict const x = work_.data();
  for (int k = 0; k < shape.size; ++k) {
    std::swap(x[k], x[pivots_[k]]);
    for (int i = k + 1; i < shape.row_end(k); ++i) x[i] -= a[shape.at(i, k)] * x[k];
  }
  for (int k = shape.size - 1; k >= 0; --k) {
    Scalar sum = x[k];
    for (int j = k + 1; j < shape.column_end(k); ++j) sum -= a[shape.at(k, j)] * x[j];
    x[k] = sum * a[shape.at(k, k)];
  }
}

template <class Scalar>
template <int fixed_size>
void Lu<Scalar>::substitute_transposed() {
  const Shape<fixed_size> shape(*pattern_);
  const Scalar* const a = factors_.data();
  Scalar* __restrict const x = work_.data();
  for (int k = 0; k < shape.size; ++k) {
    x[k] *= a[shape.at(k, k)];
    for (int j = k + 1; j < shape.column_end(k); ++j) x[j] -= a[shape.at(k, j)] * x[k];
  }
  for (int k = shape.size - 1; k >= 0; --k) {
    for (int i = k + 1; i < shape.row_end(k); ++i) x[k] -= a[shape.at(i, k)] * x[i];
    std::swap(x[k], x[pivots_[k]]);
  }
}

template <class Scalar>
void Lu<Scalar>::factor(std::span<const Scalar> values) {
  count_work(cost_);
  scatter(values, factors_);
  if (sparse_) return sparse_->factor(factors_);
  with_fixed_size(pattern_->size, [this](auto size) { this->template eliminate<size(), false>(); });
}

template <class Scalar>
void Lu<Scalar>::solve(Scalar* vector) {
  const std::vector<int>& order = pattern_->order;
  for (int i = 0; i < pattern_->size; ++i) work_[i] = row_scales_[order[i]] * vector[order[i]];
  if (sparse_) {
    sparse_->solve(work_.data(), false);
  } else {
    with_fixed_size(pattern_->size, [this](auto size) { this->template substitute<size()>(); });
  }
  for (int i = 0; i < pattern_->size; ++i) vector[order[i]] = column_scales_[order[i]] * work_[i];
}

template <class Scalar>
void Lu<Scalar>::solve_transposed(Scalar* vector) {
  const std::vector<int>& order = pattern_->order;
  for (int i = 0; i < pattern_->size; ++i) work_[i] = column_scales_[order[i]] * vector[order[i]];
  if (sparse_) {
    sparse_->solve(work_.data(), true);
  } else {
    with_fixed_size(pattern_->size, [this](auto size) { this->template substitute_transposed<size()>(); });
  }
  for (int i = 0; i < pattern_->size; ++i) vector[order[i]] = row_scales_[order[i]] * work_[i];
}

template <class Scalar>
LogDeterminant Lu<Scalar>::log_determinant(std::span<const Scalar> values, std::span<const Scalar> slopes,
                                           double step) {
  slopes_.resize(factors_.size());
  count_work(cost_);
  scatter(values, factors_);
  scatter(slopes, slopes_);
  if (sparse_) {
    sparse_->factor(factors_);
    const Complex here = sparse_->log_determinant();
    for (std::size_t k = 0; k < factors_.size(); ++k) factors_[k] += step * slopes_[k];
    sparse_->factor(factors_);
    const Complex change = sparse_->log_determinant() - here;
    return {here, Complex(change.real(), std::remainder(change.imag(), full_turn)) / step};
  }
  with_fixed_size(pattern_->size, [this](auto size) { this->template eliminate<size(), true>(); });
  const Shape<0> shape(*pattern_);
  PivotProduct inverse;
  Complex slope = 0;
  for (int k = 0; k < shape.size; ++k) {
    const Scalar inverse_pivot = factors_[shape.at(k, k)];
    slope += slopes_[shape.at(k, k)] * inverse_pivot;
    inverse.multiply(pivots_[k] == k ? inverse_pivot : -inverse_pivot);
  }
  return {-inverse.log(), slope};
}

template <class Scalar>
template <class Term>
double Lu<Scalar>::sum_over_pivots(std::span<const Scalar> values, const Term& term) {
  count_work(cost_);
  scatter(values, factors_);
  double sum = 0;
  if (sparse_) {
    sparse_->factor(factors_, false);
    for (const Scalar pivot : sparse_->pivots()) sum += term(pivot);
    return sum;
  }
  with_fixed_size(pattern_->size, [this](auto size) { this->template eliminate<size(), false>(false); });
  const Shape<0> shape(*pattern_);
  for (int k = 0; k < shape.size; ++k) sum += term(reciprocal(factors_[shape.at(k, k)]));
  return sum;
}

template <class Scalar>
double Lu<Scalar>::pivot_angles(std::span<const Scalar> values, Complex direction) {
  return sum_over_pivots(values, [&](Scalar pivot) { return std::arg(pivot * std::conj(direction)); });
}

template <class Scalar>
double Lu<Scalar>::pivot_logs(std::span<const Scalar> values) {
  return sum_over_pivots(values, [](Scalar pivot) { return std::log(std::abs(pivot)); });
}

template class Lu<double>;
template class Lu<Complex>;

}  // namespace hopfline::detail
