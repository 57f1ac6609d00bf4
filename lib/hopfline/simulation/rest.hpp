#pragma once

#include <optional>
#include <vector>

#include "hopfline/simulation/dynamics.hpp"

namespace hopfline::detail {

/// Whether a constant history at `start` never moves.
bool is_at_rest(const Problem& problem, const std::vector<double>& parameters, const Vector& start);

/// The rightmost root of the equilibrium, at `states`, on which a run has come to rest. With `only_unstable`,
/// that is cheaper, and gives nothing if it is stable. Nothing either where the equations are singular.
std::optional<Complex> root_at_rest(const Dynamics& dynamics, Vector states, bool only_unstable);

/// Under forcing no root tells that. This is the rate at which a perturbation grows in a new run from there,
/// which lasts twice `duration`. Nothing where the equations are singular.
std::optional<double> growth_at_rest(const Dynamics& dynamics, Vector states, double duration);

}  // namespace hopfline::detail
