#pragma once

#include <vector>

#include "hopfline/continuation/curve.hpp"
#include "hopfline/equilibria/scale.hpp"
#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

/// Throws InputError if the model or the mesh is too large for orbits.
void check_orbit_limits(const Problem& problem);

/// The share of the range on the side of a Hopf point on which its orbits lie.
double room_for_orbits(const Problem& problem, const SpecialPoint& hopf);

/// The Hopf points whose orbits can be followed within the range, each once.
std::vector<Finding> fertile_hopf_points(const Problem& problem, const FamilyScale& scale,
                                         std::span<const Curve> branches, Notes& notes);

}  // namespace hopfline::detail
