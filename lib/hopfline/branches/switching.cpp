#include "hopfline/branches/switching.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/branches/line.hpp"

namespace hopfline::detail {
namespace {

constexpr std::size_t most_branches = 200;

Vector usual_sizes(const FamilyScale& scale) {
  return (Vector(scale.states.size() + scale.parameters.size()) << scale.states, scale.parameters).finished();
}

/// How many times the curves pass through a branch point.
int visits(const TraceSettings& settings, const std::vector<Curve>& curves, const Finding& branch_point) {
  const Vector sizes = usual_sizes(settings.scale);
  std::vector<const Vector*> tangents;
  for (const Curve& curve : curves) {
    for (const Finding& finding : curve.findings) {
      if (!coincide(settings.problem, settings.scale.states, finding.special, branch_point.special)) continue;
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

/// Whether a curve lies on its parent throughout.
bool repeats(const TraceSettings& settings, const Curve& curve, const Curve& parent) {
  const Vector sizes = usual_sizes(settings.scale);
  const Scaling scaling{sizes, sizes.cwiseInverse()};
  const auto is_on_parent = [&](const Node& node) {
    return parent.passes_through(node.u, scaling, Curve::Fit::tight);
  };
  return curve.nodes.size() > 10 && std::all_of(curve.nodes.begin(), curve.nodes.end(), is_on_parent);
}

}  // namespace

void switch_branches(const TraceSettings& settings, std::vector<Curve>& curves, std::size_t first,
                     Index moving) {
  std::vector<SpecialPoint> tried;
  for (std::size_t parent = first; parent < curves.size(); ++parent) {
    for (std::size_t index = 0; index < curves[parent].findings.size(); ++index) {
      const Finding finding = curves[parent].findings[index];
      const auto is_same = [&](const SpecialPoint& known) {
        return coincide(settings.problem, settings.scale.states, known, finding.special);
      };
      if (finding.special.type != SpecialType::branch_point || visits(settings, curves, finding) > 1 ||
          std::any_of(tried.begin(), tried.end(), is_same))
        continue;
      tried.push_back(finding.special);
      // Along an edge where a rate vanishes lies a whole line of equilibria, which is no part of the diagram.
      const double value = finding.special.point.parameters[moving];
      const Range& range = settings.problem.varied[moving];
      if (finding.special.classification == "degenerate" && (value == range.low || value == range.high))
        continue;
      const std::string where = settings.problem.describe(finding.special.point.parameters.data());
      if (curves.size() == most_branches) {
        curves[parent].notes.fail(fmt::format("--switch stops at the limit of {} branches", most_branches));
      } else if (finding.special.multiplicity > 1) {
        curves[parent].notes.fail(
            fmt::format("--switch cannot follow the branches of the multiple root at {}", where));
      } else if (const std::optional<Node> node = step_onto_other_branch(settings, finding, moving)) {
        // At a small angle, a usual first step would land nearer to the old branch.
        TraceSettings cautious = settings;
        cautious.first_length = 3e-4;
        Curve curve = trace_line(cautious, *node, moving, finding.hints);
        if (repeats(settings, curve, curves[parent])) {
          curves[parent].notes.fail(fmt::format("--switch cannot part the branches that touch at {}", where));
        } else {
          curves.push_back(std::move(curve));
        }
      } else if (!settings.is_survey) {
        curves[parent].notes.warn(
            fmt::format("no other branch leaves {} within the box and the range", where));
      }
    }
  }
}

}  // namespace hopfline::detail
