#pragma once

#include <vector>

#include "hopfline/simulation/dynamics.hpp"

namespace hopfline::detail {

/// Fills a trajectory with the states and the `aux` quantities: evenly spaced samples, the extremes between
/// them, and the closing stretch.
class Recorder {
 public:
  /// Throws InputError.
  Recorder(const Problem& problem, double until, double interval, Trajectory& trajectory);

  /// How far back it reads, in time and in steps.
  [[nodiscard]] double longest_delay() const { return aux_.longest_delay(); }
  [[nodiscard]] std::size_t steps_needed() const;

  void begin(const Dynamics& dynamics);
  void add(const Dynamics& dynamics, const Segment& step);
  void finish(const Dynamics& dynamics);

 private:
  /// The columns at t, which `step` holds if it is not null.
  const std::vector<double>& row_at(const Dynamics& dynamics, const Segment* step, double t);
  void add_sample(const Dynamics& dynamics, const Segment* step, double t);
  void add_closing_stretch(const Dynamics& dynamics);
  [[nodiscard]] std::size_t span_of(double t) const;
  void offer(std::size_t column, double t, double value);
  void offer_row(double t, const std::vector<double>& row);

  Trajectory& trajectory_;
  double until_;
  double interval_;
  std::unique_ptr<Tape> tape_;  // At the level of the last row.
  Evaluator aux_;
  std::vector<double> row_;
  std::size_t spans_;
  std::vector<std::array<PlanePoint, 2>>
      extremes_;  // The least and the greatest, by span and then by column.
  std::vector<double> directions_;
  std::size_t steps_ = 0;
};

}  // namespace hopfline::detail
