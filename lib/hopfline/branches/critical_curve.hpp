#pragma once

#include <vector>

#include "hopfline/branches/critical_system.hpp"
#include "hopfline/branches/steady_kind.hpp"

namespace hopfline::detail {

/// A kind of curve in the plane along which an equilibrium has a critical root. Each is defined in a file of
/// its own, and has a row in the table of chart/equilibrium_family.cpp.
struct CriticalCurve {
  BranchKind kind;
  /// How many of its last unknowns are frequencies, which are compared relative to themselves.
  Index frequencies;
  /// The curves of this kind that leave a special point of `curve`, which is a line or any curve in the
  /// plane.
  std::vector<Seed> (*seeds_at)(const SteadySettings& settings, const Curve& curve, const Finding& finding);
  /// The curve through a seed, with its codimension-two points. It has no points if there is none.
  Curve (*trace)(const SteadySettings& settings, const Seed& seed);
};

/// A seed at a special point of `curve`, with these further unknowns. Only one that a line has crossed is
/// sure to have a curve.
Seed seed_at(const Problem& problem, BranchKind kind, const Curve& curve, const Finding& finding,
             std::initializer_list<double> further);

/// Corrects a seed onto the curve of `equations`, and calls `follow` there if that is within the window.
Curve trace_from_seed(const Problem& problem, SteadyEquations& equations, const Seed& seed,
                      const std::function<Curve(const Node&)>& follow);

}  // namespace hopfline::detail
