#pragma once

#include <optional>
#include <string>

#include "hopfline/equilibria/steady_state.hpp"
#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

/// A one-parameter group of motions of the states that maps solutions to solutions.
struct Symmetry {
  std::string message;           ///< What it is, what follows from it, and how to remove it.
  bool has_fixed_point = false;  ///< Equilibria that it leaves in place may still be isolated.
};

/// A shift, a rotation or a scaling, in a nonlinear model of up to 12 states.
///
/// The motion x ↦ x + ε (G x + g) is a symmetry if Σ_j A_j (G x(t − τ_j) + g) = G f on every history. That is
/// linear in G and g, so a few histories round `guess` give all of them as a null space.
std::optional<Symmetry> find_symmetry(const Problem& problem, SteadyState& state, const Vector& guess);

}  // namespace hopfline::detail
