// `branch` and `orbits`. In a forced model, both follow the periodic response in place of an equilibrium.
#include "hopfline/responses/one_parameter.hpp"

#include <fmt/format.h>

#include "hopfline/analyses.hpp"
#include "hopfline/branches/branch.hpp"
#include "hopfline/continuation/diagram.hpp"
#include "hopfline/orbits/orbits.hpp"
#include "hopfline/orbits/simulated_cycle.hpp"
#include "hopfline/orbits/starts.hpp"
#include "hopfline/proof/prover.hpp"
#include "hopfline/responses/response.hpp"

namespace hopfline {
namespace detail {

void note_linearity(const Problem& problem, const Diagram& diagram, Notes& notes) {
  if (!problem.is_forced_and_linear()) return;
  if (!problem.options.box.empty())
    notes.warn("the model is linear, so its one response is followed whatever the box");
  if (problem.options.switch_branches)
    notes.warn(
        "the model is linear, so nothing branches off: where the response is unstable, solutions grow "
        "without bound");
  const auto is_pole = [](const Branch& branch) { return branch.kind == BranchKind::orbit_branch_point; };
  const auto is_at_pole = [](const SpecialPoint& special) {
    return special.type == SpecialType::orbit_branch_point;
  };
  if (!problem.forcing->keeps_zero &&
      (std::any_of(diagram.branches.begin(), diagram.branches.end(), is_pole) ||
       std::any_of(diagram.special.begin(), diagram.special.end(), is_at_pole)))
    notes.warn(
        "where a multiplier is 1, the response of this linear model may have a pole; its extremes there mean "
        "nothing");
}

void add_responses(const Problem& problem, Diagram& diagram, Notes& notes) {
  check_orbit_limits(problem);
  std::vector<Birth> starts;
  // Either source is of use without the other.
  notes.attempt([&] {
    Birth response = find_response(problem, notes).birth;
    if (!solve_cycle(problem, response))
      throw NumericalFailure("the periodic response could not be solved for at " +
                             problem.describe(response.orbit.node.u.tail(1)));
    starts.push_back(std::move(response));
  });
  if (problem.options.from_simulation && !problem.is_forced_and_linear() && !problem.has_stopped())
    notes.attempt([&] { starts.push_back(simulated_cycle(problem)); });
  if (!starts.empty())
    add_orbits(problem, {.cycles = starts, .span = 1, .state_sizes = starts[0].scale.states}, diagram, notes);
  note_linearity(problem, diagram, notes);
}

}  // namespace detail

Diagram branch(const Model& model, const Range& varied, const Options& options) {
  using namespace detail;
  Diagram result = make_diagram(model, {varied}, options, "branch",
                                [](const Problem& problem, Diagram& diagram, Notes& notes) {
                                  (problem.forcing ? add_responses : add_branch)(problem, diagram, notes);
                                });
  if (options.prove) prove_branches(model, options, result);
  return result;
}

Diagram orbits(const Model& model, const Range& varied, const Options& options) {
  using namespace detail;
  return make_diagram(model, {varied}, options, "orbits",
                      [](const Problem& problem, Diagram& diagram, Notes& notes) {
                        (problem.forcing ? add_responses : add_branch_and_orbits)(problem, diagram, notes);
                      });
}

}  // namespace hopfline
