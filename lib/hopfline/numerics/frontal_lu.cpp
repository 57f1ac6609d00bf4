#include "hopfline/numerics/frontal_lu.hpp"

#include <algorithm>
#include <array>

#include "hopfline/numerics/pivots.hpp"
#include "hopfline/numerics/row_kernels.hpp"
#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail {
namespace {

// The pivots that are applied to a row together.
constexpr Index panel_rows = 8;

template <class Scalar>
constexpr Index real_parts = sizeof(Scalar) / sizeof(double);

/// `add_rows` works in whole granules, and so past the end of a row.
constexpr Index stride_of(Index size) { return size + row_granule; }

Index factor_size(const Front& front) { return Index{front.pivots} * (2 * front.size() - front.pivots); }

template <class Scalar>
Scalar sum_of_products(const Scalar* a, const Scalar* b, Index count) {
  Scalar sum = 0;
  for (Index k = 0; k < count; ++k) sum += a[k] * b[k];
  return sum;
}

template <class Scalar>
void subtract_multiple(Scalar* __restrict target, Scalar factor, const Scalar* source, Index count) {
  for (Index k = 0; k < count; ++k) target[k] -= factor * source[k];
}

}  // namespace

template <class Scalar>
FrontalLu<Scalar>::FrontalLu(const Pattern& pattern) : fronts_(fronts_of(pattern)) {
  Index largest = 0;
  Index stored = 0;
  Index stacked = 0;
  Index most_stacked = 0;
  for (const Front& front : fronts_) {
    largest = std::max<Index>(largest, front.size());
    stored += factor_size(front);
    for (const int child : front.children)
      stacked -= std::ssize(fronts_[child].in_parent) * std::ssize(fronts_[child].in_parent);
    stacked += std::ssize(front.in_parent) * std::ssize(front.in_parent);
    most_stacked = std::max(most_stacked, stacked);
  }
  factors_.resize(stored);
  remainders_.resize(most_stacked);
  work_.resize(largest * stride_of(largest));
  panel_.resize(real_parts<Scalar> * panel_rows * stride_of(largest));
}

// A complex multiple of u is a real combination of u and iu, so the panel holds both, and the real kernel
// serves.
template <class Scalar>
double FrontalLu<Scalar>::eliminate(Index size, Index first, Index end) {
  constexpr Index parts = real_parts<Scalar>;
  const Index stride = stride_of(size);
  const Index width = padded(parts * (size - end));
  double largest = 0;
  std::array<Scalar, panel_rows> negated;
  for (Index i = first; i < size; ++i) {
    Scalar* const row = &work_[i * stride];
    const Index count = std::min(i, end) - first;
    for (Index k = first; k < first + count; ++k) {
      const Scalar* const above = &work_[k * stride];
      const Scalar multiplier = row[k] *= above[k];
      subtract_multiple(row + k + 1, multiplier, above + k + 1, end - k - 1);
      negated[k - first] = -multiplier;
      largest = std::max(largest, magnitude(multiplier));
    }
    if (count > 0 && width > 0) {
      add_rows(reinterpret_cast<double*>(row + end), reinterpret_cast<const double*>(negated.data()),
               parts * count, reinterpret_cast<const double*>(panel_.data()), width, width);
    }
    if (i >= end) continue;
    pivots_.push_back(nonzero_pivot(row[i]));
    row[i] = reciprocal(pivots_.back());
    Scalar* const copy = panel_.data() + count * width;
    for (Index j = 0; j < width / parts; ++j) {
      copy[j] = row[end + j];
      if constexpr (parts == 2) copy[width / parts + j] = {-copy[j].imag(), copy[j].real()};
    }
  }
  return largest;
}

template <class Scalar>
bool FrontalLu<Scalar>::factor(std::span<const Scalar> values, double largest_multiplier) {
  pivots_.clear();
  Scalar* stored = factors_.data();
  Scalar* top = remainders_.data();
  for (const Front& front : fronts_) {
    const Index size = front.size();
    const Index stride = stride_of(size);
    std::fill_n(work_.data(), size * stride, Scalar{});
    for (const auto& [position, row, column] : front.entries)
      work_[row * stride + column] += values[position];
    for (const int child : front.children) {
      const std::vector<int>& places = fronts_[child].in_parent;
      const Scalar* source = top -= places.size() * places.size();
      for (const int row : places) {
        Scalar* const target = &work_[row * stride];
        for (const int column : places) target[column] += *source++;
      }
    }
    for (Index first = 0; first < front.pivots; first += panel_rows) {
      const Index end = std::min<Index>(first + panel_rows, front.pivots);
      if (eliminate(size, first, end) > largest_multiplier) return false;
      count_work(static_cast<double>((size - first) * (size - first) * (end - first + 4)) / 2);
    }
    for (Index i = 0; i < size; ++i) {
      const Scalar* const row = &work_[i * stride];
      const Index kept = i < front.pivots ? size : front.pivots;
      for (Index j = 0; j < kept; ++j) *stored++ = row[j];
      top = std::copy(row + kept, row + size, top);
    }
  }
  return true;
}

template <class Scalar>
Scalar* FrontalLu<Scalar>::gather(const Front& front, const Scalar* vector) {
  for (int k = 0; k < front.size(); ++k) work_[k] = vector[front.indices[k]];
  return work_.data();
}

template <class Scalar>
void FrontalLu<Scalar>::solve(Scalar* vector) {
  count_work(2 * static_cast<double>(factors_.size()));
  const Scalar* stored = factors_.data();
  for (const Front& front : fronts_) {
    for (int i = 0; i < front.size(); ++i) {
      work_[i] = vector[front.indices[i]] -= sum_of_products(stored, work_.data(), std::min(i, front.pivots));
      stored += i < front.pivots ? front.size() : front.pivots;
    }
  }
  for (std::size_t index = fronts_.size(); index-- > 0;) {
    const Front& front = fronts_[index];
    stored -= factor_size(front);
    Scalar* const x = gather(front, vector);
    for (Index i = front.pivots; i-- > 0;) {
      const Scalar* const diagonal = stored + i * front.size() + i;
      vector[front.indices[i]] = x[i] =
          (x[i] - sum_of_products(diagonal + 1, x + i + 1, front.size() - i - 1)) * *diagonal;
    }
  }
}

template <class Scalar>
void FrontalLu<Scalar>::solve_transposed(Scalar* vector) {
  count_work(2 * static_cast<double>(factors_.size()));
  const Scalar* stored = factors_.data();
  for (const Front& front : fronts_) {
    Scalar* const x = gather(front, vector);
    for (Index i = 0; i < front.pivots; ++i) {
      const Scalar* const diagonal = stored + i * front.size() + i;
      subtract_multiple(x + i + 1, x[i] *= *diagonal, diagonal + 1, front.size() - i - 1);
    }
    for (int i = 0; i < front.size(); ++i) vector[front.indices[i]] = x[i];
    stored += factor_size(front);
  }
  for (std::size_t index = fronts_.size(); index-- > 0;) {
    const Front& front = fronts_[index];
    Scalar* const x = gather(front, vector);
    for (int i = front.size(); i-- > 0;) {
      stored -= i < front.pivots ? front.size() : front.pivots;
      subtract_multiple(x, x[i], stored, std::min(i, front.pivots));
    }
    for (int i = 0; i < front.pivots; ++i) vector[front.indices[i]] = x[i];
  }
}

template class FrontalLu<double>;
template class FrontalLu<Complex>;

}  // namespace hopfline::detail
