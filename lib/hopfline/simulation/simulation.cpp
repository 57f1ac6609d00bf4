// `simulate`.
#include <algorithm>

#include <fmt/format.h>

#include "hopfline/analyses.hpp"
#include "hopfline/error.hpp"
#include "hopfline/simulation/integrator.hpp"
#include "hopfline/simulation/long_run.hpp"
#include "hopfline/simulation/recorder.hpp"
#include "hopfline/simulation/rest.hpp"

namespace hopfline {
namespace detail {
namespace {

constexpr double usual_intervals = 5000;

constexpr double most_samples = 1e7;  // Of all columns together, which is some 200 MB of JSON.
constexpr double most_unasked_rows = 1e5;

std::optional<double> setting(const Problem& problem, const std::string& key) {
  const auto found = problem.model.settings.find(key);
  return found == problem.model.settings.end() ? std::nullopt : std::optional(found->second);
}

double sample_interval(const Problem& problem, double until, std::size_t columns) {
  const double most_rows = std::max(most_samples / static_cast<double>(columns), 10.0);
  if (const std::optional<double> interval = problem.options.interval) {
    if (!(*interval > 0 && until / *interval <= most_rows)) {
      throw InputError(
          fmt::format("--dt must be positive, and give no more than the limit of {:.0f} samples", most_rows));
    }
    return *interval;
  }
  const double interval = setting(problem, "dt").value_or(0);
  return std::max(interval > 0 ? interval : until / usual_intervals,
                  until / std::min(most_rows / 5, most_unasked_rows));
}

/// Whether no state has moved for a while, but for populations that are dying out.
bool has_come_to_rest(const Integrator& integrator) {
  const Dynamics& dynamics = integrator.dynamics();
  const History& history = dynamics.history();
  const double since =
      integrator.time() - std::max(dynamics.longest_delay(), accuracy::visible * integrator.time());
  const Vector last = integrator.states();
  for (Index i = 0; i < last.size(); ++i) {
    const double peak = integrator.peaks()[i];
    const Segment& latest = history.recent();
    const double relative_change =
        latest.coefficients(1, i) / (latest.coordinates->is_logarithm(i) ? 1 : latest.coefficients(0, i));
    if (dynamics.magnitudes().keeps_sign(i) && relative_change > accuracy::same_point) return false;
    for (std::size_t age = 0; age < history.size() && history.recent(age).end > since; ++age) {
      const Segment& step = history.recent(age);
      if (std::abs(step.state(i, std::max(step.start, since)) - last[i]) > accuracy::same_point * peak)
        return false;
    }
  }
  return true;
}

void note_rest(const Integrator& integrator, const Vector& start, Notes& notes) {
  const Problem& problem = integrator.dynamics().problem;
  if (integrator.may_have_damped()) notes.warn(std::string(damping_note));
  if (integrator.steps() == 0 || !has_come_to_rest(integrator)) return;
  if (is_at_rest(problem, problem.parameters, start) &&
      ((integrator.states() - start).array().abs() <= accuracy::same_point * integrator.peaks().array())
          .all())
    notes.warn("the start values are an equilibrium, so nothing moves; change one with --init");
  if (const std::optional<Complex> root = root_at_rest(integrator.dynamics(), integrator.states(), true)) {
    notes.warn(
        fmt::format("the run ends on an unstable equilibrium, with the root {:.4g}{}; a disturbance, or a "
                    "longer run, may leave it",
                    root->real(), root->imag() == 0 ? "" : fmt::format(" ± {:.4g}i", root->imag())));
  }
}

void integrate(const Problem& problem, double until, Trajectory& trajectory, Notes& notes) {
  const double interval =
      sample_interval(problem, until, problem.model.states.size() + problem.model.aux.size());
  Recorder recorder(problem, until, interval, trajectory);
  const Vector start = problem.start_values(problem.parameters);
  if (problem.tape.explicit_time && setting(problem, "t0").value_or(0) != 0)
    notes.warn("`@ t0` is passed over: time starts at 0");
  if (setting(problem, "dt").value_or(0) < 0)
    notes.warn("`@ dt` is negative, which in XPPAUT runs time backwards; here it runs forwards");
  // Local errors add up, so each step is held to a fraction of the tolerance. Explicit steps are ten times
  // fewer, and less adds up in them. A pulse must not be stepped over.
  const double tolerance =
      std::max(checked_tolerance(problem.options, accuracy::half_digits) / 300, 100 * epsilon);
  Integrator integrator(problem, problem.parameters, start,
                        {.tolerance = tolerance,
                         .explicit_slack = 5,
                         .longest_step = interval,
                         .memory = recorder.longest_delay(),
                         .fewest_stored = recorder.steps_needed()});
  const Dynamics& dynamics = integrator.dynamics();

  recorder.begin(dynamics);
  notes.attempt([&] {
    while (integrator.time() < until) {
      if (integrator.steps() % 64 == 0 && !problem.proceed("simulating")) throw Interrupted();
      recorder.add(dynamics, integrator.step(until));
      trajectory.most_steps_stored = std::max(trajectory.most_steps_stored, dynamics.history().size());
    }
    note_rest(integrator, start, notes);
  });
  if (const std::optional<std::string> shortfall = integrator.quadrature_shortfall()) notes.warn(*shortfall);
  recorder.finish(dynamics);
  trajectory.longest_delay = dynamics.longest_delay();
  trajectory.final_time = integrator.time();
  trajectory.steps = integrator.steps();
  trajectory.final_state = as_list(integrator.states().head(problem.own_states()));
}

}  // namespace
}  // namespace detail

Trajectory simulate(const Model& model, const Options& options) {
  const detail::Problem problem(model, {}, options, {.with_aux = true});
  const double until = options.until.value_or(detail::setting(problem, "total").value_or(0));
  if (!options.until && !(until > 0))
    throw InputError("`simulate` needs --until T, or a positive `@ total=T` in the model");
  detail::checked_tolerance(options, detail::accuracy::half_digits);
  Trajectory trajectory;
  static_cast<Summary&>(trajectory) = problem.summary();
  detail::Notes notes;
  detail::integrate(problem, until, trajectory, notes);
  notes.add_to(trajectory);
  return trajectory;
}

}  // namespace hopfline
