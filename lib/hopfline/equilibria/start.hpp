#pragma once

#include "hopfline/equilibria/scale.hpp"
#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

/// The equilibrium that the user means, as u = (x, varied parameters).
struct Start {
  Vector u;
  FamilyScale scale;
};

/// Solves near the start values, at the file's own parameters if they belong there, and carries the result to
/// the problem's parameters by continuation. Throws NumericalFailure.
Start find_start(const Problem& problem, Notes& notes);

/// The start values with the problem's varied parameters appended.
Vector start_guess(const Problem& problem);

/// Whether the states look like populations: some start above zero and none below, and the model keeps them
/// so.
bool is_population(const Problem& problem, SteadyState& state, const Vector& guess);

/// Whether the states are populations that the user has given no box. Negative ones are not meaningless if
/// they mirror the positive ones, as in a network of neurons that excite each other.
bool has_meaningless_negative_part(const Problem& problem);

/// Warns if such populations are negative at the start or on these branches, whose stability then says
/// nothing.
void note_negative_populations(const Problem& problem, const Start& start, std::span<const Branch> branches,
                               Notes& notes);

}  // namespace hopfline::detail
