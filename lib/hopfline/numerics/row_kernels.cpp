#include "hopfline/numerics/row_kernels.hpp"

#include <algorithm>

namespace hopfline::detail {
namespace {

/// Keeps the sums in registers, of `lanes` numbers each.
template <int lanes, int granules>
[[gnu::always_inline]] inline void add_strip(double* target, const double* factors, Index count,
                                             const double* source, Index stride) {
  // Read and written in place, at any alignment. GCC would copy one in halves, at a stall each.
  using Pack [[gnu::vector_size(lanes * sizeof(double)), gnu::aligned(alignof(double)), gnu::may_alias]] =
      double;
  constexpr Index packs = granules * row_granule / lanes;
  Pack sums[packs];  // NOLINT(modernize-avoid-c-arrays): std::array would drop the attributes.
  for (Index p = 0; p < packs; ++p) sums[p] = reinterpret_cast<const Pack*>(target)[p];
  for (Index k = 0; k < count; ++k) {
    for (Index p = 0; p < packs; ++p)
      sums[p] += factors[k] * reinterpret_cast<const Pack*>(source + k * stride)[p];
  }
  for (Index p = 0; p < packs; ++p) reinterpret_cast<Pack*>(target)[p] = sums[p];
}

template <int lanes>
[[gnu::always_inline]] inline void add_strips(double* target, const double* factors, Index count,
                                              const double* source, Index stride, Index width) {
  Index done = 0;
  for (; done + 4 * row_granule <= width; done += 4 * row_granule)
    add_strip<lanes, 4>(target + done, factors, count, source + done, stride);
  const Index left = (width - done) / row_granule;
  if (left == 3) add_strip<lanes, 3>(target + done, factors, count, source + done, stride);
  if (left == 2) add_strip<lanes, 2>(target + done, factors, count, source + done, stride);
  if (left == 1) add_strip<lanes, 1>(target + done, factors, count, source + done, stride);
}

template <int lanes>
[[gnu::always_inline]] inline void invert(double* matrix, Index size, int* exchanges) {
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
      add_strips<lanes>(matrix + i * width, &factor, 1, row, 0, width);
      matrix[i * width + k] = factor * inverse;
    }
    row[k] = inverse;
  }
  for (Index k = size - 1; k >= 0; --k) {
    for (Index i = 0; i < size && exchanges[k] != k; ++i)
      std::swap(matrix[i * width + k], matrix[i * width + exchanges[k]]);
  }
}

#ifdef __x86_64__
[[gnu::target("avx2")]] void add_rows_avx2(double* target, const double* factors, Index count,
                                           const double* source, Index stride, Index width) {
  add_strips<4>(target, factors, count, source, stride, width);
}

[[gnu::target("avx2")]] void invert_avx2(double* matrix, Index size, int* exchanges) {
  invert<4>(matrix, size, exchanges);
}
#endif

}  // namespace

void add_rows(double* target, const double* factors, Index count, const double* source, Index stride,
              Index width) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) return add_rows_avx2(target, factors, count, source, stride, width);
#endif
  add_strips<2>(target, factors, count, source, stride, width);
}

void invert_in_place(double* matrix, Index size, int* exchanges) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) return invert_avx2(matrix, size, exchanges);
#endif
  invert<2>(matrix, size, exchanges);
}

}  // namespace hopfline::detail
