#include "hopfline/simulation/long_run.hpp"

#include <algorithm>

#include "hopfline/equilibria/scale.hpp"
#include "hopfline/error.hpp"
#include "hopfline/simulation/growth_meter.hpp"
#include "hopfline/simulation/rest.hpp"
#include "hopfline/simulation/window.hpp"

namespace hopfline::detail {
namespace {

constexpr std::size_t most_steps = 300'000;
constexpr int most_doublings = 40;
// Logarithms of the perturbation's growth in a window. Along a cycle it swells and shrinks by up to the
// first. The second is a factor of a million, more than any transient that starts above the tolerance can
// give.
constexpr double no_growth = 2;
constexpr double lasting_growth = 14;
// Enough to show the range of an irregular motion, and to tell a torus from weak chaos or a slow approach to
// a cycle.
constexpr std::size_t maxima_of_chaos = 60;
constexpr std::size_t maxima_of_torus = 400;
// A phase that has grown by this factor leaves too few digits for the sine of it.
constexpr double longest_drift = 1e5;
// Below the finest, the local errors that it asks for would be rounding.
constexpr double finest_tolerance = 1e-12;
constexpr double coarsest_tolerance = accuracy::visible;

double time_unit(const Problem& problem, const std::vector<double>& parameters, const Vector& start) {
  SteadyState state(problem.tape, problem.layout, parameters);
  const double rate = typical_rate(state, with_varied(start, problem.tape, parameters));
  return std::max(state.evaluator().longest_delay(), 1 / rate);
}

/// What a window of a run shows.
struct Stretch {
  [[nodiscard]] bool all(const std::function<bool(const Motion&)>& holds) const {
    return std::all_of(motions.begin(), motions.end(), holds);
  }

  std::vector<Motion> motions;
  double duration = 0;
  double exponent = 0;
  double growth = 0;  ///< The logarithm of the perturbation's, beyond that of the states.
  double late_growth = 0;
  Vector peaks;
};

Stretch run_to(Integrator& integrator, double until) {
  const Dynamics& dynamics = integrator.dynamics();
  const Vector peaks = integrator.peaks();
  const double duration = until - integrator.time();
  Window window(dynamics);
  GrowthMeter meter(integrator, until);
  // A smooth solution could cross the window in one step, and leave the meter no line to fit.
  const double longest = duration / 16;
  while (integrator.time() < until) {
    if (integrator.steps() % 256 == 0 && !dynamics.problem.proceed("sweeping")) throw Interrupted();
    window.add(
        integrator.step(until - integrator.time() < 1.5 * longest ? until : integrator.time() + longest));
    meter.sample();
  }
  const double swelling = std::log(integrator.peaks().cwiseQuotient(peaks).maxCoeff());
  const double growth = meter.rate() * duration;
  return {window.close(),      duration,
          meter.rate(),        growth > 0 ? std::max(growth - swelling, 0.0) : growth,
          meter.late_growth(), integrator.peaks()};
}

/// Whether a state that seems steady moves one way throughout, hardly slowing, on a far slower time scale.
bool creeps(const Stretch& stretch, double unit) {
  for (Index i = 0; i < stretch.peaks.size(); ++i) {
    const Motion& motion = stretch.motions[i];
    const double steadiness = std::abs(motion.last_slope) * stretch.duration / motion.swing();
    const double least_swing = 20 * accuracy::rounding * stretch.duration / unit * stretch.peaks[i];
    if (motion.swing() > least_swing && steadiness > 0.7 && steadiness < 1.5) return true;
  }
  return false;
}

/// Whether every state swings as it did before, and its maxima spread as widely.
bool is_stationary(const Stretch& before, const Stretch& now) {
  for (std::size_t i = 0; i < now.motions.size(); ++i) {
    const Motion& a = before.motions[i];
    const Motion& b = now.motions[i];
    const double change =
        std::max({std::abs(a.band() - b.band()), std::abs(a.high - b.high), std::abs(a.low - b.low)});
    if (!b.is_steady && change > std::max(2 * accuracy::visible * b.band(), b.resolution() / 10))
      return false;
  }
  return true;
}

Behaviour classify(const Stretch& before, const Stretch& now, double unit, bool is_last) {
  std::size_t maxima = 0;
  for (const Motion& motion : now.motions)
    maxima = std::max(maxima, motion.is_steady ? 0 : motion.maxima.size());
  const bool may_return = !now.all([](auto& motion) { return !motion.is_returning; });
  if (now.all([](auto& motion) { return motion.is_steady; }))
    return may_return || creeps(now, unit) ? Behaviour::not_settled : Behaviour::steady;
  if (now.all([&](auto& motion) { return motion.is_steady || motion.is_periodic(is_last); }))
    return Behaviour::periodic;
  // Chaos that has died within the window leaves no growth in its second half.
  if (now.growth > lasting_growth && now.late_growth > now.growth / 5 &&
      (maxima >= maxima_of_chaos || is_last))
    return Behaviour::chaotic;
  const bool is_torus = std::abs(now.growth) < no_growth &&
                        maxima >= (is_last ? maxima_of_chaos : maxima_of_torus) && is_stationary(before, now);
  return is_torus ? Behaviour::quasi_periodic : Behaviour::not_settled;
}

/// The longest time after which some state's maxima repeat.
double period_of(const Stretch& stretch) {
  double period = 0;
  for (const Motion& motion : stretch.motions) {
    if (motion.cycle > 0)
      period = std::max(
          period, motion.maxima.back().time - motion.maxima[motion.maxima.size() - 1 - motion.cycle].time);
  }
  return period;
}

SweepPoint summarise(const Integrator& integrator, const Stretch& stretch, Behaviour behaviour) {
  SweepPoint point{0,        integrator.time(), {}, {}, stretch.exponent, behaviour != Behaviour::not_settled,
                   behaviour};
  for (const Motion& motion : stretch.motions) {
    point.maxima.push_back(motion.distinct(motion.maxima));
    point.minima.push_back(motion.distinct(motion.minima));
  }
  if (behaviour == Behaviour::periodic) {
    point.period = period_of(stretch);
    point.is_unstable = stretch.growth > no_growth;
    // The flow itself neither grows nor decays. Any other value is the error of a finite time.
    if (!point.is_unstable) point.lyapunov = 0;
  }
  if (const std::optional<Complex> root =
          behaviour == Behaviour::steady ? root_at_rest(integrator, false) : std::nullopt) {
    point.lyapunov = root->real();
    // The equilibrium is not reached exactly, so a root that would be zero there is of the order of 1 / T.
    point.is_unstable =
        root->real() > 0 && (root->real() * stretch.duration > no_growth || root->imag() != 0);
  }
  return point;
}

LongRun run_from(const Problem& problem, const std::vector<double>& parameters, const Vector& start,
                 RunSettings settings) {
  settings.with_perturbation = true;
  auto integrator = std::make_unique<Integrator>(problem, parameters, start, settings);
  const double unit = time_unit(problem, parameters, start);
  const std::optional<double> until = problem.options.until;
  if (until) run_to(*integrator, *until / 4);
  Stretch before = run_to(*integrator, until ? *until / 2 : 40 * unit);
  const Vector early_peaks = before.peaks;
  for (int doubling = 1;; ++doubling) {
    Stretch now = run_to(*integrator, 2 * integrator->time());
    // A phase that turns steadily doubles with the time, until rounding would hide the rest.
    const auto peaks = now.peaks.array();
    const bool drifts = (peaks > longest_drift * early_peaks.array() &&
                         (peaks / (2 * before.peaks.array()) - 1).abs() < accuracy::visible / 2)
                            .any();
    const bool is_last = until || drifts || integrator->steps() > most_steps || doubling == most_doublings;
    const Behaviour behaviour = classify(before, now, unit, is_last);
    // Beside a weakly unstable state, or with a rare species that may yet invade, a run only seems to have
    // settled.
    const bool is_regular = behaviour == Behaviour::steady || behaviour == Behaviour::periodic;
    const bool may_leave = is_regular && now.growth > (behaviour == Behaviour::steady ? 0.05 : no_growth) &&
                           now.growth < lasting_growth;
    if (is_last || (behaviour != Behaviour::not_settled && !may_leave)) {
      SweepPoint point = summarise(*integrator, now, behaviour);
      return {std::move(point), std::move(integrator)};
    }
    before = std::move(now);
  }
}

/// Whether the maxima spread so little that the integrator's errors may be what keeps them from repeating.
bool may_be_noise(const SweepPoint& point) {
  for (std::size_t i = 0; i < point.maxima.size(); ++i) {
    if (point.maxima[i].back() - point.maxima[i].front() >
        accuracy::visible * (point.maxima[i].back() - point.minima[i].front()))
      return false;
  }
  return true;
}

}  // namespace

double checked_tolerance(const Options& options, double usual) {
  const double tolerance = options.tolerance.value_or(usual);
  if (!(tolerance >= finest_tolerance && tolerance <= coarsest_tolerance))
    throw InputError("--tolerance must be from 1e-12 to 1e-2");
  if (options.until && !(*options.until > 0 && *options.until < infinity))
    throw InputError("--until must be positive and finite");
  return tolerance;
}

LongRun long_run(const Problem& problem, const std::vector<double>& parameters) {
  RunSettings settings{.tolerance = checked_tolerance(problem.options, accuracy::resolution) / 100};
  Vector start = problem.start_values(parameters);
  const auto disturbed = [&](const Vector& states) {
    SteadyState state(problem.tape, problem.layout, parameters);
    // A species that is absent stays so, unless all are.
    return nudged(
        states, accuracy::visible * (states.isZero(0)
                                         ? typical_sizes(state, with_varied(states, problem.tape, parameters))
                                         : states));
  };
  if (is_at_rest(problem, parameters, start)) start = disturbed(start);
  LongRun run = run_from(problem, parameters, start, settings);
  // From a symmetric start, an unstable solution would pass for the long-run state.
  if (run.point.is_unstable) {
    settings.has_constant_history = run.point.behaviour == Behaviour::steady;
    start = disturbed(settings.has_constant_history ? run.integrator->states() : start);
    run = run_from(problem, parameters, start, settings);
  }
  if (run.point.behaviour == Behaviour::quasi_periodic && may_be_noise(run.point) &&
      settings.tolerance > finest_tolerance) {
    settings.tolerance /= 100;
    run = run_from(problem, parameters, start, settings);
  }
  return run;
}

}  // namespace hopfline::detail
