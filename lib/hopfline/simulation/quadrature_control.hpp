#pragma once

#include "hopfline/problem/quadrature_check.hpp"
#include "hopfline/simulation/dynamics.hpp"

namespace hopfline::detail {

/// Chooses the level of the Gauss rules along a run. The kink at the start needs fine ones, but only while it
/// is in a window.
class QuadratureControl {
 public:
  explicit QuadratureControl(const Dynamics& dynamics);

  /// The level that the kernels themselves need. Throws NumericalFailure.
  int first_level();
  /// The present level if it will do at the end of a pending step, or else a finer one. Throws
  /// NumericalFailure.
  int level_for(const Segment& step);
  /// The present level, or the one below if that will do with room to spare.
  int relaxed_level();
  /// The warning, if even the finest level has fallen short of the tolerance.
  [[nodiscard]] std::optional<std::string> shortfall() const;

 private:
  [[nodiscard]] Integrands at_end_of(const Segment& step) const;
  [[nodiscard]] double tolerance() const;
  [[nodiscard]] double allowed_error(int level) const;

  const Dynamics& dynamics_;
  QuadratureCheck check_;
  int lowest_ = 0;
  std::size_t chances_ = 0;   // To relax, since the level last rose.
  std::size_t patience_ = 1;  // How many of them pass unused.
  bool has_relaxed_ = false;
  QuadratureError worst_;
  double worst_time_ = 0;
};

}  // namespace hopfline::detail
