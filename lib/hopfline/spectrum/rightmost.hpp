#pragma once

#include "hopfline/runtime/accuracy.hpp"
#include "hopfline/spectrum/spectrum.hpp"

namespace hopfline::detail {

/// Looks further and further left until it has `wanted` stable roots, or more would cost too much or lie
/// deeper than `deepest`.
Spectrum rightmost_roots(CharacteristicMatrix& matrix, int wanted, double deepest = infinity);

/// Every root right of a line, and every unstable one.
Spectrum roots_right_of(CharacteristicMatrix& matrix, double line);

}  // namespace hopfline::detail
