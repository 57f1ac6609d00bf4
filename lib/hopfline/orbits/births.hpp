#pragma once

#include <optional>
#include <vector>

#include "hopfline/continuation/curve.hpp"
#include "hopfline/equilibria/scale.hpp"
#include "hopfline/orbits/orbit_system.hpp"

namespace hopfline::detail {

/// What the orbits of one family are measured against.
struct OrbitScale {
  /// Whether a population is negative, though the user has not asked for that with a box. Such orbits mean
  /// nothing, and are often extremely unstable.
  [[nodiscard]] bool is_negative(ConstVectorView lowest) const {
    return (lowest.head(populations).array() < -accuracy::same_point * states.head(populations).array())
        .any();
  }

  Vector states;
  Vector largest;         ///< As in `FamilyScale`.
  Index populations = 0;  ///< So many of the first states are.
};

/// For the unknowns of `OrbitSystem::at_time_zero`, near u.
Scaling scaling_at_time_zero(const Problem& problem, const OrbitScale& scale, const Vector& u);

/// Where a branch of orbits starts.
struct Birth {
  /// The first two have zero amplitude, a period doubling when it is traversed twice, and their branches lead
  /// one way. The others lie within a branch.
  enum class Origin { hopf, period_doubling, branch_point, cycle };

  Origin origin;
  Snapshot orbit;
  OrbitScale scale;
  std::optional<bool> is_subcritical{};
  bool is_stable = false;  ///< Of a bifurcation of orbits: no other multiplier is outside the circle.

  int doublings = 0;  ///< How many lie on the way here from a Hopf point or a cycle.

  [[nodiscard]] double period() const { return period_of(orbit.node.u); }
  [[nodiscard]] double parameter() const { return parameter_of(orbit.node.u); }
  /// In the parameter and the period, each relative.
  [[nodiscard]] double distance_to(const Problem& problem, double other_parameter,
                                   double other_period) const {
    return std::abs(parameter() - other_parameter) / problem.width(0) + std::abs(period() / other_period - 1);
  }
  /// The end that a branch has here, if it leads one way.
  [[nodiscard]] std::optional<End> end() const;
};

inline constexpr int usual_degree = 7;
/// How far an extrapolated end may be from the birth that it is. Extrapolation starts at a distance of 1%.
inline constexpr double gap_to_birth = 2e-3;

/// An orbit from which another branch or a curve can start.
struct Landmark {
  BranchKind kind;  ///< Of the curve on which it lies in a plane, or `orbits` if it is an ordinary one.
  Point point;
  Snapshot orbit;
  OrbitScale scale;
};

/// The equilibrium as an orbit, with Re(q exp(iωt)) as its tangent.
Birth hopf_birth(const Problem& problem, const FamilyScale& scale, const Finding& hopf);

/// At the point u of the branch from `parent`.
Birth doubling_birth(OrbitSystem& system, const Vector& u, const Birth& parent);

/// A guess for the orbit of half the period, from one that has all but shrunk to that.
Birth halved(const OrbitSystem& system, const Vector& u, const OrbitScale& scale);

/// The orbits a short way to each side of one at a bifurcation, on its own branch.
std::vector<Birth> orbits_beside(const Problem& problem, const Birth& critical);

/// `crossing` is a branch point with the tangent of the branch that found it. Turns that into the tangent of
/// the other branch. False if there is none to be found.
bool turn_to_other_branch(const Problem& problem, Birth& crossing);

}  // namespace hopfline::detail
