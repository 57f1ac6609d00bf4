#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "hopfline/continuation/curve_kind.hpp"

namespace hopfline::detail {

/// What to trace a curve with.
struct TraceSettings {
  const Problem& problem;
  const std::vector<std::vector<double>>& marks;  ///< For each varied parameter.
  double longest_change;                          ///< In a step, as a fraction of a parameter's range.
  /// Special points only have to seed other curves: they are located roughly, and get no coefficients.
  bool is_survey = false;
  double first_length = infinity;  ///< If shorter than is usual for the kind of curve.
};

/// The fraction of a window, along its edges, in which a failure is put down to a degenerate edge. A
/// parameter at zero often makes a model degenerate, which says nothing about the inside.
inline constexpr double edge_margin = accuracy::resolution;

inline constexpr std::string_view degenerate_edge_note =
    "the model is degenerate on an edge of the window; the chart holds for the inside";

/// Follows a curve of any kind in the direction of the tangent.
///
/// The tracer places the marks, ends the curve at the box, the edges and its limits or where it escapes to
/// infinity, keeps the unstable count from one event to the next, and reports the stretches that are in
/// doubt.
Curve trace_one_way(const TraceSettings& settings, CurveKind& kind, const Node& start);

Curve trace_both_ways(const TraceSettings& settings, CurveKind& kind, const Node& start);

/// A curve that has no point, since none could be found at these parameters.
Curve failed_curve(const Problem& problem, ConstVectorView parameters, const std::string& cause);

}  // namespace hopfline::detail
