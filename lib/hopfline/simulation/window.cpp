#include "hopfline/simulation/window.hpp"

#include <algorithm>

#include "hopfline/numerics/scalar.hpp"
#include "hopfline/simulation/long_run.hpp"

namespace hopfline::detail {
namespace {

constexpr std::size_t enough_maxima = 100;
constexpr std::size_t most_extrema = 8000;
constexpr double steady_swing = accuracy::resolution;  // Of the state's size.
// Five times the usual tolerance of a sweep, relative to the swing: extrema that differ by less are one.
constexpr double same_extremum = 5 * accuracy::resolution;

/// The length of the cycle in which the last values repeat, if they do.
std::optional<std::size_t> cycle_length(const std::vector<double>& values, double tolerance) {
  for (std::size_t length = 1; length <= longest_cycle && 3 * length <= values.size(); ++length) {
    bool repeats = true;
    // Against the last cycle, and not the next one, so that a slow drift does not pass for repetition.
    for (std::size_t back = length; repeats && back < values.size(); ++back) {
      repeats =
          std::abs(values[values.size() - 1 - back] - values[values.size() - 1 - back % length]) <= tolerance;
    }
    if (repeats) return length;
  }
  return std::nullopt;
}

}  // namespace

void Window::add(const Segment& segment) {
  for (Index i = 0; i < low.size(); ++i) {
    const double slope = segment.coefficients(i, 1);
    low[i] = std::min(low[i], segment.coefficients(i, 0));
    high[i] = std::max(high[i], segment.coefficients(i, 0));
    if (slope * slopes[i] < 0 && turns[i].size() < most_extrema) {
      const auto slope_at = [&](double t) { return segment.slope(i, t); };
      const std::optional<double> t =
          find_zero(slope_at, {segment.start, slope_at(segment.start)}, {segment.end, slope},
                    accuracy::same_point * (segment.end - segment.start));
      turns[i].push_back({segment.value(i, t.value_or(segment.end)), slope < 0});
    }
    if (slope != 0) slopes[i] = slope;
  }
}

void Window::close(const Integrator& integrator) {
  for (Index i = 0; i < low.size(); ++i) {
    for (const auto& [value, is_maximum] : turns[i]) {
      std::vector<double>& opposite = is_maximum ? minima[i] : maxima[i];
      const double ripple =
          std::max(10 * integrator.allowed_error(i, value), same_extremum * (high[i] - low[i]));
      if (!opposite.empty() && std::abs(value - opposite.back()) < ripple) {
        opposite.pop_back();
      } else {
        (is_maximum ? maxima : minima)[i].push_back(value);
      }
    }
  }
}

bool Window::is_steady(Index i, const Vector& peaks) const {
  return high[i] - low[i] <=
         steady_swing * std::max({std::abs(low[i]), std::abs(high[i]), accuracy::visible * peaks[i]});
}

bool Window::is_steady(const Vector& peaks) const {
  for (Index i = 0; i < low.size(); ++i) {
    if (!is_steady(i, peaks)) return false;
  }
  return true;
}

double Window::resolution(Index i) const {
  const double swing = high[i] - low[i];
  return std::clamp(3 * accuracy::resolution * std::max(std::abs(low[i]), std::abs(high[i])),
                    same_extremum * swing, 10 * same_extremum * swing);
}

bool Window::has_settled(Index i, const Vector& peaks, bool is_long) const {
  const std::vector<double>& values = maxima[i];
  if (is_steady(i, peaks)) return true;
  if (values.size() < enough_maxima / 4) return false;
  // Two apart, so that the alternation after a period doubling does not hide a trend.
  double scatter = 0;
  for (std::size_t k = 2; k < values.size(); ++k)
    scatter = std::max(scatter, std::abs(values[k] - values[k - 2]));
  const double drift = std::abs(values.back() - values[(values.size() - 1) % 2]);
  // Near a Hopf point a decay can be too slow to show in anything but its steady direction.
  if (cycle_length(values, resolution(i)))
    return is_long || drift <= std::max(2 * scatter, same_extremum / 10 * (high[i] - low[i]));
  return values.size() >= enough_maxima && drift <= 2 * scatter;
}

std::vector<double> Window::distinct(std::vector<double> values, Index i, bool steady, double last) const {
  if (steady || values.empty()) return {last};
  const double tolerance = resolution(i);
  const std::optional<std::size_t> cycle = cycle_length(values, tolerance);
  values.erase(
      values.begin(),
      values.end() - static_cast<std::ptrdiff_t>(cycle.value_or(std::min(values.size(), 2 * enough_maxima))));
  std::sort(values.begin(), values.end());
  // Noise can make a short cycle repeat only after several rounds.
  if (cycle)
    values.erase(
        std::unique(values.begin(), values.end(), [&](double a, double b) { return b - a <= 3 * tolerance; }),
        values.end());
  return values;
}

bool Window::creeps(double duration, const Vector& least_speeds) const {
  const auto swings = (high - low).array();
  const auto steadiness = slopes.array().abs() * duration / swings;
  return (swings > duration * least_speeds.array() && steadiness > 0.7 && steadiness < 1.5).any();
}

}  // namespace hopfline::detail
