// `atlas`: its box and its start, and the whole of it in one parameter.
#include <algorithm>

#include <fmt/format.h>

#include "hopfline/analyses.hpp"
#include "hopfline/atlas/linear_model.hpp"
#include "hopfline/atlas/plane.hpp"
#include "hopfline/atlas/transect.hpp"
#include "hopfline/branches/branch.hpp"
#include "hopfline/chart/edges.hpp"
#include "hopfline/chart/equilibrium_family.hpp"
#include "hopfline/chart/response_family.hpp"
#include "hopfline/continuation/diagram.hpp"
#include "hopfline/error.hpp"
#include "hopfline/orbits/starts.hpp"

namespace hopfline {
namespace detail {
namespace {

const Thoroughness in_one_parameter = {
    .searches = 9,
    .searches_ends = true,
    .most_unstable_roots = std::numeric_limits<int>::max(),
    .reach = {.unstable_effort = 10 * ordinary_effort, .most_doublings = 3},
    .plan = {.spacing = 0.08, .resolution = 20 * accuracy::resolution},
    .most_probes = 100,
    .histories = 7,
    .narrowest_window = accuracy::visible};

void add_intervals(const Transect& transect, Diagram& diagram, Notes& notes) {
  const Problem& problem = transect.problem;
  const auto where = [&](double place) { return fmt::format("{} = {:.4g}", problem.varied[0].name, place); };
  const std::vector<SpotCheck>& probes = transect.probes();
  const auto escape_in = [&](double low, double high) {
    return std::find_if(probes.begin(), probes.end(), [&](const SpotCheck& probe) {
      return probe.has_escape && probe.place >= low && probe.place <= high;
    });
  };
  Notes found;
  for (const Interval& interval : transect.intervals()) {
    diagram.regions.push_back({interval.unstable,
                               {interval.at(0.5), 0},
                               interval.width() / problem.width(0),
                               {},
                               interval.attractors,
                               {interval.low, interval.high}});
    if (interval.attractors.empty() && escape_in(interval.low, interval.high) == probes.end())
      found.fail(no_attractor_note(where(interval.at(0.5))));
  }
  found.shorten();
  notes.merge(found);
  const auto edge =
      std::adjacent_find(diagram.regions.begin(), diagram.regions.end(), differ_only_by_simulation);
  if (edge != diagram.regions.end())
    notes.warn(
        fmt::format("some edges, as near {}, only mark where the simulations change their outcome; an "
                    "attractor may last beyond them, with a smaller basin",
                    where(edge->interval[1])));
  note_unsolved(
      diagram.regions, [&](const Region& region) { return where(region.inside[0]); }, notes);
  if (const auto escape = escape_in(-infinity, infinity); escape != probes.end())
    notes.warn(escape_note(where(escape->place)));
}

/// `follow_start` gives the transect its first branch.
void map_range(const Problem& problem, const FamilyScale& scale,
               const std::function<void(Transect&)>& follow_start, Diagram& diagram, Notes& notes) {
  Thoroughness thoroughness = in_one_parameter;
  thoroughness.reach.longest_change =
      std::min(usual_orbit_change, 1.0 / std::max(problem.options.min_points, 1));
  // A forced torus locks in many wide windows, and no branch leads to them.
  if (problem.forcing) thoroughness.plan.irregular_spacing = 2 * thoroughness.narrowest_window;
  Transect transect(problem, scale, thoroughness);
  notes.attempt([&] {
    follow_start(transect);
    transect.follow_branches();
    transect.check();
    add_intervals(transect, diagram, notes);
  });
  notes.merge(transect.notes);
  add_curves(problem, scale.states, std::move(transect.equilibria.curves), diagram, notes);
  add_curves(problem, scale.states, std::move(transect.orbits.curves), diagram, notes);
  find_stable_intervals(diagram);
}

void map_all(const Problem& problem, Diagram& diagram, Notes& notes) {
  check_orbit_limits(problem);
  for (Index i = 0; i < problem.states(); ++i)
    diagram.box.push_back({problem.model.states[i], problem.box_low[i], problem.box_high[i]});
  // Which equilibrium is taken for the start does not matter here, so neither do the remarks on that.
  Notes remarks;
  if (problem.is_forced_and_linear()) return map_linear_model(problem, diagram, notes);
  if (problem.forcing) {
    const Response start = find_response(problem, remarks);
    if (problem.varied_count() == 2)
      return map_plane(problem, ResponseFamily(problem, start.birth), start.scale, diagram, notes);
    return map_range(
        problem, start.scale, [&](Transect& line) { line.follow_response(start.birth); }, diagram, notes);
  }
  std::optional<Start> found;
  try {
    found = find_start(problem, remarks);
  } catch (const NumericalFailure&) {
    // Phases may have nothing to do but go round.
    if (problem.has_stopped() || problem.varied_count() == 2 || problem.phases().empty()) throw;
    SteadyState state(problem.tape, problem.layout, problem.parameters);
    const Vector guess = start_guess(problem);
    if (!state.move_to(guess.data())) throw;
    const FamilyScale scale(state, guess, guess.head(problem.states()), problem.widths());
    return map_range(
        problem, scale, [](Transect& /*line*/) {}, diagram, notes);
  }
  const Start& start = *found;
  check_range_limit(problem, start);
  if (problem.varied_count() == 2)
    return map_plane(problem, EquilibriumFamily(problem, start), start.scale, diagram, notes);
  map_range(
      problem, start.scale, [&](Transect& line) { line.equilibria.follow(start.u); }, diagram, notes);
}

Diagram make_atlas(const Model& model, const std::vector<Range>& varied, Options options) {
  bool is_nonnegative = std::none_of(options.box.begin(), options.box.end(),
                                     [](const Range& range) { return range.name.empty(); });
  if (is_nonnegative) {
    const Problem problem(model, varied, options);

    SteadyState state(problem.tape, problem.layout, problem.parameters);
    is_nonnegative = !problem.is_forced_and_linear() && is_population(problem, state, start_guess(problem));
  }
  if (is_nonnegative) options.box.push_back({"", 0, infinity});
  options.switch_branches = true;
  return make_diagram(
      model, varied, options, "atlas", [&](const Problem& problem, Diagram& diagram, Notes& notes) {
        if (is_nonnegative)
          notes.warn("the model keeps its states nonnegative, so the box is 0:inf; --box sets another");
        map_all(problem, diagram, notes);
      });
}

}  // namespace
}  // namespace detail

Diagram atlas(const Model& model, const Range& varied, const Options& options) {
  return detail::make_atlas(model, {varied}, options);
}

Diagram atlas(const Model& model, const Range& first, const Range& second, const Options& options) {
  if (options.convention.first_component_one || options.convention.time_in_delays)
    throw InputError("a convention applies to Hopf points in one parameter, not to an atlas in two");
  return detail::make_atlas(model, {first, second}, options);
}

}  // namespace hopfline
