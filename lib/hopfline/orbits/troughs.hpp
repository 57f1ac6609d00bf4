#pragma once

#include "hopfline/orbits/mesh.hpp"
#include "hopfline/problem/coordinates.hpp"
#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

/// The coordinates for an orbit that is given in `present`, which they may be.
///
/// A state is taken in its logarithm while it falls far below its peak, if its equation keeps it from zero.
/// One that is merely about to change its sign stays as it is.
SharedCoordinates suitable_coordinates(const Problem& problem, const SharedCoordinates& present,
                                       const Mesh& mesh, const Vector& u);

/// Rewrites a point and its tangent, both of which begin with a profile.
void convert(const Coordinates& from, const Coordinates& to, Vector& u, Vector& tangent);

/// A profile in the user's variables.
Matrix in_states(const Coordinates& coordinates, Matrix profile);

}  // namespace hopfline::detail
