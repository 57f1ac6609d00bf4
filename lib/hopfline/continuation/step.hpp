#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "hopfline/continuation/corrector.hpp"
#include "hopfline/numerics/scalar.hpp"

namespace hopfline::detail {

/// A point within a step, which runs from s = 0 to s = 1.
struct Located {
  double s = 0;
  Vector u;
  Vector tangent{};  ///< Filled in at singular points, where the corrector cannot give it.
};

/// A function along a step, called just after its point was corrected. It may decline.
using TestFunction = std::function<std::optional<double>(double s, const Vector& u)>;

/// The piece of curve between two nodes, and the means to find points on it.
class Step {
 public:
  Step(Corrector& corrector, const Node& from, const Node& to);

  const Node& from;
  const Node& to;
  /// No shorter step can be taken, so a doubt must be reported and cannot be resolved.
  bool is_last_resort = false;

  [[nodiscard]] Corrector& corrector() const { return corrector_; }
  [[nodiscard]] double length() const { return length_; }
  [[nodiscard]] const Vector& chord() const { return chord_; }
  /// du/ds at each end is its tangent times its speed.
  [[nodiscard]] double from_speed() const { return from_speed_; }
  [[nodiscard]] double to_speed() const { return to_speed_; }

  [[nodiscard]] Cubic<double> component(Index index) const;
  /// Whether an unknown turns back.
  [[nodiscard]] bool turns(Index index) const;
  [[nodiscard]] Vector interpolate(double s) const;
  [[nodiscard]] std::optional<Vector> solve(double s) const;

  /// A zero of `test` between two values of s.
  [[nodiscard]] std::optional<Located> locate(const TestFunction& test, Sample low, Sample high,
                                              std::optional<double> estimate = {},
                                              double tolerance = accuracy::located / 10) const;
  /// As `locate`, for a point where the defining system may be singular, so that Newton's method would lose
  /// half the digits. It solves on both sides, at a distance, and interpolates. That also shows whether the
  /// two sides are one smooth curve; if not, it declines.
  [[nodiscard]] std::optional<Located> locate_singular(const TestFunction& test, double estimate) const;
  /// Where an unknown turns back, at a point that may be singular.
  [[nodiscard]] std::optional<Located> locate_turn(Index index) const;
  /// Every point with 0 < s ≤ 1 at which an unknown has exactly this value.
  [[nodiscard]] std::optional<std::vector<Located>> passages(Index index, double value) const;

 private:
  [[nodiscard]] std::optional<Located> straddle(const TestFunction& test, double estimate,
                                                bool of_slope) const;
  [[nodiscard]] std::optional<Located> passage(Index index, double value, Sample low, Sample high) const;

  Corrector& corrector_;
  Vector chord_;
  double length_;
  double from_speed_;
  double to_speed_;
};

}  // namespace hopfline::detail
