#pragma once

#include "hopfline/proof/arc.hpp"
#include "hopfline/proof/crossing.hpp"

namespace hopfline::detail::proof {

/// Proves that all along a piece no root lies on the imaginary axis, but at the crossings given.
///
/// It covers the piece and all frequencies with boxes, each of which holds no root or one of those alone.
/// Throws Unproved, with the place where that fails.
void exclude_other_crossings(const Equilibria& branch, const Piece& piece, const std::vector<Crossing>& known,
                             const Describe& describe);

}  // namespace hopfline::detail::proof
