#pragma once

#include "hopfline/branches/tracer.hpp"

namespace hopfline::detail {

/// A point on or near a Hopf, fold or branch-point curve, in the unknowns of that kind's defining system.
struct Seed {
  BranchKind kind = BranchKind::hopf;
  Vector u;
  Index held = 0;  ///< The unknown to try first to hold while it is corrected.
  std::optional<RootHints> hints{};
  Eigen::Vector2d across = Eigen::Vector2d::Zero();  ///< For a branch point: a direction across its curve.
  Vector line_tangent{};  ///< For a branch point: the tangent of the line on which it was found.
  int multiplicity = 1;
  Curve::Fit fit = Curve::Fit::loose;  ///< How closely a known curve must pass to make it needless.
  bool is_tentative = false;           ///< If no curve is found from it, nothing is amiss.
};

/// The curve through a seed, with its codimension-two points. It is empty for a branch point that does not
/// persist.
Curve trace_critical_curve(const TraceSettings& settings, const Seed& seed);

}  // namespace hopfline::detail
