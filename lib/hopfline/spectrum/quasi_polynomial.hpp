#pragma once

#include <vector>

#include "hopfline/results.hpp"
#include "hopfline/spectrum/characteristic_matrix.hpp"

// What authors derive by hand for small models.
namespace hopfline::detail {

/// det Δ(λ) term by term, ordered by delay and then by falling power. Empty if the model is not small.
std::vector<CharacteristicTerm> expand_determinant(const CharacteristicMatrix& matrix);

/// For a quasi-polynomial with one delay: every frequency at which roots cross as that delay alone changes.
std::vector<DelayCrossing> delay_crossings(const std::vector<CharacteristicTerm>& terms);

}  // namespace hopfline::detail
