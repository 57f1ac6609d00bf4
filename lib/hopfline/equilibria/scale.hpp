#pragma once

#include <vector>

#include "hopfline/equilibria/steady_state.hpp"
#include "hopfline/problem/phases.hpp"

namespace hopfline::detail {

// A model does not say in what units it is written. These functions read the sizes of its states, and its
// rate, from the equations, so that every tolerance can be relative. Each leaves `state` at u.

/// The fastest rate of the linearization at u, or beside u if it vanishes there.
double typical_rate(SteadyState& state, const Vector& u);

/// For each state, how far it must move from u for the nonlinear terms to matter, and at least its own size.
Vector nonlinear_sizes(SteadyState& state, const Vector& u);

/// The magnitudes of the states, with the nonlinear size in place of a zero.
Vector typical_sizes(SteadyState& state, const Vector& u);

/// The sizes against which a family of equilibria is measured.
struct FamilyScale {
  /// From an equilibrium u, and the start values that led to it.
  FamilyScale(SteadyState& state, const Vector& u, const Vector& start_values, Vector parameter_sizes);

  /// At u. A size follows its state down, but stays so far above it that one step can pass through zero.
  [[nodiscard]] Vector state_sizes(const Vector& u) const;
  /// The same, followed by those of the parameters.
  [[nodiscard]] Vector sizes(const Vector& u) const;

  /// A state is measured relative to itself down to this share of the size at which other equations feel it.
  static constexpr double negligible_influence = 1e-3;

  double rate;
  Vector states;
  Vector parameters;
  /// The largest that is usual for each state. One in the tail of a sigmoid can grow by any factor and still
  /// be small beside this.
  Vector largest;
  double time;  ///< The longer of the delay and the reciprocal of the rate.
  std::vector<Period> periods{};
};

/// u, with the states that are below this share of their size set to zero.
Vector without_traces(Vector u, const FamilyScale& scale, double share);

}  // namespace hopfline::detail
