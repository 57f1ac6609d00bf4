#pragma once

#include <optional>

#include "hopfline/problem/problem.hpp"
#include "hopfline/results.hpp"

namespace hopfline::detail {

/// Compares orbits by their parameters, periods and extremes, which depend on no mesh and no phase.
class OrbitGauge {
 public:
  /// On a homoclinic curve only the parameters count: the period is arbitrary, and the loops of a figure of
  /// eight are one curve.
  OrbitGauge(const Problem& problem, const Vector& state_sizes, BranchKind kind)
      : problem_(problem), state_sizes_(state_sizes), has_shape_(kind != BranchKind::homoclinic) {}

  /// The share of the way between two neighbours on a curve at which it passes `point`, if it does.
  [[nodiscard]] std::optional<double> passage(const Point& from, const Point& to, const Point& point) const;
  [[nodiscard]] bool lies_on(const Branch& curve, const Point& point) const;

 private:
  const Problem& problem_;
  const Vector& state_sizes_;
  bool has_shape_;
};

}  // namespace hopfline::detail
