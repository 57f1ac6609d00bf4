#pragma once

#include "hopfline/chart/family.hpp"

namespace hopfline::detail {

/// Adds the curves, the special points and the regions of a family to a diagram.
void chart_family(const Problem& problem, const Family& family, Diagram& diagram, Notes& notes);

}  // namespace hopfline::detail
