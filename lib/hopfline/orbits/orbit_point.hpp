#pragma once

#include "hopfline/orbits/orbit_system.hpp"
#include "hopfline/results.hpp"

namespace hopfline::detail {

/// An orbit as a result.
Point orbit_point(const OrbitSystem& system, const Vector& u, const Floquet& multipliers);

/// The same for an orbit with `critical` multipliers on the circle, which are not counted as unstable.
Point critical_orbit_point(OrbitSystem& system, const Vector& u, int critical);

}  // namespace hopfline::detail
