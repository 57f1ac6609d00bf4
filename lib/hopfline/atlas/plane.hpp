#pragma once

#include "hopfline/equilibria/start.hpp"
#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

/// The atlas in two parameters.
///
/// The equilibria are charted as by `curves`. Orbits cost far more, so they are followed on a few lines only.
/// Their bifurcations there start the curves, and a line is added wherever the lines and the curves do not
/// yet tell the same story.
void map_plane(const Problem& plane, const Start& start, Diagram& diagram, Notes& notes);

}  // namespace hopfline::detail
