// `sweep`.
#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "hopfline/analyses.hpp"
#include "hopfline/problem/analysis.hpp"
#include "hopfline/runtime/parallel.hpp"
#include "hopfline/simulation/long_run.hpp"

namespace hopfline {
namespace detail {
namespace {

constexpr int usual_points = 201;

/// The run at one value of the parameter.
struct Trial {
  double value = 0;
  int patience = 1;
  bool is_due = true;
  std::optional<SweepPoint> point{};
  std::string failure{interrupted_note};
  bool may_have_damped = false;
};

void run_trial(const Problem& problem, Trial& trial) {
  if (!std::exchange(trial.is_due, false) || problem.has_stopped()) return;
  std::vector<double> parameters = problem.parameters;
  parameters[problem.tape.varied[0]] = trial.value;
  try {
    const LongRun run = long_run(problem, parameters, {trial.patience});
    trial.point = run.point;
    trial.point->parameter = trial.value;
    trial.may_have_damped = run.integrator->may_have_damped();
  } catch (const Interrupted&) {
    // That is what `failure` says already.
  } catch (const NumericalFailure& failure) {
    trial.point.reset();
    trial.failure = fmt::format("at {} = {:.7g}, {}", problem.varied[0].name, trial.value, failure.what());
  }
}

/// Chaos beside a regular outcome may be a transient, so it is asked to last longer. Windows of cycles are
/// many, so less is asked beside them. Returns whether any trial is due again.
bool doubt_chaos(std::vector<Trial>& trials) {
  const auto patience_beside = [&](std::size_t k) {
    constexpr int beside_rest = 100;
    constexpr int beside_cycle = 3;
    const std::optional<SweepPoint> none;
    const std::optional<SweepPoint>& point = k < trials.size() ? trials[k].point : none;
    if (point && point->behaviour == Behaviour::steady) return beside_rest;
    return point && point->behaviour == Behaviour::periodic ? beside_cycle : 1;
  };
  bool is_any_due = false;
  for (std::size_t k = 0; k < trials.size(); ++k) {
    Trial& trial = trials[k];
    const int patience = std::max(patience_beside(k - 1), patience_beside(k + 1));
    trial.is_due = trial.point && trial.point->behaviour == Behaviour::chaotic && patience > trial.patience;
    trial.patience = std::max(trial.patience, patience);
    is_any_due = is_any_due || trial.is_due;
  }
  return is_any_due;
}

}  // namespace
}  // namespace detail

SweepResult sweep(const Model& model, const Range& varied, const Options& options) {
  const detail::Problem problem(model, {varied}, options);

  const Range& range = problem.varied[0];
  const int count = options.min_points > 0 ? std::max(options.min_points, 2) : detail::usual_points;
  std::vector<detail::Trial> trials;
  trials.reserve(count);
  for (int k = 0; k < count; ++k) trials.push_back({std::lerp(range.low, range.high, 1.0 * k / (count - 1))});
  do {
    detail::run_each(trials.size(), options.threads,
                     [&](std::size_t k) { detail::run_trial(problem, trials[k]); });
  } while (!options.until && !problem.has_stopped() && detail::doubt_chaos(trials));

  SweepResult result{problem.summary(), range, {}};
  if (problem.forcing) result.forcing = problem.forcing->description;
  detail::Notes notes;
  for (std::size_t k = 0; k < trials.size(); ++k) {
    if (const std::optional<SweepPoint>& point = trials[k].point) {
      result.points.push_back(*point);
    } else if (k == 0 || trials[k - 1].point) {
      notes.fail(trials[k].failure);
    }
    if (trials[k].may_have_damped) notes.warn(std::string(detail::damping_note));
  }
  if (!notes.complete)
    notes.warn(
        fmt::format("{} of the {} values have no result", trials.size() - result.points.size(), count));
  if (problem.has_stopped()) notes.fail(std::string(detail::interrupted_note));
  notes.add_to(result);
  detail::drop_hidden_states(result);
  return result;
}

}  // namespace hopfline
