#include "hopfline/simulation/window.hpp"

#include <algorithm>

#include "hopfline/simulation/recurrence.hpp"

namespace hopfline::detail {
namespace {

constexpr std::size_t most_turns = 8000;
constexpr std::size_t most_listed = 200;
constexpr double steady_swing = accuracy::resolution;  // Of the state's size.
// Five times the usual tolerance of a sweep, relative to the swing: extrema that differ by less are one.
constexpr double same_extremum = 5 * accuracy::resolution;

std::vector<double> listed(const std::vector<double>& all, std::vector<double> cycle) {
  if (cycle.empty())
    cycle.assign(all.end() - static_cast<std::ptrdiff_t>(std::min(all.size(), most_listed)), all.end());
  std::sort(cycle.begin(), cycle.end());
  return cycle;
}

struct Extrema {
  std::vector<double> maxima;
  std::vector<double> minima;
  std::vector<double> times;  // Of the maxima.
};

/// Where a state lingers, it may ripple.
Extrema without_ripples(const std::vector<Turn>& turns, double ripple) {
  // A ripple as large as the threshold would come and go from cycle to cycle.
  constexpr double clearance = 1.2;
  const auto is_marginal = [&](const Turn& a, const Turn& b) {
    const double share = std::abs(a.value - b.value) / ripple;
    return share > 1 / clearance && share < clearance;
  };
  for (int tries = 0; tries < 2 && std::adjacent_find(turns.begin(), turns.end(), is_marginal) != turns.end();
       ++tries)
    ripple /= clearance * clearance;
  std::vector<Turn> kept;
  for (const Turn& turn : turns) {
    if (!kept.empty() && std::abs(turn.value - kept.back().value) < ripple) {
      kept.pop_back();
    } else {
      kept.push_back(turn);
    }
  }
  // The first and the last may each be half of one.
  const std::size_t ends = kept.size() > 4 ? 1 : 0;
  Extrema extrema;
  for (std::size_t k = ends; k + ends < kept.size(); ++k) {
    (kept[k].is_maximum ? extrema.maxima : extrema.minima).push_back(kept[k].value);
    if (kept[k].is_maximum) extrema.times.push_back(kept[k].time);
  }
  return extrema;
}

double limiting_period(const std::vector<double>& times, std::size_t length) {
  std::vector<double> periods;
  for (std::size_t k = (times.size() - 1) % length + length; k < times.size(); k += length)
    periods.push_back(times[k] - times[k - length]);
  const Recurrence trend = follow_trend(periods, 1, accuracy::resolution * periods.back());
  return trend.cycle.empty() ? periods.back() : trend.cycle[0];
}

}  // namespace

Window::Window(const Dynamics& dynamics)
    : dynamics_(dynamics), first_coordinates_(dynamics.coordinates()), start_(dynamics.time()) {
  for (Index i = 0; i < dynamics.states(); ++i)
    tracks_.push_back({{}, dynamics.past(i, start_), dynamics.past(i, start_), 0, dynamics.present()[i]});
}

void Window::add(const Segment& segment) {
  for (Index i = 0; i < dynamics_.states(); ++i) {
    Track& track = tracks_[i];
    segment.find_turns(i, track.direction, [&](double t, bool is_maximum) {
      if (track.turns.size() == most_turns)
        track.turns.erase(track.turns.begin(), track.turns.begin() + most_turns / 2);
      const double value = segment.state(i, t);
      // At the edge of their stability, explicit steps zigzag within the tolerance.
      const double noise = 10 * dynamics_.tolerance() * (std::abs(value) + dynamics_.magnitudes().floor(i));
      if (!track.turns.empty() && std::abs(value - track.turns.back().value) < noise) {
        track.turns.pop_back();
      } else {
        track.turns.push_back({t, value, is_maximum});
      }
      track.low = std::min(track.low, value);
      track.high = std::max(track.high, value);
    });
  }
}

Motion Window::motion_of(Index state, bool is_last) const {
  const Track& track = tracks_[state];
  const Segment& step = dynamics_.history().recent();
  const bool is_logarithm = step.coordinates->is_logarithm(state);
  const double last = step.state(state, step.end);
  Motion motion{.maxima = {last},
                .minima = {last},
                .low = std::min(track.low, last),
                .high = std::max(track.high, last),
                .period = {}};
  const double swing = motion.swing();
  const double size = std::max({std::abs(motion.low), std::abs(motion.high),
                                accuracy::visible * dynamics_.magnitudes().peaks()[state]});
  motion.steadiness =
      std::abs(step.slope(state, step.end) * (is_logarithm ? last : 1)) * (step.end - start_) / swing;
  if (swing <= steady_swing * size) {
    motion.is_steady = motion.is_orderly = true;
    const double first = first_coordinates_->convert(state, track.first, *step.coordinates);
    const double now = step.value(state, step.end);
    motion.is_returning = dynamics_.magnitudes().keeps_sign(state) &&
                          (is_logarithm ? now - first : now / first - 1) > accuracy::visible &&
                          (is_logarithm || std::abs(now) > Magnitudes::underflow);
    return motion;
  }

  const auto [maxima, minima, times] =
      without_ripples(track.turns, std::max(10 * dynamics_.tolerance() * size, same_extremum * swing));
  // The integrator's noise is relative to the state, and not to its swing.
  const double same =
      std::clamp(accuracy::resolution * size, same_extremum * swing, 10 * same_extremum * swing);
  const Recurrence upper = find_recurrence(maxima, {same, same / 5}, is_last);
  const Recurrence lower = find_recurrence(minima, {same, same / 5}, is_last);
  motion.maxima_seen = maxima.size();
  motion.is_orderly = upper.is_orderly;
  if (!maxima.empty()) motion.maxima = listed(maxima, upper.cycle);
  if (!minima.empty()) motion.minima = listed(minima, lower.cycle);
  if (upper.cycle.empty() || lower.cycle.empty()) {
    motion.is_on_torus = !upper.is_orderly && dynamics_.is_perturbed() && keeps_its_distance(maxima);
    return motion;
  }
  if (motion.maxima.back() - motion.minima.front() <= std::max(same, steady_swing * size)) {
    motion.is_steady = true;
    motion.maxima = motion.minima = {(motion.maxima.back() + motion.minima.front()) / 2};
  } else {
    motion.period =
        limiting_period(times, std::max(upper.cycle.size(), std::min(lower.cycle.size(), times.size() - 1)));
  }
  return motion;
}

std::vector<Motion> Window::close(bool is_last) const {
  std::vector<Motion> motions;
  for (Index i = 0; i < dynamics_.states(); ++i) motions.push_back(motion_of(i, is_last));
  return motions;
}

}  // namespace hopfline::detail
