#pragma once

#include "hopfline/simulation/discontinuities.hpp"
#include "hopfline/simulation/dynamics.hpp"

namespace hopfline::detail {

/// Follows the moving lags through each step, for the discontinuities that they carry and for their signs. Of
/// a window it follows only the ends.
class LagWatch {
 public:
  explicit LagWatch(const Dynamics& dynamics);

  /// Before a step. Throws NumericalFailure if a lag turns negative here.
  void begin_step();
  /// False if the step should be taken again, up to the next discontinuity or to `last_time`.
  bool inspect(const Segment& step, Discontinuities& discontinuities);
  /// Where a lag is known to turn negative.
  [[nodiscard]] double last_time() const { return last_time_; }

 private:
  /// Within a pending step, or at the present if that is null.
  Vector lags_at(const Segment* step, double t);
  [[noreturn]] void fail(Index lag, const std::string& cause) const;

  const Dynamics& dynamics_;
  std::vector<NamedNode> lags_;
  Tape tape_;
  Evaluator evaluator_;
  Vector present_;
  double last_time_ = infinity;
  Index negative_ = 0;  // The lag that turns so.
};

}  // namespace hopfline::detail
