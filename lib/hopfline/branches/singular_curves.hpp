#pragma once

#include "hopfline/branches/critical_curves.hpp"

// Curves of branch points on which the usual defining system is singular, and a regular curve runs close by.
namespace hopfline::detail {

/// The curve on which an equilibrium dies out at a 0/0, as with a ratio-dependent response. The equations
/// have no value there, so it is followed where the dying state is 1e-7 of its usual size.
std::optional<Curve> trace_singular_extinction(const TraceSettings& settings, SteadyState& state,
                                               const Seed& seed);

/// The zero root is multiple, as symmetry makes it on a ring. The curve is followed where that root is just
/// below zero, and each point is then extrapolated to zero.
std::optional<Curve> trace_multiple_branch_points(const TraceSettings& settings, SteadyState& state,
                                                  const Seed& seed);

}  // namespace hopfline::detail
