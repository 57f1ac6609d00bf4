#pragma once

#include <memory>
#include <vector>

#include "hopfline/orbit_curves/orbit_sheet.hpp"
#include "hopfline/orbits/births.hpp"

namespace hopfline::detail {

/// Within this distance of ±1 two multipliers may be a Jordan block, of which each is ill-conditioned.
inline constexpr double cluster_radius = 0.05;

/// What singles out a curve on the sheet of orbits: one equation fewer than the sheet has dimensions.
class OrbitCondition {
 public:
  virtual ~OrbitCondition() = default;

  /// At a point of the sheet. Not finite where it is not defined.
  virtual Vector values(OrbitSheet& sheet, const Vector& u) = 0;
  /// Prepares for a step from `node`, on which the sheet is centred. Returns true if it moved the node.
  virtual bool adapt(OrbitSheet& /*sheet*/, Node& /*node*/, bool /*may_move*/) { return false; }
  /// The multipliers that it holds on the unit circle, beside the trivial one.
  [[nodiscard]] virtual std::vector<Complex> critical(const Floquet& multipliers) const = 0;
  /// How far the curve lies from the true one, as a share of the window, beyond the error of the mesh.
  [[nodiscard]] virtual double error() const { return 0; }
  /// Whether `adapt` has yet to bring that error down.
  [[nodiscard]] virtual bool is_lagging() const { return false; }
};

/// For the curve through a landmark.
std::unique_ptr<OrbitCondition> condition_for(const Problem& problem, const Landmark& start);

/// Whether the sheet is singular along that curve, so that u needs the unknown ε.
bool needs_unfolding(const Problem& problem, const Landmark& start);

/// The two multipliers of a torus bifurcation. Their sum and their product stay smooth where they meet at ±1,
/// and go on as a real pair.
struct CriticalPair {
  /// The pair nearest to `expected` and its conjugate.
  CriticalPair(const Floquet& floquet, Complex expected);

  double product = 0;
  double cosine = 0;  ///< Half of their sum.
};

}  // namespace hopfline::detail
