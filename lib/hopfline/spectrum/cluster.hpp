#pragma once

#include <optional>

#include "hopfline/spectrum/refinement.hpp"

namespace hopfline::detail {

/// The root at `near`, if three or more lie close together there and the model is small.
///
/// Rounding scatters a defective root of multiplicity m by the mth root of ε, and Newton's method stops
/// anywhere in that cloud. The moments of the argument principle on a circle round it keep their digits.
std::optional<RefinedRoot> root_in_cluster(CharacteristicMatrix& matrix, Complex near);

}  // namespace hopfline::detail
