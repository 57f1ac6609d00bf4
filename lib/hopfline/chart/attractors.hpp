#pragma once

#include <vector>

#include "hopfline/problem/problem.hpp"
#include "hopfline/results.hpp"

namespace hopfline::detail {

using Attractors = std::vector<Attractor>;

/// What a branch holds between two neighbouring points, of which one may be where a species dies out.
Attractor attractor_between(const Problem& problem, const Point& from, const Point& to);

/// By kind, and then by the states that are present.
void sort_attractors(Attractors& attractors);

}  // namespace hopfline::detail
