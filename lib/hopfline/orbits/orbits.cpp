// `orbits`: from the Hopf points of a branch, and from a simulation, to the branches of orbits.
#include <algorithm>

#include <fmt/format.h>

#include "hopfline/analyses.hpp"
#include "hopfline/branches/branch.hpp"
#include "hopfline/continuation/diagram.hpp"
#include "hopfline/error.hpp"
#include "hopfline/orbits/orbit_kind.hpp"
#include "hopfline/orbits/orbit_tree.hpp"
#include "hopfline/orbits/simulated_cycle.hpp"
#include "hopfline/orbits/starts.hpp"

namespace hopfline {
namespace detail {
namespace {

/// Where the orbits start.
struct Starts {
  std::vector<Birth> hopf_points;
  double span = 0;  ///< How much of the range their orbits may be expected to cover.
  Vector state_sizes;
};

Starts add_equilibria(const Problem& problem, Diagram& diagram, Notes& notes) {
  const Start start = find_start(problem, notes);
  std::vector<Curve> branches = trace_branches(problem, start, false);
  // The orbits of a branch that has reached a limit would take far longer still.
  const bool is_cut_short =
      problem.has_stopped() || std::any_of(branches.begin(), branches.end(),
                                           [](const Curve& curve) { return curve.has_end(End::step_limit); });
  Starts starts{{}, 0, start.scale.states};
  for (const Finding& finding :
       is_cut_short ? std::vector<Finding>() : fertile_hopf_points(problem, start.scale, branches, notes)) {
    starts.hopf_points.push_back(hopf_birth(problem, start.scale, finding));
    starts.span += room_for_orbits(problem, finding.special);
  }
  add_curves(problem, start.scale.states, std::move(branches), diagram, notes);
  if (is_cut_short) notes.fail("no orbits are followed from a branch that is cut short");

  return starts;
}

std::vector<Curve> trace_tree(const Problem& problem, const std::optional<Birth>& cycle,
                              const std::vector<Birth>& hopf_points, double longest_change) {
  OrbitTree tree(problem, {.longest_change = longest_change});
  tree.add_hopf_points(hopf_points);
  if (cycle) tree.add(tree.trace_from(*cycle));
  if (const std::ptrdiff_t skipped = tree.follow_hopf_points(); skipped > 0)
    tree.curves.back().notes.warn(
        fmt::format("the orbits of {} Hopf points with a negative population are not followed; --box "
                    "-inf:inf follows them",
                    skipped));
  const OrbitTree::Remainder left = tree.follow_offspring();
  if (left.has_later_generations) {
    tree.curves.back().notes.warn(
        fmt::format("--switch follows a cascade through {} period doublings or branch points; later ones "
                    "are listed but not followed",
                    OrbitTree::most_generations));
  }
  if (left.unaffordable > 0) {
    tree.curves.back().notes.warn(
        fmt::format("--switch has reached its limit on work; {} period doublings or branch points are "
                    "listed but not followed, and a narrower range reaches more of them",
                    left.unaffordable));
  }
  return std::move(tree.curves);
}

void find_orbits(const Problem& problem, Diagram& diagram, Notes& notes) {
  check_orbit_limits(problem);
  // Either source of orbits is of use without the other.
  const auto attempt = [&](const std::function<void()>& work) {
    try {
      work();
    } catch (const NumericalFailure& failure) {
      notes.fail(failure.what());
    }
  };
  Starts starts;
  attempt([&] { starts = add_equilibria(problem, diagram, notes); });
  std::optional<Birth> cycle;
  if (problem.options.from_simulation && !problem.has_stopped())
    attempt([&] { cycle = simulated_cycle(problem); });
  if (cycle && starts.state_sizes.size() == 0) starts.state_sizes = cycle->scale.states;
  const Index populations = has_meaningless_negative_part(problem) ? problem.own_states() : 0;
  for (Birth& birth : starts.hopf_points) birth.scale.populations = populations;
  if (cycle) cycle->scale.populations = populations;
  const double span = starts.span + (cycle ? 1 : 0);

  std::vector<Curve> curves;
  const int wanted = problem.options.min_points;
  with_enough_points(problem, wanted > 0 ? std::min(usual_orbit_change, span / wanted) : usual_orbit_change,
                     [&](double longest_change) {
                       curves = trace_tree(problem, cycle, starts.hopf_points, longest_change);
                       return count_points(curves);
                     });
  add_curves(problem, starts.state_sizes, std::move(curves), diagram, notes);
  find_stable_intervals(diagram);
}

}  // namespace
}  // namespace detail

Diagram orbits(const Model& model, const Range& varied, const Options& options) {
  return detail::make_diagram(model, {varied}, options, "orbits", detail::find_orbits);
}

}  // namespace hopfline
