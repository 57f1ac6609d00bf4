#pragma once

#include "hopfline/numerics/types.hpp"

// Inner loops on matrices too small for Eigen's blocked kernels to pay.
namespace hopfline::detail {

/// Rows are stored in whole multiples of this.
inline constexpr Index row_granule = 4;

constexpr Index padded(Index width) { return (width + row_granule - 1) / row_granule * row_granule; }

/// target += Σ factors[k] · (the row at source + k · stride)
void add_rows(double* target, const double* factors, Index count, const double* source, Index stride,
              Index width);

/// target = Aᵀ source, where A is square and its rows are `stride` apart. The other rows have this width.
void multiply_transposed(double* target, const double* a, Index stride, Index size, const double* source,
                         Index width);

/// A step of LU on a column-major matrix: `panel` is the diagonal entry at the head of a granule of factored
/// columns, whose multipliers are applied to the `columns` after it, over `rows` rows.
void eliminate_panel(double* panel, Index stride, Index rows, Index columns);

/// target = matrix · vector, for so many rows of this width.
void multiply_rows(double* target, const double* matrix, Index rows, const double* vector, Index width);

/// Of a whole number of granules. It passes over NaN.
double largest_magnitude(const double* values, Index count);

/// Inverts a row-major matrix with rows of padded(size), by Gauss-Jordan elimination with row exchanges.
void invert_in_place(double* matrix, Index size, int* exchanges);

}  // namespace hopfline::detail
