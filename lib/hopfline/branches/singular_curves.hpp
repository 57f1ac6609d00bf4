#pragma once

#include "hopfline/branches/critical_curve.hpp"

namespace hopfline::detail {

/// The curve through a seed from a line, if the usual system for branch points is singular on it. A regular
/// curve that runs close by is followed in its place.
///
/// - Where an equilibrium dies out at a 0/0, as with a ratio-dependent response, the equations have no value.
///   The curve is followed where the dying state is 1e-7 of its usual size.
/// - Where the zero root is multiple, as symmetry makes it on a ring, the curve is followed where that root
///   is just below zero, and each point is then extrapolated to zero.
std::optional<Curve> trace_singular_branch_points(const SteadySettings& settings, const Seed& seed);

}  // namespace hopfline::detail
