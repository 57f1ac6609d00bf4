#pragma once

#include <vector>

#include "hopfline/results.hpp"
#include "hopfline/spectrum/characteristic_matrix.hpp"

// What authors derive by hand for small models.
namespace hopfline::detail {

inline constexpr Index most_states_expanded = 6;

/// det Δ(λ) term by term, ordered by delay and then by falling power. Empty if the model is not small.
std::vector<CharacteristicTerm> expand_determinant(const CharacteristicMatrix& matrix);

/// The frequencies at which roots cross as one delay alone changes. They are roots of a resultant.
struct CrossingFrequencies {
  std::vector<DelayCrossing> crossings;  ///< By their first delay.
  /// From 0 to 1. It vanishes where two of the resultant's other roots meet on the axis, as they do when a
  /// pair of frequencies appears.
  double clearance = 1;
  /// False if rounding may have hidden a frequency: the rates differ too widely, or a crossing is multiple.
  bool is_certain = true;
};

/// For a quasi-polynomial with one delay.
CrossingFrequencies crossing_frequencies(const std::vector<CharacteristicTerm>& terms);

}  // namespace hopfline::detail
