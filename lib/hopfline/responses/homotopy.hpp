#pragma once

#include <optional>

#include "hopfline/orbits/births.hpp"
#include "hopfline/responses/averaged.hpp"

namespace hopfline::detail {

/// A constant profile over one period of the forcing, at these values of all parameters. Its tangent is that
/// of the last varied one.
Snapshot constant_response(const Problem& problem, const std::vector<double>& parameters,
                           const Vector& states);

/// The response into which `states` turn as the forcing is switched on, at the parameters of `averaged`.
///
/// It starts from the averaged equations, of which they must be an equilibrium. With a `pull`, it starts from
/// x′ = pull (states − x) instead, which needs no equilibrium and passes no resonance, but finds no saddle.
std::optional<Snapshot> switch_on_forcing(const Problem& problem, const Averaged& averaged,
                                          const Vector& states, const Vector& sizes,
                                          std::optional<double> pull = {});

}  // namespace hopfline::detail
