#pragma once

#include "hopfline/branches/tracer.hpp"

namespace hopfline::detail {

/// Adds the other branch through each branch point of the curves from `first` on, and of those that it adds.
/// All are lines along the parameter `moving`.
void switch_branches(const TraceSettings& settings, std::vector<Curve>& curves, std::size_t first,
                     Index moving);

}  // namespace hopfline::detail
