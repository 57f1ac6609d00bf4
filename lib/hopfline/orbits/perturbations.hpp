#pragma once

#include "hopfline/orbits/collocation.hpp"
#include "hopfline/spectrum/characteristic_matrix.hpp"

namespace hopfline::detail {

/// The highest frequencies among an orbit's slowly decaying perturbations.
struct PerturbationFrequencies {
  double listed = 0;    ///< Of those whose multipliers are listed, or soon may be.
  double critical = 0;  ///< Of those near the unit circle or outside it.
};

/// Collocation damps what its mesh does not resolve, so these cannot be read from the multipliers. They are
/// those of the linearization with its coefficients averaged over the period, which is right for fast modes.
/// Any below `resolved` may be overestimated.
PerturbationFrequencies perturbation_frequencies(const Collocation& collocation, double resolved);

/// For each interval, a bound on those frequencies from the coefficients there, and at most `highest`.
Vector local_frequencies(const Collocation& collocation, double highest);

/// The same for an orbit of this period whose averaged linearization `matrix` holds.
PerturbationFrequencies perturbation_frequencies(const CharacteristicMatrix& matrix, double period,
                                                 double resolved);

}  // namespace hopfline::detail
