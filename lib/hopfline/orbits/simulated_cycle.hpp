#pragma once

#include "hopfline/orbits/births.hpp"
#include "hopfline/simulation/long_run.hpp"

namespace hopfline::detail {

/// Solves for a guess at its own parameter value, on a mesh that suits it.
bool solve_cycle(const Problem& problem, Birth& birth);

/// The cycle on which a run has ended, if it has and that can be solved for. The run goes on for it.
std::optional<Birth> cycle_of(const Problem& problem, const LongRun& run);

/// The cycle to which a simulation from the start values leads. Throws NumericalFailure, which says what the
/// simulation does instead.
Birth simulated_cycle(const Problem& problem);

}  // namespace hopfline::detail
