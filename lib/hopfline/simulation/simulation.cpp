// `simulate` and `sweep`.
#include <algorithm>

#include <fmt/format.h>

#include "hopfline/analyses.hpp"
#include "hopfline/error.hpp"
#include "hopfline/runtime/parallel.hpp"
#include "hopfline/simulation/integrator.hpp"
#include "hopfline/simulation/long_run.hpp"

namespace hopfline {
namespace detail {
namespace {

constexpr double usual_intervals = 5000;
constexpr int usual_sweep_points = 200;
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

/// Writes the states and the `aux` quantities at evenly spaced times.
class Sampler {
 public:
  Sampler(const Problem& problem, Trajectory& trajectory)
      : trajectory_(trajectory),
        tape_(problem.model, aux_nodes(problem), {}),
        aux_(tape_, problem.parameters) {
    trajectory.columns = problem.model.states;
    for (const NamedNode& column : problem.model.aux) trajectory.columns.push_back(column.name);
    if (aux_.shortest_delay() < 0) throw InputError("a delay in an aux quantity is negative");
  }

  [[nodiscard]] double longest_delay() const { return aux_.longest_delay(); }

  void add(const Integrator& integrator, double t) {
    trajectory_.times.push_back(t);
    for (std::size_t slot = 0; slot < tape_.slots.size(); ++slot) {
      aux_.slot(slot) = integrator.past(tape_.slots[slot].state, t - aux_.delay(tape_.slots[slot].lag));
      if (tape_.slots[slot].lag == 0) trajectory_.values.push_back(aux_.slot(slot));
    }
    aux_.set_time(t);
    aux_.run_outputs();
    for (std::size_t row = 0; row < tape_.outputs.size(); ++row)
      trajectory_.values.push_back(aux_.output(row));
  }

 private:
  static std::vector<NodeId> aux_nodes(const Problem& problem) {
    std::vector<NodeId> nodes;
    for (const NamedNode& column : problem.model.aux) nodes.push_back(column.node);
    return nodes;
  }

  Trajectory& trajectory_;
  Tape tape_;
  Evaluator aux_;
};

void integrate(const Problem& problem, double until, Trajectory& trajectory, Notes& notes) {
  Sampler sampler(problem, trajectory);
  const double interval = sample_interval(problem, until, trajectory.columns.size());
  const Vector start = problem.start_values(problem.parameters);
  if (problem.tape.explicit_time && setting(problem, "t0").value_or(0) != 0)
    notes.warn("`@ t0` is passed over: time starts at 0");
  if (setting(problem, "dt").value_or(0) < 0)
    notes.warn("`@ dt` is negative, which in XPPAUT runs time backwards; here it runs forwards");
  // Local errors add up, so each step is held to a fraction of the tolerance. A pulse must not be
  // stepped over.
  const double tolerance =
      std::max(checked_tolerance(problem.options, accuracy::half_digits) / 300, 100 * epsilon);
  const IntegratorSettings settings{
      .tolerance = tolerance, .longest_step = interval, .memory = sampler.longest_delay()};
  Integrator integrator(problem, problem.parameters, start, settings);
  trajectory.longest_delay = integrator.longest_delay();
  sampler.add(integrator, 0);
  try {
    while (integrator.time() < until) {
      if (integrator.steps() % 64 == 0 && !problem.proceed("simulating")) throw Interrupted();
      integrator.step(until);
      trajectory.most_steps_stored = std::max(trajectory.most_steps_stored, integrator.steps_stored());
      const auto next = [&] { return interval * static_cast<double>(trajectory.times.size()); };
      while (next() <= integrator.time() && next() < until - accuracy::same_point * interval)
        sampler.add(integrator, next());
    }
  } catch (const NumericalFailure& failure) {
    notes.fail(failure.what());
  }
  if (integrator.time() > trajectory.times.back()) sampler.add(integrator, integrator.time());
  trajectory.final_time = integrator.time();
  trajectory.steps = integrator.steps();
  for (Index i = 0; i < problem.states(); ++i)
    trajectory.final_state.push_back(integrator.past(i, integrator.time()));
  const Eigen::Map<const Vector> last(trajectory.final_state.data(), start.size());
  if (is_at_rest(problem, problem.parameters, start) &&
      ((last - start).array().abs() <= accuracy::same_point * integrator.peaks().array()).all())
    notes.warn("the start values are an equilibrium, so nothing moves; change one with --init");
}

}  // namespace
}  // namespace detail

Trajectory simulate(const Model& model, const Options& options) {
  const detail::Problem problem(model, {}, options);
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

SweepResult sweep(const Model& model, const Range& varied, const Options& options) {
  const detail::Problem problem(model, {varied}, options);
  problem.require_autonomous();
  const Range& range = problem.varied[0];
  const auto count = static_cast<std::size_t>(options.min_points > 0 ? std::max(options.min_points, 2)
                                                                     : detail::usual_sweep_points + 1);
  const auto value = [&](std::size_t k) {
    return std::lerp(range.low, range.high, static_cast<double>(k) / static_cast<double>(count - 1));
  };
  std::vector<std::optional<SweepPoint>> points(count);
  std::vector<std::string> failures(count, std::string(detail::interrupted_note));
  detail::run_each(count, options.threads, [&](std::size_t k) {
    if (problem.has_stopped()) return;
    std::vector<double> parameters = problem.parameters;
    parameters[problem.tape.varied[0]] = value(k);
    try {
      points[k] = detail::long_run(problem, parameters);
    } catch (const detail::Interrupted&) {
      // That is what `failures` says already.
    } catch (const detail::NumericalFailure& failure) {
      failures[k] = fmt::format("at {} = {:.7g}, {}", range.name, value(k), failure.what());
    }
  });

  SweepResult result{problem.summary(), range, {}};
  detail::Notes notes;
  for (std::size_t k = 0; k < count; ++k) {
    if (const std::optional<SweepPoint>& point = points[k]) {
      result.points.emplace_back(*point).parameter = value(k);
    } else if (k == 0 || points[k - 1]) {
      notes.fail(failures[k]);
    }
  }
  if (!notes.complete)
    notes.warn(fmt::format("{} of the {} values have no result", count - result.points.size(), count));
  notes.add_to(result);
  return result;
}

}  // namespace hopfline
