// `orbits`: from the Hopf points of a branch, and from a simulation, to the branches of orbits.
#include "hopfline/orbits/orbits.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/branches/branch.hpp"
#include "hopfline/continuation/diagram.hpp"
#include "hopfline/orbits/orbit_kind.hpp"
#include "hopfline/orbits/orbit_point.hpp"
#include "hopfline/orbits/orbit_tree.hpp"
#include "hopfline/orbits/simulated_cycle.hpp"
#include "hopfline/orbits/starts.hpp"

namespace hopfline::detail {
namespace {

Starts add_equilibria(const Problem& problem, Diagram& diagram, Notes& notes) {
  const Start start = find_start(problem, notes);
  std::vector<Curve> branches = trace_branches(problem, start, false);
  // The orbits of a branch that has reached a limit would take far longer still.
  const bool is_cut_short =
      problem.has_stopped() || std::any_of(branches.begin(), branches.end(),
                                           [](const Curve& curve) { return curve.has_end(End::step_limit); });
  Starts starts{.state_sizes = start.scale.states};
  for (const Finding& finding :
       is_cut_short ? std::vector<Finding>() : fertile_hopf_points(problem, start.scale, branches, notes)) {
    starts.hopf_points.push_back(hopf_birth(problem, start.scale, finding));
    starts.span += room_for_orbits(problem, finding.special);
  }
  add_curves(problem, start.scale.states, std::move(branches), diagram, notes);
  note_negative_populations(problem, start, diagram.branches, notes);
  if (is_cut_short) notes.fail("no orbits are followed from a branch that is cut short");

  return starts;
}

std::vector<Curve> trace_tree(const Problem& problem, const Starts& starts, double longest_change) {
  OrbitTree tree(problem, {.longest_change = longest_change});
  tree.add_hopf_points(starts.hopf_points);
  for (const Birth& cycle : starts.cycles) {
    if (!is_on_a_branch(problem, cycle, tree.curves)) tree.add(tree.trace_from(cycle));
  }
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

}  // namespace

bool is_on_a_branch(const Problem& problem, const Birth& cycle, const std::vector<Curve>& curves) {
  const std::optional<Node> node =
      OrbitSystem(problem, cycle.orbit, cycle.scale.states).at_time_zero(cycle.orbit.node);
  const auto has_multiple = [&](const Curve& curve) {
    return !curve.branch.points.empty() && multiple_of(curve.branch.points[0]) == cycle.orbit.mesh.multiple();
  };
  return node && std::any_of(curves.begin(), curves.end(), [&](const Curve& curve) {
           return has_multiple(curve) &&
                  curve.passes_through(node->u, scaling_at_time_zero(problem, cycle.scale, node->u));
         });
}

void add_orbits(const Problem& problem, const Starts& starts, Diagram& diagram, Notes& notes) {
  std::vector<Curve> curves;
  const int wanted = problem.options.min_points;
  with_enough_points(problem,
                     wanted > 0 ? std::min(usual_orbit_change, starts.span / wanted) : usual_orbit_change,
                     [&](double longest_change) {
                       curves = trace_tree(problem, starts, longest_change);
                       return count_points(curves);
                     });
  add_curves(problem, starts.state_sizes, std::move(curves), diagram, notes);
  find_stable_intervals(diagram);
}

void add_branch_and_orbits(const Problem& problem, Diagram& diagram, Notes& notes) {
  check_orbit_limits(problem);
  // Either source of orbits is of use without the other.
  Starts starts;
  notes.attempt([&] { starts = add_equilibria(problem, diagram, notes); });
  if (problem.options.from_simulation && !problem.has_stopped())
    notes.attempt([&] { starts.cycles = {simulated_cycle(problem)}; });
  const Index populations = has_meaningless_negative_part(problem) ? problem.own_states() : 0;
  for (Birth& birth : starts.hopf_points) birth.scale.populations = populations;
  for (Birth& cycle : starts.cycles) {
    cycle.scale.populations = populations;
    starts.span += 1;
    if (starts.state_sizes.size() == 0) starts.state_sizes = cycle.scale.states;
  }
  add_orbits(problem, starts, diagram, notes);
}

}  // namespace hopfline::detail
