#pragma once

#include <optional>
#include <vector>

#include "hopfline/orbits/births.hpp"

namespace hopfline::detail {

/// Follows the branches from a simulated cycle and from Hopf points, and then those that leave their period
/// doublings and branch points, if the options ask for that. Each is followed once.
std::vector<Curve> trace_orbit_tree(const Problem& problem, const std::optional<Birth>& cycle,
                                    const std::vector<Birth>& hopf_points, double longest_change);

}  // namespace hopfline::detail
