#pragma once

#include <optional>
#include <span>

#include "hopfline/continuation/curve.hpp"
#include "hopfline/orbits/mesh.hpp"
#include "hopfline/problem/coordinates.hpp"
#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

/// Where a branch of orbits has zero amplitude: a Hopf point, or a period doubling traversed twice.
struct Birth {
  End kind = End::hopf;
  SharedCoordinates coordinates;
  Mesh mesh;
  Node node;
  Vector state_sizes;
  Vector largest_sizes;  ///< As in `FamilyScale`.

  std::optional<bool> is_subcritical{};

  [[nodiscard]] double period() const { return node.u[node.u.size() - 2]; }
  [[nodiscard]] double parameter() const { return node.u[node.u.size() - 1]; }
};

struct OrbitBranch {
  Curve curve;
  std::optional<std::size_t> absorbed;  ///< The birth into which it shrank.
  std::vector<Birth> doublings;
};

/// Follows the orbits from `births[index]`, with their multipliers and bifurcations.
OrbitBranch trace_orbits(const Problem& problem, std::span<const Birth> births, std::size_t index,
                         double longest_change);

}  // namespace hopfline::detail
