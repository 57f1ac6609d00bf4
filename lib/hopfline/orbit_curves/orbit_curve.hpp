#pragma once

#include <span>
#include <vector>

#include "hopfline/continuation/tracer.hpp"
#include "hopfline/orbits/births.hpp"

namespace hopfline::detail {

struct OrbitCurveSettings : TraceSettings {
  std::span<const SpecialPoint> junctions;  ///< The special points of equilibria, at which a curve may end.
  // In the units of `work_done`, for each direction.
  std::int64_t most_work;
  /// Since the curve last had a stable side. Without it, one that has none is followed like any other.
  std::optional<std::int64_t> unstable_work;
};

struct OrbitCurve {
  Curve curve;
  std::vector<Landmark> landmarks;    ///< Where other curves meet it.
  std::vector<Landmark> stable_side;  ///< Its own orbits, where no other multiplier is outside the circle.
};

/// Follows the bifurcation of an orbit through the plane. `start` is in the unknowns of two parameters, and
/// its tangent is that of the parameter to hold while it is corrected. The curve has no points if that fails.
OrbitCurve trace_orbit_curve(const OrbitCurveSettings& settings, Landmark start);

/// The orbit near `landmark` at which its curve crosses a line, in the unknowns of the line. The parameter
/// `moving` changes along the line, and the other is at `level`.
std::optional<Birth> crossing_with_line(const Problem& plane, Landmark landmark, const Problem& line,
                                        Index moving, double level);

/// A landmark on a line, in the unknowns of the whole plane. The parameter `moving` changes along the line,
/// and the other is at `level`.
Landmark lifted(const Problem& plane, Landmark landmark, Index moving, double level);

}  // namespace hopfline::detail
