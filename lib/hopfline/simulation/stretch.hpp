#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "hopfline/simulation/integrator.hpp"
#include "hopfline/simulation/window.hpp"

namespace hopfline::detail {

// Enough to show the range of an irregular motion, and to tell a torus from weak chaos or a slow approach to
// a cycle.
inline constexpr std::size_t maxima_of_chaos = 60;
inline constexpr std::size_t maxima_of_torus = 400;

/// How the perturbation grows in a stretch.
struct Growth {
  // Logarithms of its growth. Along a cycle it swells and shrinks by up to the first. The second is a factor
  // of a million, more than any transient that starts above the tolerance can give.
  static constexpr double none = 2;
  static constexpr double lasting = 14;

  double exponent = 0;
  double total = 0;  ///< The logarithm, beyond that of the states' own growth.
  double late = 0;   ///< The same in the second half.
};

/// What a stretch of a long run shows.
struct Stretch {
  /// `unit` is the model's shortest time scale that is of note. `patience` is as in `Persistence`.
  [[nodiscard]] Behaviour behaviour(double unit, int patience) const;
  /// The common period of the states that repeat, if they have one.
  [[nodiscard]] std::optional<double> period() const;
  /// Whether every state is at rest or keeps to a trend, so that no perturbation is needed to judge it.
  [[nodiscard]] bool is_orderly() const;
  /// Whether a state stands exactly still or two move exactly alike. Then the run may be held in a subspace,
  /// and shows nothing of the stability across it.
  [[nodiscard]] bool may_be_confined() const;
  [[nodiscard]] std::size_t maxima_seen() const;

  std::vector<Motion> motions;
  double duration = 0;
  std::optional<Growth> growth;
  Vector peaks;
  bool is_last = false;  ///< The run ends with it, so it is judged on what there is.
  bool is_given_up = false;
};

/// Whether a run is not worth going on with.
using GivingUp = std::function<bool(const Integrator&)>;

/// Throws NumericalFailure.
Stretch run_stretch(Integrator& integrator, double until, bool is_last, const GivingUp& gives_up);

}  // namespace hopfline::detail
