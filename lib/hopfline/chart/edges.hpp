#pragma once

#include "hopfline/results.hpp"

namespace hopfline::detail {

/// Whether the solved attractors are the same, and the others are not. No bifurcation then places the edge.
bool differ_only_by_simulation(const Region& a, const Region& b);

}  // namespace hopfline::detail
