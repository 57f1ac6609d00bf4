#pragma once

#include "hopfline/numerics/types.hpp"

namespace hopfline::detail {

/// The eigenvalues of an upper Hessenberg matrix, by Francis's double-shift QR iteration. Empty if it does
/// not converge.
///
/// Eigen forms the whole Schur form, with a general matrix product for each reflection. Working only on the
/// block that has not converged is several times faster.
ComplexVector hessenberg_eigenvalues(const Matrix& hessenberg);

}  // namespace hopfline::detail
