#pragma once

#include "hopfline/orbits/births.hpp"

namespace hopfline::detail {

/// The cycle to which a simulation from the start values leads. Throws NumericalFailure, which says what the
/// simulation does instead.
Birth simulated_cycle(const Problem& problem);

}  // namespace hopfline::detail
