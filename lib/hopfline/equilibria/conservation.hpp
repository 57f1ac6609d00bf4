#pragma once

#include "hopfline/equilibria/steady_state.hpp"
#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

/// Throws NumericalFailure, with the total and its remedy, if a conservation law leaves no equilibrium
/// isolated.
void refuse_conserved_total(const Problem& problem, SteadyState& state, const Vector& guess);

}  // namespace hopfline::detail
