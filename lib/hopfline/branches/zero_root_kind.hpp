#pragma once

#include "hopfline/branches/critical_curve.hpp"

namespace hopfline::detail {

// What curves of folds and of branch points share. `kind` says which is meant.

/// Follows a curve on which zero is a root, with its cusps, zero-Hopf points and double zeros. The system of
/// `equations` is a CriticalSystem.
Curve follow_zero_root(const SteadySettings& settings, SteadyEquations& equations, BranchKind kind,
                       const Node& start, const std::any& hints);

/// Whether a curve of this kind leaves a special point.
bool starts_zero_root_curve(const SteadySettings& settings, BranchKind kind, const Curve& curve,
                            const Finding& finding);

}  // namespace hopfline::detail
