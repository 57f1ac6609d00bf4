#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "hopfline/spectrum/characteristic_matrix.hpp"

namespace hopfline::detail {

/// The relative accuracy asked of Arnoldi's method, whose values only have to start Newton's.
inline constexpr double arnoldi_accuracy = 1e-5;

/// Approximates the roots right of a line by shift-invert Arnoldi on the collocated generator, which is never
/// formed: one step is one sparse solve with Δ(σ).
///
/// A shift finds the roots near it, so shifts are added until their discs cover the region or `take`, which
/// gets each shift's values, returns true. The values are only guesses, since Spectra can report wrong ones.
/// `crowd` is a place on the line beside which many may lie close together.
void arnoldi_roots(CharacteristicMatrix& matrix, double right_of, int expected, int effort,
                   const std::function<bool(const std::vector<Complex>&)>& take,
                   std::optional<Complex> crowd = {});

}  // namespace hopfline::detail
