#include "hopfline/equilibria/branch.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "hopfline/analyses.hpp"
#include "hopfline/equilibria/line.hpp"
#include "hopfline/error.hpp"

namespace hopfline {
namespace detail {
namespace {

constexpr double usual_change = 0.02;
constexpr std::size_t most_branches = 200;

/// How many times the curves pass through a branch point.
int visits(const TraceSettings& settings, const std::vector<Curve>& curves, const Finding& branch_point) {
  std::vector<const Vector*> tangents;
  for (const Curve& curve : curves) {
    for (const Finding& finding : curve.findings) {
      if (!coincide(settings.problem, settings.scale.states, finding.special, branch_point.special)) continue;
      const Vector sizes =
          (Vector(finding.node.u.size()) << settings.scale.states, settings.scale.parameters).finished();
      const auto is_parallel = [&](const Vector* known) {
        return std::abs(known->cwiseQuotient(sizes).normalized().dot(
                   finding.node.tangent.cwiseQuotient(sizes).normalized())) > 1 - 1e-9;
      };
      if (std::none_of(tangents.begin(), tangents.end(), is_parallel))
        tangents.push_back(&finding.node.tangent);
    }
  }
  return static_cast<int>(tangents.size());
}

void switch_branches(const TraceSettings& settings, std::vector<Curve>& curves) {
  for (std::size_t parent = 0; parent < curves.size(); ++parent) {
    for (std::size_t index = 0; index < curves[parent].findings.size(); ++index) {
      const Finding finding = curves[parent].findings[index];
      if (finding.special.type != SpecialType::branch_point || visits(settings, curves, finding) > 1)
        continue;
      const std::string where = settings.problem.describe(finding.special.point.parameters.data());
      if (curves.size() == most_branches) {
        curves[parent].notes.fail(fmt::format("--switch stops at the limit of {} branches", most_branches));
      } else if (finding.special.multiplicity > 1) {
        curves[parent].notes.fail(
            fmt::format("--switch cannot follow the branches of the multiple root at {}", where));
      } else if (const std::optional<Node> node = step_onto_other_branch(settings, finding, 0)) {
        curves.push_back(trace_line(settings, *node, 0, finding.hints));
      } else {
        curves[parent].notes.warn(
            fmt::format("no other branch leaves {} within the box and the range", where));
      }
    }
  }
}

}  // namespace

void check_range_limit(const Problem& problem, const Start& start) {
  constexpr double limit = 1e4;
  SteadyState state(problem.tape, problem.layout, problem.parameters);
  state.move_to(start.u.data());
  const double height = state.matrix().bounds(0).height;
  for (Index k = 0; k < problem.varied_count(); ++k) {
    for (const double edge : {problem.varied[k].low, problem.varied[k].high}) {
      Vector u = start.u;
      u[problem.states() + k] = edge;
      if (!state.move_to(u.data())) continue;
      const double phase =
          std::min(height, state.matrix().bounds(0).height) * state.evaluator().longest_delay();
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
    const TraceSettings settings{problem, start.scale, problem.marks, longest_change};
    curves.clear();
    curves.push_back(trace_line(settings, {start.u, {}}, 0));
    if (problem.options.switch_branches) switch_branches(settings, curves);
    return count_points(curves);
  };
  if (honour_min_points) {
    with_enough_points(problem, std::min(usual_change, 1.0 / std::max(problem.options.min_points, 1)), trace);
  } else {
    trace(usual_change);
  }
  return curves;
}

void find_stable_intervals(Diagram& diagram) {
  for (std::size_t index = 0; index < diagram.branches.size(); ++index) {
    const Branch& branch = diagram.branches[index];
    const std::size_t first = diagram.stable.size();
    bool extending = false;
    for (std::size_t k = 1; k < branch.points.size(); ++k) {
      const bool stable = branch.points[k - 1].unstable == 0 && branch.points[k].unstable == 0;
      const auto [low, high] =
          std::minmax(branch.points[k - 1].parameters[0], branch.points[k].parameters[0]);
      if (stable && !extending) diagram.stable.push_back({index, low, high});
      if (stable)
        diagram.stable.back() = {index, std::min(low, diagram.stable.back().low),
                                 std::max(high, diagram.stable.back().high)};
      extending = stable;
    }
    // A closed branch may have been entered in the middle of a stable part.
    if (branch.ends[1] == End::closed && extending && diagram.stable.size() > first + 1 &&
        branch.points[1].unstable == 0) {
      StableInterval& joined = diagram.stable[first];
      joined = {index, std::min(joined.low, diagram.stable.back().low),
                std::max(joined.high, diagram.stable.back().high)};
      diagram.stable.pop_back();
    }
  }
}

}  // namespace detail

Diagram branch(const Model& model, const Range& varied, const Options& options) {
  using namespace detail;
  return make_diagram(Problem(model, {varied}, options), "branch",
                      [](const Problem& problem, Diagram& diagram, Notes& notes) {
                        const Start start = find_start(problem, notes);
                        add_curves(problem, start.scale.states, trace_branches(problem, start, true),
                                   diagram);
                        find_stable_intervals(diagram);
                      });
}

}  // namespace hopfline
