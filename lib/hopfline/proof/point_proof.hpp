#pragma once

#include "hopfline/proof/crossing.hpp"
#include "hopfline/proof/prover.hpp"

namespace hopfline::detail::proof {

/// The states and the parameter of a floating-point point.
Balls guess_of(const Point& point);

/// The crossing that a special point stands for. Throws Unproved unless it is where the point is listed.
Crossing crossing_of(const Equilibria& branch, const SpecialPoint& special);

/// Proves that a crossing is of the listed type and has the listed coefficients, and gives the point its
/// `proof`. Throws Unproved.
HopfQuantities prove_type(const Equilibria& branch, const Crossing& crossing, const Convention& convention,
                          SpecialPoint& special);

}  // namespace hopfline::detail::proof
