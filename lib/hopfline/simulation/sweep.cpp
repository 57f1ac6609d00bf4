// `sweep`.
#include <algorithm>
#include <atomic>

#include <fmt/format.h>

#include "hopfline/analyses.hpp"
#include "hopfline/runtime/parallel.hpp"
#include "hopfline/simulation/long_run.hpp"

namespace hopfline {

SweepResult sweep(const Model& model, const Range& varied, const Options& options) {
  const detail::Problem problem(model, {varied}, options);
  problem.require_autonomous();
  const Range& range = problem.varied[0];
  constexpr int usual_points = 201;
  const auto count =
      static_cast<std::size_t>(options.min_points > 0 ? std::max(options.min_points, 2) : usual_points);
  const auto value = [&](std::size_t k) {
    return std::lerp(range.low, range.high, static_cast<double>(k) / static_cast<double>(count - 1));
  };
  std::vector<std::optional<SweepPoint>> points(count);
  std::vector<std::string> failures(count, std::string(detail::interrupted_note));
  std::atomic<bool> may_have_damped = false;
  detail::run_each(count, options.threads, [&](std::size_t k) {
    if (problem.has_stopped()) return;
    std::vector<double> parameters = problem.parameters;
    parameters[problem.tape.varied[0]] = value(k);
    try {
      const detail::LongRun run = detail::long_run(problem, parameters);
      points[k] = run.point;
      if (run.integrator->may_have_damped()) may_have_damped = true;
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
  if (may_have_damped) notes.warn(std::string(detail::damping_note));
  if (!notes.complete)
    notes.warn(fmt::format("{} of the {} values have no result", count - result.points.size(), count));
  notes.add_to(result);
  return result;
}

}  // namespace hopfline
