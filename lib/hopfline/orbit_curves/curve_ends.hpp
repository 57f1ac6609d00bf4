#pragma once

#include <optional>
#include <vector>

#include "hopfline/orbit_curves/orbit_curve.hpp"

namespace hopfline::detail {

/// Judges from its points so far whether a curve of orbits nears an end that steps can only approach.
class CurveEnds {
 public:
  CurveEnds(const OrbitCurveSettings& settings, const Landmark& start, const std::vector<Point>& points)
      : problem_(settings.problem),
        junctions_(settings.junctions),
        start_(start),
        points_(points),
        may_leave_unstable_(settings.unstable_work.has_value()) {}

  /// The end at the last point, if it is one. `vanishing` is as `Shrinkage::kind`, if the amplitude does.
  [[nodiscard]] std::optional<End> reached(std::optional<End> vanishing) const;
  /// For a curve that has become hard to follow: the model's own reason, if there is one.
  [[nodiscard]] std::optional<End> excuse(Notes& notes) const;
  /// The share of the step to `next` at which it passes the first point again.
  [[nodiscard]] std::optional<double> return_to_start(const Point& next) const;

 private:
  /// The special point of equilibria that the last orbit is heading for, within this share of the window.
  [[nodiscard]] std::optional<End> junction_within(double reach) const;
  [[nodiscard]] bool loses_a_species(double share) const;
  /// Whether a state has halved while the parameters have all but stood still.
  [[nodiscard]] bool state_fades() const;
  [[nodiscard]] bool period_keeps_growing() const;
  /// Whether a second multiplier has joined the critical one, as where the sides of a tongue meet.
  [[nodiscard]] bool has_double_multiplier() const;
  /// The latest point with a period this factor below the last.
  [[nodiscard]] const Point* faster_by(double factor) const;

  const Problem& problem_;
  std::span<const SpecialPoint> junctions_;
  const Landmark& start_;
  const std::vector<Point>& points_;
  bool may_leave_unstable_;
};

}  // namespace hopfline::detail
