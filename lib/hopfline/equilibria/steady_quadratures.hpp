#pragma once

#include "hopfline/equilibria/steady_state.hpp"
#include "hopfline/problem/problem.hpp"
#include "hopfline/spectrum/spectrum.hpp"

namespace hopfline::detail {

// Both throw as `QuadratureCheck::confirm` does.

/// That the integrals and their derivatives are accurate on the constant history u.
void confirm_quadratures(const Problem& problem, SteadyState& state, const Vector& u);
/// That they are so for every mode that may be a root right of the spectrum's edge too, and for the harmonics
/// that a normal form needs.
void confirm_quadratures(const Problem& problem, SteadyState& state, const Vector& u,
                         const Spectrum& spectrum);

}  // namespace hopfline::detail
