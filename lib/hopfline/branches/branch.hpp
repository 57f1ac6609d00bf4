#pragma once

#include "hopfline/continuation/curve.hpp"
#include "hopfline/equilibria/start.hpp"

namespace hopfline::detail {

/// The branch through the start, on each side of any pole, and, if the options ask for it, those that leave
/// its branch points.
std::vector<Curve> trace_branches(const Problem& problem, const Start& start, bool honour_min_points);

/// Throws InputError if following the roots over the range would be past the limit.
void check_range_limit(const Problem& problem, const Start& start);

/// `branch`, for an autonomous model.
void add_branch(const Problem& problem, Diagram& diagram, Notes& notes);

}  // namespace hopfline::detail
