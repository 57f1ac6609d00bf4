#pragma once

#include "hopfline/chart/family.hpp"
#include "hopfline/equilibria/scale.hpp"
#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

/// The atlas in two parameters.
///
/// The equilibria, or the start's family of responses to a forcing, are charted as by `curves`. Orbits cost
/// far more, so they are followed on a few lines only. Their bifurcations there start the curves, and a line
/// is added wherever the lines and the curves do not yet tell the same story.
void map_plane(const Problem& plane, const Family& family, const FamilyScale& scale, Diagram& diagram,
               Notes& notes);

}  // namespace hopfline::detail
