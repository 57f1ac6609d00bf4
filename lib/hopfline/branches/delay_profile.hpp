#pragma once

#include <optional>
#include <vector>

#include "hopfline/branches/steady_kind.hpp"

// Where a parameter is a pure delay τ, the equilibria and their coefficients do not depend on it. So the
// crossing frequencies along one line in the other parameter tell the unstable count in the whole plane.
namespace hopfline::detail {

/// The roots ±iω lie on the axis wherever ωτ − θ is a whole number of turns.
struct Frequency {
  double omega = 0;
  double theta = 0;
  int change = 0;  ///< In the unstable count, as τ grows past such a place.

  [[nodiscard]] double turns(double delay) const { return (omega * delay - theta) / full_turn; }
  [[nodiscard]] double delay(double turns) const { return (full_turn * turns + theta) / omega; }
};

/// One equilibrium at all delays.
struct DelaySample {
  Vector u;
  std::vector<Frequency> frequencies{};
  int base = 0;  ///< The unstable count where each frequency is in its first turn.

  [[nodiscard]] int unstable(double delay) const;
  /// How many Hopf points there are in a range of delays.
  [[nodiscard]] int crossings(const Range& delays) const;
};

/// Neighbouring samples with the same `base` and with their frequencies in the same order, between which all
/// is linear to within 0.2% of the window.
using DelayRun = std::vector<DelaySample>;

/// The runs along a line. Between two, a frequency appears or vanishes or a root passes zero, in a gap of
/// about `resolution` of the range.
using DelayProfile = std::vector<DelayRun>;

/// The varied parameter that is the only delay of a small autonomous model, and enters nothing else.
std::optional<Index> pure_delay(const Problem& problem);

/// For a line of equilibria along the other parameter. Nothing if the frequencies are in doubt along a
/// stretch of it, or cost more than the roots would.
std::optional<DelayProfile> delay_profile(const SteadySettings& settings, const Curve& line);

}  // namespace hopfline::detail
