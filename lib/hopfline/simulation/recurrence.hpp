#pragma once

#include <optional>
#include <span>
#include <vector>

namespace hopfline::detail {

/// How a sequence of extrema repeats, or comes to.
struct Recurrence {
  std::vector<double>
      cycle{};  ///< The values that it repeats in the end, in order. Empty if it has not shown them.
  bool is_orderly = false;  ///< It repeats, or moves one way from each cycle to the next.
};

/// What a sequence is known to.
struct Sharpness {
  double same;      ///< Values that differ by less are one.
  double accuracy;  ///< Wanted of a limit.
};

Recurrence find_recurrence(std::span<const double> values, Sharpness sharpness, bool is_last_chance);

/// Whether the values spread as widely, and miss their closest repetition by as much, at the end as at the
/// start. On a torus they do, while on a slow approach to a cycle they come ever nearer.
bool keeps_its_distance(std::span<const double> values);

/// The cycle of this length to which the values converge geometrically, if two extrapolations agree to within
/// `accuracy`. That takes half the time that waiting for it would.
Recurrence follow_trend(std::span<const double> values, std::size_t length, double accuracy);

/// The least multiple of the longest period that the others divide, unless it is so large as to be chance.
std::optional<double> common_period(std::span<const double> periods);

}  // namespace hopfline::detail
