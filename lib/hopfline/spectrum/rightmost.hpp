#pragma once

#include "hopfline/spectrum/spectrum.hpp"

namespace hopfline::detail {

/// Looks further and further left until it has `wanted` stable roots, or more would cost too much.
Spectrum rightmost_roots(CharacteristicMatrix& matrix, int wanted);

/// Every root right of a line, and every unstable one.
Spectrum roots_right_of(CharacteristicMatrix& matrix, double line);

}  // namespace hopfline::detail
