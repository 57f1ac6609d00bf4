#pragma once

#include <vector>

#include "hopfline/simulation/history.hpp"

namespace hopfline::detail {

/// How a phase goes round. One that keeps running has no extrema to repeat, so the times of its laps serve.
class Winding {
 public:
  /// The phase has this period, and this value at this time.
  Winding(double period, double time, double value);

  /// Moves on to a time within a segment. The phase must not have turned back since the last.
  void follow(const Segment& segment, Index state, double time);

  [[nodiscard]] double period() const { return period_; }
  /// Whether it still gains new ground in the second half of the time followed. A swing, however wide, does
  /// not.
  [[nodiscard]] bool is_running() const;
  [[nodiscard]] bool is_backwards() const { return is_backwards_; }
  /// The times between its first arrivals at whole periods from where it began.
  [[nodiscard]] std::vector<double> laps() const;

 private:
  double period_;
  double start_;
  double time_;
  // The next values to arrive at, on either side.
  double below_;
  double above_;
  bool is_backwards_ = false;  // At the last arrival.
  std::vector<double> arrivals_;
};

}  // namespace hopfline::detail
