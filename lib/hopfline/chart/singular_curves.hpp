#pragma once

#include "hopfline/chart/critical_curves.hpp"

namespace hopfline::detail {

/// The curve on which an equilibrium dies out at a 0/0, as with a ratio-dependent response. The equations
/// have no value there, so it is followed where the dying state is 1e-7 of its usual size.
std::optional<Curve> trace_singular_extinction(const TraceSettings& settings, SteadyState& state,
                                               const Seed& seed);

}  // namespace hopfline::detail
