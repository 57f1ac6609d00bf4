#pragma once

#include <array>

#include "hopfline/continuation/defining_system.hpp"

namespace hopfline::detail {

/// Improves a guess that extends the cubic of the last step, by the quintic through the last three nodes,
/// oldest first. Leaves it as it is where the curve is not smooth enough for that.
void sharpen_guess(const std::array<const Node*, 3>& nodes, const Scaling& scaling, Vector& guess);

}  // namespace hopfline::detail
