#include "hopfline/numerics/row_kernels.hpp"

#include <algorithm>
#include <cstring>

// The choice is made while the program loads, before a sanitizer is ready.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(HOPFLINE_SANITIZED)
#define HOPFLINE_ALSO_AVX2 [[gnu::target_clones("avx2", "default")]]
#else
#define HOPFLINE_ALSO_AVX2
#endif

namespace hopfline::detail {
namespace {

using Granule [[gnu::vector_size(row_granule * sizeof(double))]] = double;

/// sum += factor · (the granule at `source`, which need not be aligned)
[[gnu::always_inline]] inline void accumulate(Granule& sum, double factor, const double* source) {
  Granule values;
  std::memcpy(&values, source, sizeof values);
  sum += factor * values;
}

/// Keeps `granules` sums in registers.
template <int granules>
[[gnu::always_inline]] inline void add_strip(double* target, const double* factors, Index count,
                                             const double* source, Index stride) {
  Granule sums[granules];  // NOLINT(modernize-avoid-c-arrays): std::array would drop the attribute.
  for (Index g = 0; g < granules; ++g) std::memcpy(&sums[g], target + g * row_granule, sizeof(Granule));
  for (Index k = 0; k < count; ++k) {
    for (Index g = 0; g < granules; ++g)
      accumulate(sums[g], factors[k], source + k * stride + g * row_granule);
  }
  for (Index g = 0; g < granules; ++g) std::memcpy(target + g * row_granule, &sums[g], sizeof(Granule));
}

[[gnu::always_inline]] inline void add_strips(double* target, const double* factors, Index count,
                                              const double* source, Index stride, Index width) {
  Index done = 0;
  for (; done + 4 * row_granule <= width; done += 4 * row_granule)
    add_strip<4>(target + done, factors, count, source + done, stride);
  const Index left = (width - done) / row_granule;
  if (left == 3) add_strip<3>(target + done, factors, count, source + done, stride);
  if (left == 2) add_strip<2>(target + done, factors, count, source + done, stride);
  if (left == 1) add_strip<1>(target + done, factors, count, source + done, stride);
}

}  // namespace

HOPFLINE_ALSO_AVX2 void add_rows(double* target, const double* factors, Index count, const double* source,
                                 Index stride, Index width) {
  add_strips(target, factors, count, source, stride, width);
}

HOPFLINE_ALSO_AVX2 void invert_in_place(double* matrix, Index size, int* exchanges) {
  const Index width = padded(size);
  for (Index k = 0; k < size; ++k) {
    Index pivot = k;
    for (Index i = k + 1; i < size; ++i)
      pivot = std::abs(matrix[i * width + k]) > std::abs(matrix[pivot * width + k]) ? i : pivot;
    exchanges[k] = static_cast<int>(pivot);
    double* const row = matrix + k * width;
    if (pivot != k) std::swap_ranges(row, row + width, matrix + pivot * width);
    const double inverse = 1 / row[k];
    for (Index j = 0; j < width; ++j) row[j] *= inverse;
    for (Index i = 0; i < size; ++i) {
      const double factor = -matrix[i * width + k];
      if (i == k || factor == 0) continue;
      add_strips(matrix + i * width, &factor, 1, row, 0, width);
      matrix[i * width + k] = factor * inverse;
    }
    row[k] = inverse;
  }
  for (Index k = size - 1; k >= 0; --k) {
    for (Index i = 0; i < size && exchanges[k] != k; ++i)
      std::swap(matrix[i * width + k], matrix[i * width + exchanges[k]]);
  }
}

}  // namespace hopfline::detail
