#pragma once

#include <optional>
#include <span>

#include "hopfline/continuation/curve.hpp"
#include "hopfline/orbits/births.hpp"

namespace hopfline::detail {

/// The longest change of the parameter in a step, as a share of its range, unless more points are asked for.
inline constexpr double usual_orbit_change = 0.02;

struct OrbitBranch {
  Curve curve;
  std::vector<std::size_t> absorbed;  ///< The births into which it shrank.
  std::vector<Birth> offspring;       ///< With `switch_branches`: its period doublings and branch points.
  double effort = 0;                  ///< As by `OrbitSystem::effort`.
};

/// Follows the orbits from `start`, with their multipliers and bifurcations. They may end at one of `births`.
OrbitBranch trace_orbits(const Problem& problem, const Birth& start, std::span<const Birth> births,
                         double longest_change);

}  // namespace hopfline::detail
