#pragma once

#include <optional>
#include <vector>

#include "hopfline/simulation/dynamics.hpp"

namespace hopfline::detail {

/// What one state does in a window of time.
struct Motion {
  struct Turn {
    double time;
    double value;
    bool is_maximum;
  };

  [[nodiscard]] double swing() const { return high - low; }
  /// Extrema closer than this are the same.
  [[nodiscard]] double resolution() const;
  /// One cycle of some extrema if they repeat, the last ones otherwise, and the last value if there are none.
  [[nodiscard]] std::vector<double> distinct(const std::vector<Turn>& extrema) const;
  /// Whether the maxima repeat, and have stopped drifting.
  [[nodiscard]] bool is_periodic(bool is_last_chance) const;
  /// The distance between the highest and the lowest maximum.
  [[nodiscard]] double band() const;

  std::vector<Turn> maxima;
  std::vector<Turn> minima;
  double low = infinity;
  double high = -infinity;
  double last = 0;
  double last_slope = 0;
  bool is_steady = false;
  bool is_returning = false;  ///< It is too small to show, but grows.
  std::size_t cycle = 0;      ///< The number of maxima after which they repeat, if they do.
};

/// Gathers the motions from the steps.
class Window {
 public:
  explicit Window(const Dynamics& dynamics);

  void add(const Segment& segment);
  [[nodiscard]] std::vector<Motion> close();

 private:
  const Dynamics& dynamics_;
  std::vector<Motion> motions_;
  std::vector<std::vector<Motion::Turn>> turns_;
  std::vector<double> directions_;
  double start_;
};

}  // namespace hopfline::detail
