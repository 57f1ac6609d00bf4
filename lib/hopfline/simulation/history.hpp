#pragma once

#include <deque>

#include "hopfline/numerics/types.hpp"

namespace hopfline::detail {

/// One step's polynomial, as Taylor coefficients about its end: a row for each component.
struct Segment {
  double start = 0;
  double end = 0;
  int order = 0;
  Matrix coefficients;

  [[nodiscard]] double value(Index component, double t) const;
  [[nodiscard]] double slope(Index component, double t) const;
};

/// The recent past of a solution. What no delay can reach is dropped, so memory does not grow with time.
class History {
 public:
  /// A segment to fill in, reusing the storage of one that ended before `oldest_needed`.
  Segment& append(double oldest_needed);
  /// The segment that holds t, or the nearest.
  [[nodiscard]] const Segment& at(double t) const;
  /// The end of the `count`th segment after that which holds t, or infinity if there are fewer.
  [[nodiscard]] double end_after(double t, std::ptrdiff_t count) const;
  /// Multiplies the components from `first` on.
  void rescale(Index first, double factor);

  [[nodiscard]] const Segment& last() const { return segments_.back(); }
  [[nodiscard]] std::size_t size() const { return segments_.size(); }

 private:
  [[nodiscard]] std::deque<Segment>::const_iterator find(double t) const;

  std::deque<Segment> segments_;
};

}  // namespace hopfline::detail
