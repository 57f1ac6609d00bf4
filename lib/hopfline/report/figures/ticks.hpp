#pragma once

#include <array>
#include <limits>
#include <string>
#include <vector>

namespace hopfline::detail {

struct Tick {
  double value;
  std::string text;
};

/// Multiples of 1, 2 or 5 times a power of ten within the limits, at most about `most` of them.
std::vector<Tick> round_ticks(double low, double high, int most);

/// The least and the greatest of those values that can be drawn.
struct Spread {
  void add(double value);

  double low = std::numeric_limits<double>::infinity();
  double high = -low;
};

/// Limits that hold [low, high] with a margin, and that start at zero if the data nearly do.
std::array<double, 2> padded_limits(double low, double high);

}  // namespace hopfline::detail
