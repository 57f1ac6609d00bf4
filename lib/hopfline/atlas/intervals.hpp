#pragma once

#include <vector>

#include "hopfline/chart/attractors.hpp"

namespace hopfline::detail {

/// What the simulations at one value of the parameter have seen beyond the known branches.
struct SpotCheck {
  double place = 0;
  Attractors unlisted{};
  bool has_escape = false;
};

/// A part of a range with the same solutions throughout.
struct Interval {
  [[nodiscard]] double width() const { return high - low; }
  [[nodiscard]] double at(double share) const { return low + share * width(); }

  double low = 0;
  double high = 0;
  std::vector<int> unstable{};  ///< The count of each equilibrium.
  Attractors attractors{};
  Attractors neutral{};  ///< Those of them that are equilibria with a root that stays on the axis.
};

/// Where to simulate, in shares of the range.
struct ProbePlan {
  double spacing;                ///< The most between neighbours.
  double resolution;             ///< To which the edge of what only simulation shows is placed.
  double irregular_spacing = 1;  ///< The most between neighbours that both see irregular motion, or a locked
                                 ///< one that was not followed.
};

/// The places that are still due, for the intervals that the branches give and the probes so far, both in
/// order.
std::vector<double> due_places(const std::vector<Interval>& intervals, const std::vector<SpotCheck>& probes,
                               const ProbePlan& plan);

/// Adds what the probes have seen, each to the part of its interval that is nearest to it.
std::vector<Interval> with_probes(const std::vector<Interval>& intervals,
                                  const std::vector<SpotCheck>& probes);

}  // namespace hopfline::detail
