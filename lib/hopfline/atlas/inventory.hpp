#pragma once

#include <span>
#include <vector>

#include "hopfline/chart/attractors.hpp"
#include "hopfline/continuation/curve.hpp"

namespace hopfline::detail {

/// A solution at one value of the parameter, known by the neighbours on its branch.
struct Specimen {
  [[nodiscard]] int unstable() const { return std::max(from->unstable, to->unstable); }
  /// Whether a solution at that value is this one, as far as the neighbours can tell. A period of zero
  /// matches any, and a phase matches its copies.
  [[nodiscard]] bool is_like(const Point& other, const FamilyScale& scale) const;
  /// Interpolated, with only the state or the period and the extremes.
  [[nodiscard]] Point estimate() const;

  const Curve* curve;
  const Point* from;
  const Point* to;
  double share;  ///< Of the way between them.
};

/// Each solution once, though two branches may overlap.
std::vector<Specimen> specimens_at(std::span<const Curve> curves, double value, const FamilyScale& scale);

/// Whether its orbits have the period of a forcing, and so take the place of equilibria.
bool is_response(const Curve& curve);

/// Adds the values of the parameter at which a stable orbit or any equilibrium appears, or changes its count.
void add_cuts(std::span<const Curve> curves, std::vector<double>& cuts);

}  // namespace hopfline::detail
