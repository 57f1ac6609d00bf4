// `curves`: the chart of the start's family of equilibria, or of responses to a forcing.
#include <algorithm>

#include <fmt/format.h>

#include "hopfline/analyses.hpp"
#include "hopfline/branches/branch.hpp"
#include "hopfline/chart/chart.hpp"
#include "hopfline/chart/equilibrium_family.hpp"
#include "hopfline/chart/response_family.hpp"
#include "hopfline/continuation/diagram.hpp"
#include "hopfline/error.hpp"
#include "hopfline/orbits/starts.hpp"
#include "hopfline/responses/one_parameter.hpp"

namespace hopfline {
namespace detail {
namespace {

/// Gives up a chart for what its family does at negative populations.
struct TroubleBeyondExtinction : std::exception {};

/// Negative responses are far wilder and costlier than negative equilibria, and are not tried.
struct ForcedPopulations : std::exception {};

bool has_negative_state(const Problem& problem, ConstVectorView states) {
  return states.head(problem.own_states()).minCoeff() < 0;
}

/// Beyond an extinction curve the family of a population model goes on with negative states. That part means
/// nothing for the populations, and it is where the poles of their responses lie. It is charted as long as it
/// is plain.
class PopulationFamily : public EquilibriumFamily {
 public:
  using EquilibriumFamily::EquilibriumFamily;

  [[nodiscard]] Curve trace_line(const TraceSettings& settings, const Seed& seed,
                                 Index moving) const override {
    Curve line = EquilibriumFamily::trace_line(settings, seed, moving);
    const auto is_beyond = [&](const Finding& finding) {
      return finding.special.type != SpecialType::mark &&
             has_negative_state(settings.problem, as_vector(finding.special.point.state));
    };
    if (std::count_if(line.findings.begin(), line.findings.end(), is_beyond) > most_crossings)
      throw TroubleBeyondExtinction();
    return line;
  }

  [[nodiscard]] std::optional<DelayProfile> delay_profile(const Curve& line) const override {
    std::optional<DelayProfile> profile = EquilibriumFamily::delay_profile(line);
    if (!profile) return profile;
    const Range& delays = problem().varied[1 - line.moving.value_or(0)];
    for (const DelayRun& run : *profile) {
      for (const DelaySample& sample : run) {
        if (has_negative_state(problem(), sample.u) && sample.crossings(delays) > most_crossings)
          throw TroubleBeyondExtinction();
      }
    }
    return profile;
  }

 private:
  // On one line. Fewer than the crossings that are shown on the way to a pole.
  static constexpr int most_crossings = 5;

  [[nodiscard]] SteadySettings with_scale(const TraceSettings& settings) const override {
    SteadySettings steady = EquilibriumFamily::with_scale(settings);
    steady.inspect = [&problem = settings.problem](ConstVectorView states, std::size_t roots) {
      constexpr std::size_t most_roots = 30;  // Beyond this, the roots take ten times the usual time.
      if (roots > most_roots && has_negative_state(problem, states)) throw TroubleBeyondExtinction();
    };
    return steady;
  }
};

void chart_equilibria(const Problem& problem, Diagram& diagram, Notes& notes) {
  const Start start = find_start(problem, notes);
  check_range_limit(problem, start);
  const bool is_guarded = !has_negative_state(problem, start.u) && has_meaningless_negative_part(problem);
  if (is_guarded) {
    chart_family(problem, PopulationFamily(problem, start), diagram, notes);
  } else {
    chart_family(problem, EquilibriumFamily(problem, start), diagram, notes);
  }
  note_negative_populations(problem, start, diagram.branches, notes);
  const auto goes_beyond = [&](const Branch& curve) {
    return std::any_of(curve.points.begin(), curve.points.end(), [&](const Point& point) {
      return has_negative_state(problem, as_vector(point.state));
    });
  };
  if (is_guarded && !notes.complete && !problem.has_stopped() &&
      std::any_of(diagram.branches.begin(), diagram.branches.end(), goes_beyond))
    throw TroubleBeyondExtinction();
}

void chart_responses(const Problem& problem, Diagram& diagram, Notes& notes) {
  check_orbit_limits(problem);
  if (!problem.forcing->is_linear && has_meaningless_negative_part(problem)) throw ForcedPopulations();
  const Birth start = find_response(problem, notes).birth;
  chart_family(problem, ResponseFamily(problem, start), diagram, notes);
  note_linearity(problem, diagram, notes);
  if (problem.options.switch_branches && !problem.forcing->is_linear)
    notes.warn("the chart of a forced model is that of one response; `atlas` adds those that branch off");
}

void chart_either(const Problem& problem, Diagram& diagram, Notes& notes) {
  (problem.forcing ? chart_responses : chart_equilibria)(problem, diagram, notes);
}

}  // namespace
}  // namespace detail

Diagram curves(const Model& model, const Range& first, const Range& second, const Options& options) {
  using namespace detail;
  if (options.convention.first_component_one || options.convention.time_in_delays)
    throw InputError("a convention applies to the Hopf points of `branch` and `orbits`, not to `curves`");
  std::string_view reason;
  try {
    return make_diagram(model, {first, second}, options, "curves", chart_either);
  } catch (const TroubleBeyondExtinction&) {
    reason = "beyond extinction the equilibria have negative states, with many crossings or a singularity";
  } catch (const ForcedPopulations&) {
    reason = "the model keeps its states nonnegative";
  }
  Options nonnegative = options;
  nonnegative.box = {{"", 0, infinity}};
  Diagram chart = curves(model, first, second, nonnegative);
  chart.warnings.push_back(
      fmt::format("{}; so the chart is that of --box 0:inf, and --box -inf:inf gives all of it", reason));
  return chart;
}

}  // namespace hopfline
