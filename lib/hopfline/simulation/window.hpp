#pragma once

#include <vector>

#include "hopfline/simulation/integrator.hpp"

namespace hopfline::detail {

/// What a solution does in one window of time.
struct Window {
  struct Turn {
    double value;
    bool is_maximum;
  };

  explicit Window(Index n)
      : turns(n),
        maxima(n),
        minima(n),
        low(Vector::Constant(n, infinity)),
        high(-low),
        slopes(Vector::Zero(n)) {}

  void add(const Segment& segment);
  /// Sorts the turns into maxima and minima, but for the ripples where a state lingers.
  void close(const Integrator& integrator);

  [[nodiscard]] bool is_steady(Index i, const Vector& peaks) const;
  [[nodiscard]] bool is_steady(const Vector& peaks) const;
  /// Whether some state moves one way throughout, hardly slowing.
  [[nodiscard]] bool creeps(double duration, const Vector& least_speeds) const;
  /// Extrema closer than this are the same. The integrator's noise is relative to the state, not to its
  /// swing.
  [[nodiscard]] double resolution(Index i) const;
  [[nodiscard]] bool has_settled(Index i, const Vector& peaks, bool is_long) const;
  /// One cycle of a state's extrema if they repeat, the last ones otherwise, and `last` if there are none.
  [[nodiscard]] std::vector<double> distinct(std::vector<double> values, Index i, bool steady,
                                             double last) const;

  std::vector<std::vector<Turn>> turns;
  std::vector<std::vector<double>> maxima;
  std::vector<std::vector<double>> minima;
  Vector low;
  Vector high;
  Vector slopes;
};

}  // namespace hopfline::detail
