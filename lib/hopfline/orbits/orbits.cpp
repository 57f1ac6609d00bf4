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

namespace hopfline {
namespace detail {
namespace {

constexpr std::size_t most_births = 100;

void check_mesh(const Problem& problem) {
  constexpr int most_intervals = 5000;
  constexpr int highest_degree = 12;
  constexpr Index most_states = 100;
  if (problem.states() > most_states) {
    throw InputError(fmt::format("`orbits` has a limit of {} states; `simulate` has none", most_states));
  }
  const MeshSize mesh = problem.options.mesh.value_or(MeshSize{3, 2});
  if (mesh.intervals >= 3 && mesh.intervals <= most_intervals && mesh.degree >= 2 &&
      mesh.degree <= highest_degree)
    return;
  throw InputError(fmt::format("--mesh has limits of 3 to {} intervals and a degree of 2 to {}",
                               most_intervals, highest_degree));
}

/// The Hopf points whose orbits are followed, each once.
std::vector<Finding> simple_hopf_points(const Problem& problem, const FamilyScale& scale,
                                        const std::vector<Curve>& branches, Notes& notes) {
  std::vector<Finding> points;
  for (const Curve& curve : branches) {
    for (const Finding& finding : curve.findings) {
      const SpecialPoint& special = finding.special;
      const auto is_same = [&](const Finding& known) {
        return coincide(problem, scale.states, known.special, special);
      };
      if (special.type != SpecialType::hopf || std::any_of(points.begin(), points.end(), is_same)) continue;
      const std::string where = problem.describe(as_vector(special.point.parameters));
      if (points.size() == most_births) {
        notes.fail(
            fmt::format("orbits are followed from no more than the limit of {} Hopf points, up to {}; try a "
                        "narrower range",
                        most_births, where));
        return points;
      }
      if (special.multiplicity > 1) {
        notes.fail(fmt::format("the orbits of the multiple root at {} are not followed", where));
      } else {
        points.push_back(finding);
      }
    }
  }
  return points;
}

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
  const std::vector<Finding> hopf_points =
      is_cut_short ? std::vector<Finding>() : simple_hopf_points(problem, start.scale, branches, notes);
  add_curves(problem, start.scale.states, std::move(branches), diagram, notes);
  if (is_cut_short) notes.fail("no orbits are followed from a branch that is cut short");

  const Range& range = problem.varied[0];
  Starts starts{{}, 0, start.scale.states};
  for (const Finding& finding : hopf_points) {
    const SpecialPoint& special = finding.special;
    const bool has_side = special.hopf && special.hopf->mu2 != 0;
    const double room =
        has_side ? std::abs((special.hopf->mu2 > 0 ? range.high : range.low) - special.point.parameters[0]) /
                       problem.width(0)
                 : 1;
    if (room <= 10 * accuracy::located) continue;
    starts.hopf_points.push_back(hopf_birth(problem, start.scale, finding));
    starts.span += room;
  }
  return starts;
}

void find_orbits(const Problem& problem, Diagram& diagram, Notes& notes) {
  check_mesh(problem);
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
  const bool are_populations = has_meaningless_negative_part(problem);
  for (Birth& birth : starts.hopf_points) birth.scale.are_populations = are_populations;
  if (cycle) cycle->scale.are_populations = are_populations;
  const double span = starts.span + (cycle ? 1 : 0);

  std::vector<Curve> curves;
  const int wanted = problem.options.min_points;
  with_enough_points(problem, wanted > 0 ? std::min(usual_orbit_change, span / wanted) : usual_orbit_change,
                     [&](double longest_change) {
                       curves = trace_orbit_tree(problem, cycle, starts.hopf_points, longest_change);
                       return count_points(curves);
                     });
  add_curves(problem, starts.state_sizes, std::move(curves), diagram, notes);
  find_stable_intervals(diagram);
}

}  // namespace
}  // namespace detail

Diagram orbits(const Model& model, const Range& varied, const Options& options) {
  return detail::make_diagram(detail::Problem(model, {varied}, options), "orbits", detail::find_orbits);
}

}  // namespace hopfline
