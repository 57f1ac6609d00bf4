#pragma once

#include <optional>
#include <span>

#include "hopfline/continuation/curve.hpp"
#include "hopfline/orbits/births.hpp"

namespace hopfline::detail {

/// The longest change of the parameter in a step, as a share of its range, unless more points are asked for.
inline constexpr double usual_orbit_change = 0.02;

/// What an ordinary branch takes, as by `OrbitSystem::effort`.
inline constexpr double ordinary_effort = 5e3;

/// How far orbits are followed, and what is kept of them.
struct OrbitReach {
  double longest_change = usual_orbit_change;
  /// After this, a branch that is near an end of the model's own stops there.
  double fair_effort = 10 * ordinary_effort;
  double most_effort = 160 * ordinary_effort;  ///< After this, any branch does.
  /// If set, a branch ends once it has been unstable for this long, or where it is unstable and hard to
  /// follow.
  std::optional<double> unstable_effort{};
  /// For all that leave doublings and branch points, since orbits can double without end. Those that start
  /// stable come first, and may take twice as much.
  double switching_effort = 20 * ordinary_effort;
  int most_doublings = 4;
  bool leaves_unstable_orbits = true;  ///< Whether branches are followed from their bifurcations too.
  Listing listing = Listing::all;
  bool keeps_landmarks = false;  ///< In place of the profiles.
};

struct OrbitBranch {
  Curve curve;
  std::vector<std::size_t> absorbed;  ///< The births into which it shrank.
  std::vector<Birth> offspring;       ///< With `switch_branches`: its period doublings and branch points.
  /// Guesses for the orbits that it doubles, where it ends on one that is not known.
  std::vector<Birth> parents;
  double effort = 0;
  /// Its bifurcations, its stable orbits, and its ends at which the period diverges.
  std::vector<Landmark> landmarks;
};

/// Follows the orbits from `start`, with their multipliers and bifurcations. They may end at one of `births`.
OrbitBranch trace_orbits(const Problem& problem, const Birth& start, std::span<const Birth> births,
                         const OrbitReach& reach);

}  // namespace hopfline::detail
