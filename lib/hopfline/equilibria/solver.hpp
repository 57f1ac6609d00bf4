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

  /// Changes the states of u. A component far below its `typical` size becomes exactly zero, if the equations
  /// allow.
  Outcome solve(Vector& u, Vector typical);
  /// Whether f_x is singular at u to within rounding, or far nearer to it than a little way off in the states
  /// and the parameters. No scaling can tell that at u alone: a row that vanishes looks regular, and a fast
  /// reaction singular. `sizes` are those of the states, and then of any parameters that may move.
  bool is_singular(const Vector& u, const Vector& sizes);
  /// Whether other equilibria lie as close to the one near u as one likes, at the same parameters.
  bool lies_on_continuum(Vector u, const Vector& sizes, double rate);

 private:
  void factor(const Vector& sizes);
  void newton_step(Vector& step);
  [[nodiscard]] bool cancels_residual(const Vector& step) const;

  /// Moves u onto the equilibria nearby by implicit Euler steps, which unlike Newton's need no regular
  /// Jacobian.
  bool settle(Vector& u, const Vector& sizes, double rate);
  bool levels_off(const Vector& u, const Vector& sizes);
  /// A right side of the size of the rows last factored.
  [[nodiscard]] Vector probe() const;
  double response_to(Vector right_side, const Vector& sizes);

  SteadyState& state_;
  Lu<double> lu_;
  Vector row_scales_;
};

}  // namespace hopfline::detail
