#pragma once

#include "hopfline/continuation/curve.hpp"
#include "hopfline/orbits/orbit_system.hpp"
#include "hopfline/results.hpp"

namespace hopfline::detail {

/// An orbit as a result.
Point orbit_point(const OrbitSystem& system, const Vector& u, const Floquet& multipliers);

/// The same for an orbit with `critical` multipliers on the circle, which are not counted as unstable.
Point critical_orbit_point(OrbitSystem& system, const Vector& u, int critical);

inline double error_of(const Point& point) { return point.orbit ? point.orbit->error : 0; }

inline int multiple_of(const Point& point) { return point.orbit ? point.orbit->multiple : 0; }

Point without_profile(Point point);

/// Warns if some orbit of a curve is less accurate than promised.
void note_accuracy(const Problem& problem, Curve& curve);

}  // namespace hopfline::detail
