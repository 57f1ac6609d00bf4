#pragma once

#include "hopfline/orbits/orbit_system.hpp"
#include "hopfline/problem/coordinates.hpp"
#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

/// The coordinates for an orbit, which may be those that it has.
///
/// A state is taken in its logarithm while it falls far below its peak, or fades as a whole, if its equation
/// keeps it from zero. One that is merely about to change its sign stays as it is.
SharedCoordinates suitable_coordinates(const Problem& problem, const Snapshot& orbit,
                                       const Vector& usual_sizes);

/// A profile in the user's variables.
Matrix in_states(const Coordinates& coordinates, Matrix profile);

}  // namespace hopfline::detail
