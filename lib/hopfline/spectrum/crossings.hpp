#pragma once

#include <vector>

#include "hopfline/numerics/scalar.hpp"
#include "hopfline/spectrum/spectrum.hpp"

namespace hopfline::detail {

/// A root that crosses the imaginary axis once in a step, or meets it at one of its ends.
struct Crossing {
  Cubic<Complex> path;
  int multiplicity = 1;
  int change = 0;  ///< In the number of unstable roots.

  [[nodiscard]] bool is_real() const { return path.start.imag() == 0; }
  [[nodiscard]] Cubic<double> real_part() const {
    return {path.start.real(), path.end.real(), path.start_slope.real(), path.end_slope.real()};
  }
};

/// What a real root may do at zero besides crossing it plainly, since the curve has a branch point there.
enum class Leeway { none, touch, flat };

/// What the roots did in a step.
struct Passage {
  std::vector<Crossing> crossings;
  /// Whether `crossings` is certainly all, and accounts for the change in the count.
  bool certain = true;
  /// Whether some root stays on the axis.
  bool neutral = false;
  /// Whether a real root used its leeway, and the change in the count that came of it.
  std::optional<int> touch;
};

/// One end of a step: its roots, and the factor from their velocities to slopes in the step's own [0, 1].
struct StepEnd {
  const Spectrum& spectrum;
  double speed;
};

/// Pairs the roots at the ends of a step, and interpolates each. A count cannot see a root that leaves and
/// returns, or one that leaves as another enters; the interpolants, widened by their error, can.
Passage compare(StepEnd from, StepEnd to, Leeway leeway);

}  // namespace hopfline::detail
