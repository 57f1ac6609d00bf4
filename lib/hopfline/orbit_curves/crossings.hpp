#pragma once

#include <vector>

#include "hopfline/continuation/step.hpp"
#include "hopfline/orbit_curves/critical_orbits.hpp"

namespace hopfline::detail {

/// The multipliers of an orbit on a curve, parted into those that the curve holds and the rest.
struct PartedMultipliers {
  PartedMultipliers() = default;
  PartedMultipliers(CriticalOrbitSystem& system, const Vector& u);

  /// Of those that decide the curve, as far as the trivial multiplier tells.
  [[nodiscard]] double error() const;

  Floquet all;
  std::vector<Complex> critical;
  Floquet rest;  ///< Its `others` are without the critical ones.
};

/// A point of codimension two on a curve of orbits.
struct OrbitJunction {
  Located at;
  SpecialType type;
  std::string classification{};
  std::optional<BranchKind> other_curve{};  ///< Which passes through it too.
  bool is_end = false;
};

/// Adds those of a step. Returning false asks for a shorter one.
bool find_junctions(BranchKind kind, CriticalOrbitSystem& system, const Step& step,
                    const PartedMultipliers& before, const PartedMultipliers& after,
                    std::vector<OrbitJunction>& found);

}  // namespace hopfline::detail
