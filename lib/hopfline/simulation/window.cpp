#include "hopfline/simulation/window.hpp"

#include <algorithm>
#include <numeric>

#include "hopfline/simulation/recurrence.hpp"

namespace hopfline::detail {
namespace {

constexpr std::size_t most_turns = 8000;
constexpr std::size_t most_listed = 200;
constexpr double steady_swing = accuracy::resolution;  // Of the state's size.
// Five times the usual tolerance of a sweep, relative to the swing: extrema that differ by less are one.
constexpr double same_extremum = 5 * accuracy::resolution;
constexpr double least_share_of_a_cycle = 0.1;  // Of the swing in a stretch.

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

/// Whether the first and the last cycle of so many times took equally long.
bool keeps_its_period(const std::vector<double>& times, std::size_t length) {
  const double last = times.back() - times[times.size() - 1 - length];
  return std::abs(times[length] - times[0] - last) <= same_extremum * last;
}

}  // namespace

Window::Window(const Dynamics& dynamics)
    : dynamics_(dynamics), first_coordinates_(dynamics.coordinates()), start_(dynamics.time()) {
  for (Index i = 0; i < dynamics.states(); ++i)
    tracks_.push_back({{}, dynamics.past(i, start_), dynamics.past(i, start_), 0, dynamics.present()[i]});
  for (const auto [state, period] : dynamics.problem.phases())
    tracks_[state].winding.emplace(period, start_, tracks_[state].low);
  const std::shared_ptr<const Forcing>& forcing = dynamics.problem.forcing;
  if (!forcing) return;
  forcing_period_ = forcing->period(dynamics.parameters);
  // A solution at rest would let a step pass over a pulse, which its perturbation feels.
  const std::vector<double> jumps = forcing->jumps(dynamics.parameters);
  for (std::size_t k = 0; k < jumps.size(); ++k)
    stops_.push_back(std::fmod((jumps[k] + (k + 1 < jumps.size() ? jumps[k + 1] : jumps[0] + 1)) / 2, 1));
  stops_.push_back(1);
  std::sort(stops_.begin(), stops_.end());
}

double Window::next_stop() const {
  if (forcing_period_ == 0) return infinity;
  const double periods = dynamics_.time() / forcing_period_ + accuracy::same_point;
  const double whole = std::floor(periods);
  return (whole + *std::upper_bound(stops_.begin(), stops_.end() - 1, periods - whole)) * forcing_period_;
}

void Window::add(const Segment& segment) {
  const Magnitudes& magnitudes = dynamics_.magnitudes();
  for (Index i = 0; i < dynamics_.states(); ++i) {
    Track& track = tracks_[i];
    segment.find_turns(i, track.direction, [&](double t, bool is_maximum) {
      if (track.turns.size() == most_turns)
        track.turns.erase(track.turns.begin(), track.turns.begin() + most_turns / 2);
      const double value = segment.state(i, t);
      if (track.winding) track.winding->follow(segment, i, t);
      // At the edge of their stability, explicit steps zigzag within the tolerance.
      const double noise =
          10 * dynamics_.tolerance() * (std::min(std::abs(value), magnitudes.turn(i)) + magnitudes.floor(i));
      if (!track.turns.empty() && std::abs(value - track.turns.back().value) < noise) {
        track.turns.pop_back();
      } else {
        track.turns.push_back({t, value, is_maximum});
      }
      track.low = std::min(track.low, value);
      track.high = std::max(track.high, value);
      track.stroboscope.see(value);
    });
    if (track.winding) track.winding->follow(segment, i, segment.end);
  }
  if (forcing_period_ == 0) return;
  const auto periods_at = [&](double t) { return std::floor(t / forcing_period_ + accuracy::same_point); };
  if (periods_at(segment.end) == periods_at(segment.start)) return;
  for (Index i = 0; i < dynamics_.states(); ++i) tracks_[i].stroboscope.flash(segment.state(i, segment.end));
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
  const double size = std::clamp(std::max(-motion.low, motion.high),
                                 accuracy::visible * dynamics_.magnitudes().peaks()[state],
                                 dynamics_.magnitudes().turn(state));
  motion.steadiness =
      std::abs(step.slope(state, step.end) * (is_logarithm ? last : 1)) * (step.end - start_) / swing;
  if (forcing_period_ > 0) motion.stroboscopic = {last};
  if (track.winding && track.winding->is_running()) {
    add_rotation(track, *track.winding, is_last, motion);
    return motion;
  }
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
  const bool has_cycles = !upper.cycle.empty() && !lower.cycle.empty();
  if (has_cycles && motion.maxima.back() - motion.minima.front() <= std::max(same, steady_swing * size)) {
    motion.is_steady = true;
    motion.maxima = motion.minima = {(motion.maxima.back() + motion.minima.front()) / 2};
    if (forcing_period_ > 0) motion.stroboscopic = motion.maxima;
  } else if (forcing_period_ > 0) {
    add_locking(track, {same, same / 5}, has_cycles, is_last, motion);
  } else if (has_cycles) {
    // The error of an extrapolated limit is a share of the way there, so a decay to rest may seem to end on a
    // small cycle. A later stretch tells.
    if (motion.maxima.back() - motion.minima.front() < least_share_of_a_cycle * swing) return motion;
    const std::size_t length = std::max(upper.cycle.size(), std::min(lower.cycle.size(), times.size() - 1));
    motion.period = limiting_period(times, length);
    motion.is_period_still = keeps_its_period(times, length);
  } else {
    motion.is_on_torus = !upper.is_orderly && dynamics_.is_perturbed() && keeps_its_distance(maxima);
  }
  return motion;
}

void Window::add_rotation(const Track& track, const Winding& winding, bool is_last, Motion& motion) const {
  const std::vector<double> laps = winding.laps();
  const double same =
      same_extremum * std::reduce(laps.begin(), laps.end()) / static_cast<double>(laps.size());
  const Recurrence recurrence = find_recurrence(laps, {same, same / 5}, is_last);
  motion.is_running = true;
  motion.minima = {0};
  motion.maxima = {winding.period()};
  motion.maxima_seen = laps.size();
  motion.is_orderly = recurrence.is_orderly;
  if (!recurrence.cycle.empty()) {
    const double period = std::reduce(recurrence.cycle.begin(), recurrence.cycle.end());
    motion.period = period;
    motion.turn_rate =
        (winding.is_backwards() ? -1 : 1) * static_cast<double>(recurrence.cycle.size()) / period;
    std::vector<double> times(laps.size() + 1);
    std::partial_sum(laps.begin(), laps.end(), times.begin() + 1);
    motion.is_period_still = keeps_its_period(times, recurrence.cycle.size());
  }
  if (forcing_period_ > 0) {
    std::optional<double> common =
        motion.period ? common_period(std::array{*motion.period, forcing_period_}) : std::nullopt;
    if (common > static_cast<double>(track.stroboscope.periods()) * forcing_period_) common.reset();
    // Laps that repeat out of step with the forcing make a torus.
    if (motion.period && !common) motion.is_orderly = false;
    const long multiple = std::lround(common.value_or(0) / forcing_period_);
    motion.period = common ? std::optional(static_cast<double>(multiple) * forcing_period_) : std::nullopt;
    motion.stroboscopic = common ? track.stroboscope.last_values(multiple) : track.stroboscope.last_values();
    for (double& value : motion.stroboscopic)
      value -= winding.period() * std::floor(value / winding.period());
  }
  motion.is_on_torus = !motion.period && !motion.is_orderly && dynamics_.is_perturbed() &&
                       (!recurrence.cycle.empty() || keeps_its_distance(laps));
}

void Window::add_locking(const Track& track, Sharpness sharpness, bool has_cycles, bool is_last,
                         Motion& motion) const {
  Locking locking = track.stroboscope.locking(sharpness, is_last);
  motion.maxima_seen = track.stroboscope.periods();
  motion.is_orderly = locking.is_orderly;
  motion.stroboscopic = std::move(locking.values);
  if (locking.multiple == 0) {
    motion.is_on_torus =
        !locking.is_orderly && dynamics_.is_perturbed() && track.stroboscope.is_on_torus(sharpness.same);
    return;
  }
  const double period = locking.multiple * forcing_period_;
  if (!has_cycles) {
    // The extrema have no cycle of their own, so those of the last period serve once it has converged.
    std::vector<Turn> turns = track.turns;
    std::erase_if(turns, [&](const Turn& turn) { return turn.time <= dynamics_.time() - period; });
    std::vector<double> maxima;
    std::vector<double> minima;
    for (const Turn& turn : turns) (turn.is_maximum ? maxima : minima).push_back(turn.value);
    if (!locking.has_converged || maxima.empty() || minima.empty()) return;
    motion.maxima = listed(maxima, maxima);
    motion.minima = listed(minima, minima);
    // An oscillation that has all but died repeats as well.
    if (motion.maxima.back() - motion.minima.front() <= 10 * sharpness.same) return;
  }
  motion.period = period;
}

std::vector<Motion> Window::close(bool is_last) const {
  std::vector<Motion> motions;
  for (Index i = 0; i < dynamics_.states(); ++i) motions.push_back(motion_of(i, is_last));
  return motions;
}

}  // namespace hopfline::detail
