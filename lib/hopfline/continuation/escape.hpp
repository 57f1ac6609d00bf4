#pragma once

#include <optional>

#include "hopfline/continuation/curve_kind.hpp"

namespace hopfline::detail {

/// The multiple of its usual size from which growth can be called an escape.
inline constexpr double far_out = 30;

/// Tells when a curve escapes to infinity, by one rule for states, rates and delays on every kind of curve.
///
/// A curve *stalls* where something has outgrown its usual size and goes on growing, while the parameters
/// make no headway: they move by under 1% of the window as it grows by a factor e, or they turn back. That
/// happens on the way to infinity, but also on any steep stretch. So a stalled curve is followed as usual for
/// as long as that is of use: until its parameters have converged, it has passed a few of what may be endless
/// special points, or rounding makes a step fail.
///
/// Then a scout goes ahead on the bare equations, which is cheap. If it comes back to usual sizes or makes
/// headway, the curve goes on. If it only grows, the curve escapes.
class EscapeWatch {
 public:
  EscapeWatch(CurveKind& kind, const Vector& start);

  /// Takes note of an accepted step. Returns whether the curve has stalled, and was followed as far as is of
  /// use.
  bool has_run_its_course(const Step& step, std::size_t special_points);
  /// Sends the scout from the end of the last accepted step. Returns nothing if the curve does not escape.
  std::optional<Escape> look_ahead(const Node& node, StepPolicy policy);

 private:
  CurveKind& kind_;
  Vector magnitudes_;
  Vector cleared_;  // The magnitudes from which a scout came back.
  double last_length_ = 0;
  bool has_converged_ = false;
  bool is_stalled_ = false;
  std::size_t special_points_ = 0;  // Passed in stalled steps.
  Extent swing_;                    // Of the parameters since the first of them.
};

}  // namespace hopfline::detail
