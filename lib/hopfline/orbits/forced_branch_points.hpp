#pragma once

#include <optional>

#include "hopfline/continuation/step.hpp"
#include "hopfline/orbits/orbit_system.hpp"

namespace hopfline::detail {

/// Where a multiplier of a forced orbit passes +1, near the share `estimate` of a step that does not turn.
std::optional<Located> locate_forced_branch_point(OrbitSystem& system, const Step& step, double estimate);

/// Nodes that slide by fits cannot be interpolated from orbit to orbit. Where they do, this takes the profile
/// of a singular point anew from its neighbours.
std::optional<Located> with_smooth_profile(OrbitSystem& system, const Step& step, std::optional<Located> at);

/// Whether a state has vanished within a step, as when Newton's method falls onto the orbits without it.
bool loses_a_state(const OrbitSystem& system, const Step& step);

}  // namespace hopfline::detail
