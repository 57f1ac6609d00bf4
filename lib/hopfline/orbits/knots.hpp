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

/// A mesh that is at least as fine everywhere, with a break at each knot. If they `may_slide`, it has spare
/// breaks at each end for those that are about to come round from the other.
Mesh refined_at(const Mesh& mesh, std::span<const double> knots, bool may_slide);

/// Moves as few breaks as little as will put one on each knot. The number of unknowns stays, and knots may
/// pass each other, appear and vanish. Throws TooLarge if the breaks are too few.
Mesh moved_onto(const Mesh& mesh, std::span<const double> knots);

/// Whether each knot has only moved a little, and none has come, gone or passed the start.
bool correspond(std::span<const double> knots, std::span<const double> others);

/// The mesh with its knots moved and all between them in proportion, if they correspond.
Mesh stretched(const Mesh& mesh, std::vector<double> from, std::vector<double> to);

/// `mesh` for a new orbit at these parameters, which keeps its size if that `is_fixed`.
Mesh fitted_to(const Mesh& mesh, const Forcing& forcing, Forcing::Parameters parameters, bool is_fixed);

}  // namespace hopfline::detail
