#pragma once

#include "hopfline/equilibria/steady_state.hpp"

namespace hopfline::detail {

/// Finds an equilibrium from a guess that may be poor, at fixed parameters.
///
/// This is damped Newton with Deuflhard's monotonicity test. It is not left to KINSOL because each component
/// must converge relative to itself: near a 0/0 the residual and the step both vanish with the state, and
/// only that test tells such a point from an equilibrium.
class EquilibriumSolver {
 public:
  enum class Outcome { found, not_differentiable, not_found };

  explicit EquilibriumSolver(SteadyState& state) : state_(state), lu_(state.layout().pattern) {}

  /// Changes the states of u. A component far below its `typical` size becomes exactly zero.
  Outcome solve(Vector& u, const Vector& typical);
  /// Whether f_x is singular at u, to within the accuracy of a double root.
  bool is_singular(const Vector& u, const Vector& typical);

 private:
  void factor(const Vector& sizes);
  void newton_step(Vector& step);

  SteadyState& state_;
  Lu<double> lu_;
  Vector row_scales_;
};

}  // namespace hopfline::detail
