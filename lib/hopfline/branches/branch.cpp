#include "hopfline/branches/branch.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/branches/line.hpp"
#include "hopfline/branches/switching.hpp"
#include "hopfline/continuation/diagram.hpp"
#include "hopfline/error.hpp"

namespace hopfline::detail {
namespace {

constexpr double usual_branch_change = 0.02;

}  // namespace

void check_range_limit(const Problem& problem, const Start& start) {
  constexpr double limit = 1e4;  // Some 1,600 Hopf points, each with as many roots to follow.
  SteadyState state(problem.tape, problem.layout, problem.parameters);
  state.move_to(start.u.data());
  const double height = state.root_matrix().bounds(0).height;
  for (Index k = 0; k < problem.varied_count(); ++k) {
    for (const double edge : {problem.varied[k].low, problem.varied[k].high}) {
      Vector u = start.u;
      u[problem.states() + k] = edge;
      if (!state.move_to(u.data())) continue;
      const double phase =
          std::min(height, state.root_matrix().bounds(0).height) * state.evaluator().longest_delay();
      if (phase <= limit) continue;
      throw InputError(
          fmt::format("too many roots to follow at {} = {:g}: their frequency bound times the delay is "
                      "{:.3g}, past the limit of {:g}",
                      problem.varied[k].name, edge, phase, limit));
    }
  }
}

std::vector<Curve> trace_branches(const Problem& problem, const Start& start, bool honour_min_points) {
  check_range_limit(problem, start);
  std::vector<Curve> curves;
  const auto trace = [&](double longest_change) {
    const SteadySettings settings{{problem, problem.marks, longest_change}, start.scale};
    curves.clear();
    curves.push_back(trace_line(settings, {start.u, {}}, 0));
    add_further_branches(settings, curves, 0, 0);
    return count_points(curves);
  };
  if (honour_min_points) {
    with_enough_points(problem, std::min(usual_branch_change, 1.0 / std::max(problem.options.min_points, 1)),
                       trace);
  } else {
    trace(usual_branch_change);
  }
  return curves;
}

void add_branch(const Problem& problem, Diagram& diagram, Notes& notes) {
  const Start start = find_start(problem, notes);
  add_curves(problem, start.scale.states, trace_branches(problem, start, true), diagram, notes);
  note_negative_populations(problem, start, diagram.branches, notes);
  find_stable_intervals(diagram);
}

}  // namespace hopfline::detail
