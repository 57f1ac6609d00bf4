#include "hopfline/simulation/long_run.hpp"

#include <algorithm>

#include "hopfline/equilibria/scale.hpp"
#include "hopfline/error.hpp"
#include "hopfline/simulation/growth_meter.hpp"
#include "hopfline/simulation/window.hpp"

namespace hopfline::detail {
namespace {

constexpr std::size_t most_steps = 300'000;
// Over a finite time, even the exponent of a periodic orbit is of the order of 1/T.
constexpr double clear_growth = 4;
// A phase that has grown by this factor leaves too few digits for the sine of it.
constexpr double longest_drift = 1e5;
// Below the finest, the local errors that it asks for would be rounding.
constexpr double finest_tolerance = 1e-12;
constexpr double coarsest_tolerance = accuracy::visible;

double time_unit(const Problem& problem, const std::vector<double>& parameters, const Vector& start) {
  SteadyState state(problem.tape, problem.layout, parameters);
  const Vector u = with_varied(start, problem.tape, parameters);
  const double rate = typical_rate(state, u);
  return std::max(state.evaluator().longest_delay(), 1 / rate);
}

std::optional<SweepPoint> run_from(const Problem& problem, const std::vector<double>& parameters,
                                   const Vector& start, double tolerance) {
  const Index n = problem.states();
  Integrator integrator(problem, parameters, start,
                        {.tolerance = tolerance / 100, .with_perturbation = true});
  GrowthMeter meter(integrator);
  Window window(n);
  const auto run_to = [&](double until) {
    window = Window(n);
    meter.start_window();
    // A smooth solution could cross the window in one step, and leave the meter no line to fit.
    const double longest = (until - integrator.time()) / 16;
    while (integrator.time() < until) {
      if (integrator.steps() % 256 == 0 && !problem.proceed("sweeping")) return false;
      const bool is_last = until - integrator.time() < 1.5 * longest;
      window.add(integrator.step(is_last ? until : integrator.time() + longest));
      if (integrator.steps() % 4 == 0 || integrator.time() == until) meter.sample();
    }
    window.close(integrator);
    return true;
  };
  const auto has_settled = [&] {
    for (Index i = 0; i < n; ++i) {
      if (!window.has_settled(i, integrator.peaks(), integrator.steps() > most_steps)) return false;
    }
    return true;
  };
  constexpr int most_doublings = 40;
  const double unit = time_unit(problem, parameters, start);
  if (!run_to(problem.options.until ? *problem.options.until / 2 : 40 * unit)) return std::nullopt;
  const Vector early_peaks = integrator.peaks();
  // On a cycle, the perturbation takes time to turn along the flow.
  int doublings_for_exponent = 0;
  for (int doubling = 0; doubling < most_doublings; ++doubling) {
    const Vector doubled = 2 * integrator.peaks();
    if (!run_to(2 * integrator.time())) return std::nullopt;
    // A phase that turns steadily doubles with the time, until rounding would hide the rest.
    const auto peaks = integrator.peaks().array();
    const bool drifts = (peaks > longest_drift * early_peaks.array() &&
                         (peaks / doubled.array() - 1).abs() < accuracy::visible / 2)
                            .any();
    const double growth = meter.rate() * integrator.time();
    bool has_more_to_show = growth < -clear_growth / 4 && doublings_for_exponent < 3;
    if (window.is_steady(integrator.peaks())) {
      // It may only be resting beside an unstable state, or creeping on a far slower time scale.
      has_more_to_show =
          window.creeps(integrator.time() / 2, 20 * accuracy::rounding / unit * integrator.peaks()) ||
          (growth > 0.1 && growth <= clear_growth);
    }
    const bool is_settled = has_settled();
    doublings_for_exponent += int{is_settled};
    if (problem.options.until || integrator.steps() > most_steps || drifts ||
        (is_settled && !has_more_to_show))
      break;
  }

  SweepPoint point{0, integrator.time(), {}, {}, meter.rate(), has_settled()};
  for (Index i = 0; i < n; ++i) {
    const bool steady = window.is_steady(i, integrator.peaks());
    point.maxima.push_back(
        window.distinct(window.maxima[i], i, steady, integrator.past(i, integrator.time())));
    point.minima.push_back(
        window.distinct(window.minima[i], i, steady, integrator.past(i, integrator.time())));
  }
  return point;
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

bool is_at_rest(const Problem& problem, const std::vector<double>& parameters, const Vector& start) {
  const ModelData& model = problem.model;
  if (problem.tape.explicit_time || model.histories != model.starts) return false;
  Evaluator evaluator(problem.tape, parameters);
  evaluator.set_constant_history(start.data());
  if (!evaluator.run_with_derivatives()) return false;
  Vector terms = Vector::Zero(start.size());
  for (std::size_t k = 0; k < problem.tape.entries.size(); ++k) {
    terms[problem.tape.entries[k].row] +=
        std::abs(evaluator.jacobian(k) * start[problem.tape.entries[k].column]);
  }
  for (Index row = 0; row < start.size(); ++row) {
    if (std::abs(evaluator.output(row)) > accuracy::half_digits / 10 * terms[row]) return false;
  }
  return true;
}

int growth_sign(const SweepPoint& point) {
  const double growth = point.lyapunov * point.duration;
  return int{growth > clear_growth} - int{growth < -clear_growth};
}

std::optional<SweepPoint> long_run(const Problem& problem, const std::vector<double>& parameters) {
  const double tolerance = checked_tolerance(problem.options, accuracy::resolution);
  Vector start = problem.start_values(parameters);
  const auto repeats = [](const SweepPoint& point) {
    return std::all_of(point.maxima.begin(), point.maxima.end(),
                       [](const std::vector<double>& maxima) { return maxima.size() <= longest_cycle; });
  };
  const bool starts_at_rest = is_at_rest(problem, parameters, start);
  std::optional<SweepPoint> point;
  if (!starts_at_rest) point = run_from(problem, parameters, start, tolerance);
  // From an equilibrium or a symmetric start, an unstable solution would pass for the long-run state.
  if (starts_at_rest || (point && repeats(*point) && growth_sign(*point) > 0)) {
    SteadyState state(problem.tape, problem.layout, parameters);
    // A species that is absent stays so, unless all are.
    const Vector sizes =
        start.isZero(0) ? typical_sizes(state, with_varied(start, problem.tape, parameters)) : start;
    start = nudged(start, accuracy::visible * sizes);
    point = run_from(problem, parameters, start, tolerance);
  }
  if (!point || !point->settled || point->maxima == point->minima || tolerance < accuracy::half_digits / 10)
    return point;
  // The integrator's error can keep a decaying oscillation going, or keep a cycle from repeating.
  const bool is_plausible = growth_sign(*point) > 0 || (growth_sign(*point) == 0 && repeats(*point));
  return is_plausible ? point : run_from(problem, parameters, start, tolerance / 100);
}

}  // namespace hopfline::detail
