#pragma once

#include <array>
#include <vector>

#include "hopfline/equilibria/solver.hpp"
#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

struct Box {
  Vector low;
  Vector high;

  /// A point on the edge is inside.
  [[nodiscard]] bool contains(const Vector& u) const { return contains(u, low.size()); }
  /// In the first so many states.
  [[nodiscard]] bool contains(const Vector& u, Index count) const;
  /// By the factor `widening`, within `allowed`.
  [[nodiscard]] Box widened(const Box& allowed) const;
};

/// The factor by which a box grows when it may be too small. The starts of one search cover that many decades
/// well.
inline constexpr double widening = 1e4;

/// The usual sizes of the states, and those at which the nonlinear terms rule.
std::array<Vector, 2> telling_sizes(SteadyState& state, const Vector& guess);

/// Whether no state at zero is pushed below it, on some positive histories of these sizes.
bool keeps_states_positive(const SteadyState& state, const std::array<Vector, 2>& sizes);

/// The problem's box, with each phase held to the turn round `guess`.
Box box_of_one_turn(const Problem& problem, const Vector& guess);

/// That box where it is finite. Elsewhere it reaches well beyond `guess`, and starts at 0 if the
/// model keeps positive states positive.
Box search_box(const Problem& problem, SteadyState& state, const Vector& guess,
               bool may_be_population = true);

struct SearchResult {
  std::vector<Vector> equilibria;  ///< In lexicographic order.
  Notes notes;
  std::vector<Vector> regular{};  ///< Those at which the Jacobian is not singular.
};

/// Newton's method from points spread over the box, both evenly and over many decades, and over its planes of
/// zeros. It starts with `first_round` points, and doubles them until a round finds nothing new.
SearchResult search(const Problem& problem, SteadyState& state, const Vector& guess, const Box& box,
                    int first_round);

/// A thorough search. Where the problem's box is infinite, `box` grows to hold what wider searches find.
SearchResult search_and_widen(const Problem& problem, SteadyState& state, const Vector& guess, Box& box);

}  // namespace hopfline::detail
