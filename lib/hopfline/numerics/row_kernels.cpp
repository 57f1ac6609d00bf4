#include "hopfline/numerics/row_kernels.hpp"

#include <algorithm>
#include <array>

#include "hopfline/runtime/widest.hpp"

namespace hopfline::detail {
namespace {

/// Read and written in place, at any alignment. GCC would copy one in halves, at a stall each.
template <int lanes>
struct Packed {
  using Type [[gnu::vector_size(lanes * sizeof(double)), gnu::aligned(alignof(double)), gnu::may_alias]] =
      double;
};

/// Keeps the sums in registers, of `lanes` numbers each. The factors are `spacing` apart.
template <int lanes, int granules, bool adds>
[[gnu::always_inline]] inline void add_strip(double* target, const double* factors, Index spacing,
                                             Index count, const double* source, Index stride) {
  using Pack = typename Packed<lanes>::Type;
  constexpr Index packs = granules * row_granule / lanes;
  Pack sums[packs];  // NOLINT(modernize-avoid-c-arrays): std::array would drop the attributes.
  for (Index p = 0; p < packs; ++p) sums[p] = adds ? reinterpret_cast<const Pack*>(target)[p] : Pack{};
  for (Index k = 0; k < count; ++k) {
    for (Index p = 0; p < packs; ++p)
      sums[p] += factors[k * spacing] * reinterpret_cast<const Pack*>(source + k * stride)[p];
  }
  for (Index p = 0; p < packs; ++p) reinterpret_cast<Pack*>(target)[p] = sums[p];
}

template <int lanes, bool adds = true>
[[gnu::always_inline]] inline void add_strips(double* target, const double* factors, Index spacing,
                                              Index count, const double* source, Index stride, Index width) {
  Index done = 0;
  for (; done + 4 * row_granule <= width; done += 4 * row_granule)
    add_strip<lanes, 4, adds>(target + done, factors, spacing, count, source + done, stride);
  const Index left = (width - done) / row_granule;
  if (left == 3) add_strip<lanes, 3, adds>(target + done, factors, spacing, count, source + done, stride);
  if (left == 2) add_strip<lanes, 2, adds>(target + done, factors, spacing, count, source + done, stride);
  if (left == 1) add_strip<lanes, 1, adds>(target + done, factors, spacing, count, source + done, stride);
}

struct AddRows {
  template <int lanes>
  [[gnu::always_inline]] static void run(double* target, const double* factors, Index count,
                                         const double* source, Index stride, Index width) {
    add_strips<lanes>(target, factors, 1, count, source, stride, width);
  }
};

struct MultiplyTransposed {
  template <int lanes>
  [[gnu::always_inline]] static void run(double* target, const double* a, Index stride, Index size,
                                         const double* source, Index width) {
    for (Index i = 0; i < size; ++i)
      add_strips<lanes, false>(target + i * width, a + i, stride, size, source, width, width);
  }
};

struct EliminatePanel {
  template <int lanes>
  [[gnu::always_inline]] static void run(double* panel, Index stride, Index rows, Index columns) {
    for (Index j = 0; j < columns; ++j) {
      double* const column = panel + (row_granule + j) * stride;
      std::array<double, row_granule> negated{};
      for (Index i = 0; i < row_granule; ++i) {
        double value = column[i];
        for (Index k = 0; k < i; ++k) value += negated[k] * panel[k * stride + i];
        column[i] = value;
        negated[i] = -value;
      }
      add_strips<lanes>(column + row_granule, negated.data(), 1, row_granule, panel + row_granule, stride,
                        rows - row_granule);
    }
  }
};

struct MultiplyRows {
  template <int lanes>
  [[gnu::always_inline]] static void run(double* target, const double* matrix, Index rows,
                                         const double* vector, Index width) {
    Index i = 0;
    // The sum of one row alone would wait for each addition.
    for (; i + row_granule <= rows; i += row_granule)
      multiply<row_granule>(target + i, matrix + i * width, vector, width);
    for (; i < rows; ++i) multiply<1>(target + i, matrix + i * width, vector, width);
  }

  template <Index rows>
  [[gnu::always_inline]] static void multiply(double* target, const double* matrix, const double* vector,
                                              Index width) {
    using Pack = Packed<row_granule>::Type;
    Pack sums[rows] = {};  // NOLINT(modernize-avoid-c-arrays): std::array would drop the attributes.
    for (Index p = 0; p < width / row_granule; ++p) {
      for (Index i = 0; i < rows; ++i)
        sums[i] +=
            reinterpret_cast<const Pack*>(matrix + i * width)[p] * reinterpret_cast<const Pack*>(vector)[p];
    }
    for (Index i = 0; i < rows; ++i) target[i] = (sums[i][0] + sums[i][2]) + (sums[i][1] + sums[i][3]);
  }
};

struct LargestMagnitude {
  template <int lanes>
  [[gnu::always_inline]] static double run(const double* values, Index count) {
    using Pack = typename Packed<lanes>::Type;
    Pack high{};
    Pack low{};
    for (Index p = 0; p < count / lanes; ++p) {
      const Pack next = reinterpret_cast<const Pack*>(values)[p];
      high = next > high ? next : high;
      low = next < low ? next : low;
    }
    double largest = 0;
    for (int lane = 0; lane < lanes; ++lane) largest = std::max({largest, +high[lane], -low[lane]});
    return largest;
  }
};

/// With 0 granules, for any size.
template <int granules>
struct Invert {
  template <int lanes>
  [[gnu::always_inline]] static void run(double* matrix, Index size, int* exchanges) {
    const Index width = granules > 0 ? granules * row_granule : padded(size);
    for (Index k = 0; k < size; ++k) {
      Index pivot = k;
      double largest = 0;
      for (Index i = k; i < size; ++i) {
        pivot = std::abs(matrix[i * width + k]) > largest ? i : pivot;
        largest = std::max(largest, std::abs(matrix[i * width + k]));
      }
      exchanges[k] = static_cast<int>(pivot);
      double* const row = matrix + k * width;
      if (pivot != k) std::swap_ranges(row, row + width, matrix + pivot * width);
      const double inverse = 1 / row[k];
      for (Index j = 0; j < width; ++j) row[j] *= inverse;
      for (Index i = 0; i < size; ++i) {
        const double factor = -matrix[i * width + k];
        if (i == k || factor == 0) continue;
        add_strips<lanes>(matrix + i * width, &factor, 1, 1, row, 0, width);
        matrix[i * width + k] = factor * inverse;
      }
      row[k] = inverse;
    }
    for (Index k = size - 1; k >= 0; --k) {
      for (Index i = 0; i < size && exchanges[k] != k; ++i)
        std::swap(matrix[i * width + k], matrix[i * width + exchanges[k]]);
    }
  }
};

}  // namespace

void add_rows(double* target, const double* factors, Index count, const double* source, Index stride,
              Index width) {
  run_widest<AddRows>(target, factors, count, source, stride, width);
}

void multiply_transposed(double* target, const double* a, Index stride, Index size, const double* source,
                         Index width) {
  run_widest<MultiplyTransposed>(target, a, stride, size, source, width);
}

void eliminate_panel(double* panel, Index stride, Index rows, Index columns) {
  run_widest<EliminatePanel>(panel, stride, rows, columns);
}

void multiply_rows(double* target, const double* matrix, Index rows, const double* vector, Index width) {
  run_widest<MultiplyRows>(target, matrix, rows, vector, width);
}

double largest_magnitude(const double* values, Index count) {
  return run_widest<LargestMagnitude>(values, count);
}

void invert_in_place(double* matrix, Index size, int* exchanges) {
  // clang-format off
  switch (padded(size) / row_granule) {
    case 1: return run_widest<Invert<1>>(matrix, size, exchanges);
    case 2: return run_widest<Invert<2>>(matrix, size, exchanges);
    case 3: return run_widest<Invert<3>>(matrix, size, exchanges);
    case 4: return run_widest<Invert<4>>(matrix, size, exchanges);
    default: return run_widest<Invert<0>>(matrix, size, exchanges);
  }
  // clang-format on
}

}  // namespace hopfline::detail
