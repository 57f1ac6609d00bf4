#pragma once

#include <optional>
#include <string>

#include "hopfline/orbits/orbit_kind.hpp"

namespace hopfline::detail {

/// Judges from the orbits so far whether a branch nears an end that steps can only approach.
class OrbitEnds {
 public:
  OrbitEnds(const Problem& problem, const Birth& birth, const Curve& curve)
      : problem_(problem), birth_(birth), points_(curve.branch.points) {}

  /// The period grows while the parameter and the orbit's extent have all but stopped, as near a homoclinic
  /// orbit. The test is milder `is_at_limit` of the accuracy.
  [[nodiscard]] bool period_diverges(bool is_at_limit) const;
  /// The birth is degenerate, and the parameter has not moved since.
  [[nodiscard]] bool is_neutral_family() const;

 private:
  const Problem& problem_;
  const Birth& birth_;
  const std::vector<Point>& points_;
};

}  // namespace hopfline::detail
