#include "hopfline/simulation/recurrence.hpp"

#include <algorithm>
#include <cmath>

#include "hopfline/numerics/types.hpp"

namespace hopfline::detail {
namespace {

constexpr std::size_t longest_cycle = 200;
constexpr std::size_t fewest_values = 10;
constexpr std::size_t fewest_rounds = 3;
// For a trend to count as one. Chance gives so many values in order once in 2,500 times.
constexpr std::size_t rounds_of_a_trend = 7;

/// The largest difference of a value from its place in the last cycle. Against the next cycle, a slow drift
/// would pass for repetition. The search ends at `enough`.
double drift(std::span<const double> values, std::size_t length, double enough) {
  double largest = 0;
  const std::size_t last = values.size() - 1;
  for (std::size_t back = length; back <= last && largest <= enough; ++back)
    largest = std::max(largest, std::abs(values[last - back] - values[last - back % length]));
  return largest;
}

/// Near a bifurcation a decay can be too slow to show in anything but its steady direction, which noise has
/// not.
bool is_noise(std::span<const double> values, std::size_t length, double drift) {
  double scatter = 0;
  for (std::size_t k = length; k < values.size(); ++k)
    scatter = std::max(scatter, std::abs(values[k] - values[k - length]));
  return values.size() >= fewest_values * length && drift <= 2 * scatter;
}

/// The last cycle, each value moved on by `ratio / (1 − ratio)` times its change over `stride` values. That
/// is Aitken's formula, with one ratio for all places in the cycle, since one mode decays the slowest.
std::vector<double> extrapolate(std::span<const double> values, std::size_t length, std::size_t stride,
                                double ratio) {
  std::vector<double> cycle;
  for (std::size_t k = values.size() - length; k < values.size(); ++k)
    cycle.push_back(values[k] + (values[k] - values[k - stride]) * ratio / (1 - ratio));
  return cycle;
}

/// An alternation that dies out leaves the same values twice.
void shorten(std::vector<double>& cycle, double same) {
  for (std::size_t length = 1; length < cycle.size(); ++length) {
    if (cycle.size() % length == 0 && drift(cycle, length, same) <= same) cycle.resize(length);
  }
}

}  // namespace

Recurrence follow_trend(std::span<const double> values, std::size_t length, double accuracy) {
  if (values.size() < rounds_of_a_trend * length) return {};
  const std::size_t stride = (values.size() / length - 1) / 3 * length;
  const auto change = [&](std::size_t k) { return values[k] - values[k - stride]; };
  std::size_t place = values.size() - length;
  for (std::size_t k = place; k < values.size(); ++k)
    place = std::abs(change(k)) > std::abs(change(place)) ? k : place;
  // From one cycle to the next, a slow trend is lost in the integrator's noise.
  const std::size_t spacing = std::max<std::size_t>(stride / length / 3, 1) * length;
  for (std::size_t k = place; k >= spacing; k -= spacing) {
    if (!((values[k] - values[k - spacing]) * change(place) > 0)) return {};
  }
  // A longer cycle that fits the spacing would show the same trend.
  for (std::size_t k = values.size() - spacing; k < values.size(); ++k) {
    if (std::abs(values[k] - values[k - length]) > std::abs(change(place)) + accuracy) return {};
  }
  const double ratio = change(place) / change(place - stride);
  if (!(ratio > 0)) return {};
  if (ratio >= 1) return {.is_orderly = true};
  const std::vector<double> cycle = extrapolate(values, length, stride, ratio);
  const std::vector<double> earlier = extrapolate(values.first(values.size() - stride), length, stride,
                                                  change(place - stride) / change(place - 2 * stride));
  // The estimates converge at least as fast as the sequence.
  for (std::size_t k = 0; k < length; ++k) {
    if (!(std::abs(cycle[k] - earlier[k]) * ratio <= accuracy * (1 - ratio))) return {.is_orderly = true};
  }
  return {cycle, true};
}

bool keeps_its_distance(std::span<const double> values) {
  if (values.size() < fewest_values) return false;
  const std::size_t third = values.size() / 3;
  const auto squared_distance = [&](std::size_t first, std::size_t length) {
    double sum = 0;
    for (std::size_t k = first; k < first + third; ++k) sum += std::pow(values[k + length] - values[k], 2);
    return sum;
  };
  double closest = infinity;
  double at_start = 0;
  for (std::size_t length = 1; length <= std::min(third, longest_cycle); ++length) {
    const double at_end = squared_distance(values.size() - third - length, length);
    if (at_end >= closest) continue;
    closest = at_end;
    at_start = squared_distance(0, length);
  }
  const auto variance = [&](std::size_t first) {
    const Eigen::Map<const Eigen::ArrayXd> part(&values[first], static_cast<Index>(third));
    return (part - part.mean()).square().sum();
  };
  // On a torus the first sum varies by some percent. The second varies more, since a few points dominate it.
  return variance(values.size() - third) > 0.95 * variance(0) && closest > 0.7 * at_start;
}

Recurrence find_recurrence(std::span<const double> values, Sharpness sharpness, bool is_last_chance) {
  Recurrence result;
  if (values.size() < fewest_values) return result;
  for (std::size_t length = 1; fewest_rounds * length <= values.size() && length <= longest_cycle; ++length) {
    const double change = drift(values, length, sharpness.same);
    // A small beat may still be dying out, though it changes by less than the accuracy.
    const auto [lowest, highest] =
        std::minmax_element(values.end() - static_cast<std::ptrdiff_t>(length), values.end());
    const double still =
        length == 1 ? sharpness.accuracy / 2
                    : std::min(sharpness.accuracy / 2, accuracy::visible / 10 * (*highest - *lowest));
    if (change <= still ||
        (change <= sharpness.same && (is_last_chance || is_noise(values, length, change)))) {
      result = {{values.end() - static_cast<std::ptrdiff_t>(length), values.end()}, true};
    } else if (Recurrence trend = follow_trend(values, length, sharpness.accuracy);
               !trend.cycle.empty() || (trend.is_orderly && length <= 2)) {
      // On a torus, some longer cycle always drifts one way.
      result = std::move(trend);
    }
    if (!result.cycle.empty()) break;
  }
  shorten(result.cycle, sharpness.same);
  return result;
}

std::optional<double> common_period(std::span<const double> periods) {
  // With the periods good to 1e-4, larger multiples would match by chance.
  constexpr int most_multiples = 24;
  const double longest = *std::max_element(periods.begin(), periods.end());
  for (int multiple = 1; multiple <= most_multiples; ++multiple) {
    const auto divides = [&](double period) {
      const double rounds = multiple * longest / period;
      return std::abs(rounds - std::round(rounds)) <
             (multiple == 1 ? 10 : 1) * accuracy::resolution * std::min(rounds, 10.0);
    };
    if (std::all_of(periods.begin(), periods.end(), divides)) return multiple * longest;
  }
  return std::nullopt;
}

}  // namespace hopfline::detail
