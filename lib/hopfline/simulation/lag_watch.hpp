#pragma once

#include "hopfline/simulation/discontinuities.hpp"
#include "hopfline/simulation/dynamics.hpp"

namespace hopfline::detail {

/// Follows the moving lags through each step, for the discontinuities that they carry and for their signs.
class LagWatch {
 public:
  explicit LagWatch(Dynamics& dynamics) : dynamics_(dynamics) {}

  /// Before a step. Throws NumericalFailure if a lag turns negative here.
  void begin_step();
  /// False if the step should be taken again, up to the next discontinuity or to `last_time`.
  bool inspect(const Segment& step, Discontinuities& discontinuities);
  /// Where a lag is known to turn negative.
  [[nodiscard]] double last_time() const { return last_time_; }

 private:
  /// Within a step, or at the present if that is null.
  Vector lags_at(const Segment* step, double t);

  Dynamics& dynamics_;
  Vector present_;
  Matrix work_;
  double last_time_ = infinity;
  Place negative_place_;
};

}  // namespace hopfline::detail
