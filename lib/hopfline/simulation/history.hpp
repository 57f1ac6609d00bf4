#pragma once

#include <functional>
#include <vector>

#include "hopfline/numerics/scalar.hpp"
#include "hopfline/problem/coordinates.hpp"

namespace hopfline::detail {

/// One step's polynomial in s = (t − end) / (end − start), with a column of coefficients for each component.
struct Segment {
  static constexpr int terms = 8;

  void set_span(double from, double to) {
    start = from;
    end = to;
    inverse_length = 1 / (to - from);
  }

  [[nodiscard]] double value(Index component, double t) const {
    const double* const c = &coefficients(0, component);
    const double s = (t - end) * inverse_length;
    const double s2 = s * s;
    return (c[0] + s * c[1]) + s2 * ((c[2] + s * c[3]) + s2 * ((c[4] + s * c[5]) + s2 * (c[6] + s * c[7])));
  }
  [[nodiscard]] double slope(Index component, double t) const;
  /// In the user's variable, whatever the coordinates.
  [[nodiscard]] double state(Index index, double t) const {
    return coordinates->to_state(index, value(index, t));
  }

  /// Calls found(t, is_maximum) wherever a state turns. `direction` is the last slope that was not zero,
  /// and is carried from one segment to the next.
  void find_turns(Index component, double& direction, const std::function<void(double, bool)>& found) const;

  double start = 0;
  double end = 0;
  double inverse_length = 0;
  int detail = 1;  ///< How many steps of a method of low order it stands for.
  Eigen::Matrix<double, terms, Eigen::Dynamic> coefficients;
  SharedCoordinates coordinates;
};

/// The recent past of a solution. What is no longer needed is dropped, so memory does not grow with time.
class History {
 public:
  /// Keeps at least so many segments, however old.
  explicit History(std::size_t fewest = 1) : fewest_(fewest) {}

  /// Takes a segment, leaves storage for the next in its place, and drops those that ended too long ago.
  void append(Segment& segment, double oldest_needed);
  /// The segment that holds t, or the nearest. The search starts at `cursor`, which it moves there.
  [[nodiscard]] const Segment& at(double t, std::size_t& cursor) const {
    if (cursor < first_) cursor = first_;
    while ((*this)[cursor].end < t && cursor + 1 < next_) ++cursor;
    while ((*this)[cursor].start > t && cursor > first_) --cursor;
    return (*this)[cursor];
  }
  [[nodiscard]] const Segment& at(double t) const;
  /// The end of the segments after t that together hold this much detail, or infinity if they hold less.
  [[nodiscard]] double end_after(double t, int detail, std::size_t& cursor) const;
  void keep_components(Index count);
  /// Multiplies the components from `first` on.
  void rescale(Index first, double factor);

  /// The segment with this many after it.
  [[nodiscard]] const Segment& recent(std::size_t age = 0) const { return (*this)[next_ - 1 - age]; }
  [[nodiscard]] std::size_t size() const { return next_ - first_; }

 private:
  /// Segments are numbered from the start of the run.
  [[nodiscard]] const Segment& operator[](std::size_t number) const { return ring_[number & mask_]; }

  std::vector<Segment> ring_ = std::vector<Segment>(1);
  std::size_t mask_ = 0;  // The size of the ring, which is a power of two, less one.
  std::size_t first_ = 0;
  std::size_t next_ = 0;
  std::size_t fewest_;
};

}  // namespace hopfline::detail
