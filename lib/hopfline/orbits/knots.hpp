#pragma once

#include <span>
#include <vector>

#include "hopfline/orbits/mesh.hpp"
#include "hopfline/problem/forcing.hpp"

// A polynomial keeps its order only where the solution is smooth, so each knot of a forcing is a break of the
// mesh.
namespace hopfline::detail {

/// The equations are evaluated this much before each node, in periods. A node on a jump then sees the side on
/// which its interval lies.
inline constexpr double lead_on_jumps = 10 * accuracy::located;

/// Those inside an orbit of so many periods of the forcing, strictly ascending in (0, 1).
std::vector<double> knots_of_orbit(const Forcing& forcing, Forcing::Parameters parameters, int multiple);

/// A mesh that is at least as fine everywhere, with a break at each knot.
Mesh refined_at(const Mesh& mesh, std::span<const double> knots);

/// Moves as few breaks as little as will put one on each knot. The number of unknowns stays, and knots may
/// pass each other, appear and vanish. Throws TooLarge if the breaks are too few.
Mesh moved_onto(const Mesh& mesh, std::span<const double> knots);

/// `mesh` for a new orbit at these parameters, which keeps its size if that `is_fixed`.
Mesh fitted_to(const Mesh& mesh, const Forcing& forcing, Forcing::Parameters parameters, bool is_fixed);

}  // namespace hopfline::detail
