#pragma once

#include "hopfline/branches/steady_kind.hpp"

namespace hopfline::detail {

/// Adds the branches that go on from the curves from `first` on, and from those that it adds: beyond each
/// pole of the coefficients and, if the options ask for it, the other branch through each branch point. All
/// are lines along the parameter `moving`.
void add_further_branches(const SteadySettings& settings, std::vector<Curve>& curves, std::size_t first,
                          Index moving);

}  // namespace hopfline::detail
