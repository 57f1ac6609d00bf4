#pragma once

#include <optional>
#include <vector>

#include "hopfline/spectrum/characteristic_matrix.hpp"

namespace hopfline::detail {

/// The degree of the Chebyshev polynomial that resolves exp(μθ) over the delay τ, for |μ|τ up to `reach`.
/// Each level of `effort` adds to it.
int degree_for(double reach, int effort);

/// Approximates the roots right of a line by the eigenvalues of the infinitesimal generator, collocated on
/// Chebyshev nodes. Nothing if the matrix would be too large to be dense.
///
/// Only the combinations of states that enter with a delay get a history. A tall region is cut into windows,
/// each with the generator shifted to its centre, so the cost is linear in the delay.
std::optional<std::vector<Complex>> collocated_roots(const CharacteristicMatrix& matrix, double right_of,
                                                     int effort);

}  // namespace hopfline::detail
