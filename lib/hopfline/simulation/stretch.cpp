#include "hopfline/simulation/stretch.hpp"

#include <algorithm>

#include "hopfline/simulation/growth_meter.hpp"

namespace hopfline::detail {
namespace {

template <class Test>
bool for_all(const Stretch& stretch, const Test& holds) {
  return std::all_of(stretch.motions.begin(), stretch.motions.end(), holds);
}

/// Whether a state that seems steady moves one way throughout, hardly slowing, on a far slower time scale.
bool creeps(const Stretch& stretch, double unit) {
  for (Index i = 0; i < stretch.peaks.size(); ++i) {
    const Motion& motion = stretch.motions[i];
    const double least_swing = 20 * accuracy::rounding * stretch.duration / unit * stretch.peaks[i];
    if (motion.maxima_seen == 0 && motion.swing() > least_swing && motion.steadiness > 0.7 &&
        motion.steadiness < 1.5)
      return true;
  }
  return false;
}

}  // namespace

bool Stretch::is_orderly() const {
  return for_all(*this, [](const Motion& motion) { return motion.is_orderly || motion.maxima_seen == 0; });
}

bool Stretch::may_be_confined() const {
  std::vector<double> swings;
  for (const Motion& motion : motions) swings.push_back(motion.swing());
  std::sort(swings.begin(), swings.end());
  return swings[0] == 0 || std::adjacent_find(swings.begin(), swings.end(), [](double a, double b) {
                             return b - a < accuracy::same_point * b;
                           }) != swings.end();
}

std::size_t Stretch::maxima_seen() const {
  std::size_t count = 0;
  for (const Motion& motion : motions) count = std::max(count, motion.maxima_seen);
  return count;
}

std::optional<double> Stretch::period() const {
  std::vector<double> periods;
  for (const Motion& motion : motions) {
    if (motion.period) periods.push_back(*motion.period);
  }
  return periods.empty() ? std::nullopt : common_period(periods);
}

Behaviour Stretch::behaviour(double unit, int patience) const {
  if (is_given_up) return Behaviour::not_settled;
  if (for_all(*this, [](const Motion& motion) { return motion.is_regular() && !motion.is_returning; })) {
    if (!for_all(*this, [](const Motion& motion) { return motion.is_steady; })) {
      if (period()) return Behaviour::periodic;
      // Periods that are still on their way may yet come to agree.
      const bool are_final = for_all(*this, [](const Motion& motion) { return motion.is_period_still; });
      return are_final ? Behaviour::quasi_periodic : Behaviour::not_settled;
    }
    return creeps(*this, unit) ? Behaviour::not_settled : Behaviour::steady;
  }
  if (!growth || is_orderly()) return Behaviour::not_settled;
  // Chaos that has died within the stretch leaves no growth in its second half.
  if (growth->total > Growth::lasting && growth->late > growth->total / 5 &&
      (maxima_seen() >= patience * maxima_of_chaos || is_last))
    return Behaviour::chaotic;
  const bool is_torus =
      std::abs(growth->total) < Growth::none &&
      maxima_seen() >= (is_last ? maxima_of_chaos : maxima_of_torus) &&
      for_all(*this, [](const Motion& motion) { return motion.is_regular() || motion.is_on_torus; });
  return is_torus ? Behaviour::quasi_periodic : Behaviour::not_settled;
}

Stretch run_stretch(Integrator& integrator, double until, bool is_last, const GivingUp& gives_up) {
  const Dynamics& dynamics = integrator.dynamics();
  const Vector peaks = integrator.peaks();
  const double duration = until - integrator.time();
  Window window(dynamics);
  GrowthMeter meter(integrator, until);
  // A smooth solution could cross the stretch in one step, and leave the meter no line to fit.
  const double longest = duration / 16;
  while (integrator.time() < until) {
    if (integrator.steps() % 256 == 0 && !dynamics.problem.proceed("sweeping")) throw Interrupted();
    const double stop = until - integrator.time() < 1.5 * longest ? until : integrator.time() + longest;
    // A stop just short of the end would leave a step of no length.
    const double flash = window.next_stop();
    window.add(integrator.step(flash < stop * (1 - accuracy::located) ? flash : stop));
    if (dynamics.is_perturbed()) meter.sample();
    if (gives_up && gives_up(integrator))
      return {window.close(true), duration, {}, integrator.peaks(), true, true};
  }
  Stretch stretch{window.close(is_last), duration, {}, integrator.peaks(), is_last};
  if (dynamics.is_perturbed()) {
    const double swelling = std::log(integrator.peaks().cwiseQuotient(peaks).maxCoeff());
    const double total = meter.rate() * duration;
    stretch.growth = {meter.rate(), total > 0 ? std::max(total - swelling, 0.0) : total, meter.late_growth()};
  }
  return stretch;
}

}  // namespace hopfline::detail
