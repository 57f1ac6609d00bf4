#include "hopfline/simulation/window.hpp"

#include <algorithm>

namespace hopfline::detail {
namespace {

using Turns = std::vector<Motion::Turn>;

constexpr std::size_t most_turns = 8000;
constexpr std::size_t most_listed = 200;
constexpr std::size_t fewest_maxima = 10;
constexpr double steady_swing = accuracy::resolution;  // Of the state's size.
// Five times the usual tolerance of a sweep, relative to the swing: extrema that differ by less are one.
constexpr double same_extremum = 5 * accuracy::resolution;

/// The largest difference of a value from its place in the last cycle. Against the next cycle, a slow drift
/// would pass for repetition. The search ends at `enough`.
double mismatch(const Turns& turns, std::size_t length, double enough) {
  double largest = 0;
  const std::size_t last = turns.size() - 1;
  for (std::size_t back = length; back <= last && largest <= enough; ++back)
    largest = std::max(largest, std::abs(turns[last - back].value - turns[last - back % length].value));
  return largest;
}

/// The length of the cycle in which the values repeat at least three times, or 0.
std::size_t cycle_length(const Turns& turns, double tolerance) {
  for (std::size_t length = 1; 3 * length <= turns.size() && length <= most_listed; ++length) {
    if (mismatch(turns, length, tolerance) <= tolerance) return length;
  }
  return 0;
}

}  // namespace

// The integrator's noise is relative to the state, and not to its swing.
double Motion::resolution() const {
  return std::clamp(accuracy::resolution * std::max(std::abs(low), std::abs(high)), same_extremum * swing(),
                    10 * same_extremum * swing());
}

double Motion::band() const {
  if (maxima.empty()) return 0;
  const auto [lowest, highest] =
      std::minmax_element(maxima.begin(), maxima.end(), [](auto& a, auto& b) { return a.value < b.value; });
  return highest->value - lowest->value;
}

bool Motion::is_periodic(bool is_last_chance) const {
  if (cycle == 0 || maxima.size() < fewest_maxima) return false;
  // Near a bifurcation a decay can be too slow to show in anything but its steady direction, which noise has
  // not.
  double scatter = 0;
  for (std::size_t k = cycle; k < maxima.size(); ++k)
    scatter = std::max(scatter, std::abs(maxima[k].value - maxima[k - cycle].value));
  const bool is_noise =
      maxima.size() >= fewest_maxima * cycle && mismatch(maxima, cycle, infinity) <= 2 * scatter;
  return is_last_chance || is_noise || mismatch(maxima, cycle, infinity) <= same_extremum / 10 * swing();
}

std::vector<double> Motion::distinct(const Turns& extrema) const {
  if (is_steady || extrema.empty()) return {last};
  const std::size_t length = cycle_length(extrema, resolution());
  std::vector<double> values;
  for (std::size_t k = extrema.size() - (length > 0 ? length : std::min(extrema.size(), most_listed));
       k < extrema.size(); ++k)
    values.push_back(extrema[k].value);
  std::sort(values.begin(), values.end());
  // Noise can make a short cycle repeat only after several rounds.
  if (length > 0)
    values.erase(
        std::unique(values.begin(), values.end(), [&](double a, double b) { return b - a <= resolution(); }),
        values.end());
  return values;
}

Window::Window(const Dynamics& dynamics)
    : dynamics_(dynamics),
      motions_(dynamics.states()),
      turns_(dynamics.states()),
      directions_(dynamics.states()),
      start_(dynamics.time()) {
  for (Index i = 0; i < dynamics.states(); ++i) motions_[i].low = motions_[i].high = dynamics.past(i, start_);
}

void Window::add(const Segment& segment) {
  for (Index i = 0; i < dynamics_.states(); ++i) {
    segment.find_turns(i, directions_[i], [&](double t, bool is_maximum) {
      Turns& turns = turns_[i];
      if (turns.size() == most_turns) {
        // Every state keeps its last turns, which is enough to judge them, and bounds the memory.
        turns.erase(turns.begin(), turns.begin() + most_turns / 2);
      }
      const double value = segment.state(i, t);
      turns.push_back({t, value, is_maximum});
      motions_[i].low = std::min(motions_[i].low, value);
      motions_[i].high = std::max(motions_[i].high, value);
    });
  }
}

std::vector<Motion> Window::close() {
  const Segment& step = dynamics_.history().recent();
  for (Index i = 0; i < dynamics_.states(); ++i) {
    Motion& motion = motions_[i];
    const bool is_logarithm = step.coordinates->is_logarithm(i);
    const double peak = dynamics_.magnitudes().peaks()[i];
    motion.last = step.state(i, step.end);
    motion.last_slope = step.slope(i, step.end) * (is_logarithm ? motion.last : 1);
    motion.low = std::min(motion.low, motion.last);
    motion.high = std::max(motion.high, motion.last);
    const double size = std::max({std::abs(motion.low), std::abs(motion.high), accuracy::visible * peak});
    motion.is_steady = motion.swing() <= steady_swing * size;
    motion.is_returning =
        motion.is_steady && is_logarithm && step.slope(i, step.end) * (step.end - start_) > accuracy::visible;
    for (const Motion::Turn& turn : turns_[i]) {
      // Where a state lingers, it may ripple.
      Turns& opposite = turn.is_maximum ? motion.minima : motion.maxima;
      const double ripple =
          std::max(10 * dynamics_.settings.tolerance * std::abs(turn.value), same_extremum * motion.swing());
      if (!opposite.empty() && std::abs(turn.value - opposite.back().value) < ripple) {
        opposite.pop_back();
      } else {
        (turn.is_maximum ? motion.maxima : motion.minima).push_back(turn);
      }
    }
    if (!motion.is_steady) motion.cycle = cycle_length(motion.maxima, motion.resolution());
  }
  return std::move(motions_);
}

}  // namespace hopfline::detail
