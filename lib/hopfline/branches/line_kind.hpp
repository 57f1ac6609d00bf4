#pragma once

#include "hopfline/branches/steady_kind.hpp"

namespace hopfline::detail {

/// Follows equilibria in one parameter, from a node of `equations`, and finds their Hopf points, folds and
/// branch points. The branch ends where a continuum of equilibria begins.
Curve follow_line(const SteadySettings& settings, SteadyEquations& equations, const Node& start, Index moving,
                  const std::any& hints);

}  // namespace hopfline::detail
