#pragma once

#include "hopfline/equilibria/steady_state.hpp"

namespace hopfline::detail {

/// For each state that is zero at u, the power of ten at which the nonlinear terms begin to matter, or
/// infinity. Nothing else there tells in what units it is measured. Leaves `state` at u.
Vector sizes_of_zeros(SteadyState& state, const Vector& u, double rate);

}  // namespace hopfline::detail
