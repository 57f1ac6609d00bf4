#pragma once

#include <vector>

#include "hopfline/equilibria/scale.hpp"
#include "hopfline/problem/problem.hpp"
#include "hopfline/results.hpp"

namespace hopfline::detail {

using Attractors = std::vector<Attractor>;

/// What a branch holds between two neighbouring points, of which one may be where a species dies out.
Attractor attractor_between(const Problem& problem, const Point& from, const Point& to);

/// Whether an equilibrium with no unstable root attracts what starts near it in the box. With a root that
/// stays at zero, as at the origin under an Allee effect, its normal form decides.
bool attracts(const Problem& problem, const FamilyScale& scale, const Point& equilibrium);

/// Whether two sorted lists differ at most in how their members were found.
bool are_alike(const Attractors& a, const Attractors& b);

/// By kind, and then by the states that are present.
void sort_attractors(Attractors& attractors);

}  // namespace hopfline::detail
