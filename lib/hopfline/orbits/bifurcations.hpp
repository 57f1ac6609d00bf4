#pragma once

#include <vector>

#include "hopfline/continuation/step.hpp"
#include "hopfline/orbits/orbit_system.hpp"
#include "hopfline/results.hpp"

namespace hopfline::detail {

struct OrbitEvent {
  Located at;
  SpecialType type;
};

/// The kind of curve on which such a bifurcation of orbits lies in a plane.
std::optional<BranchKind> curve_through(SpecialType type);

/// Adds the bifurcation that explains how the multipliers change over a step, if one is needed. There may be
/// one to a step, but for the copies that symmetry makes. Returning false asks for a shorter step.
bool find_bifurcation(OrbitSystem& system, const Step& step, const Floquet& before, const Floquet& after,
                      std::vector<OrbitEvent>& events);

/// Whether a step ends so near to what may be a branch point that the next could leave it on the other
/// branch.
bool ends_on_a_singularity(const Step& step, const Floquet& before, const Floquet& after);

/// The longest next step, as a multiple of the last, in which no multiplier could cross the circle and
/// return.
double room_between(const Floquet& before, const Floquet& after);

}  // namespace hopfline::detail
