#include "hopfline/branches/switching.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/branches/line.hpp"
#include "hopfline/continuation/diagram.hpp"

namespace hopfline::detail {
namespace {

constexpr std::size_t most_branches = 200;

Scaling usual_scaling(const FamilyScale& scale) {
  const Vector sizes =
      (Vector(scale.states.size() + scale.parameters.size()) << scale.states, scale.parameters).finished();
  return {sizes, sizes.cwiseInverse()};
}

/// How many times the curves pass through a branch point.
int visits(const SteadySettings& settings, const std::vector<Curve>& curves, const Finding& branch_point) {
  const Vector sizes = usual_scaling(settings.scale).sizes;
  std::vector<const Vector*> tangents;
  for (const Curve& curve : curves) {
    for (const Finding& finding : curve.findings) {
      if (!coincide(settings.problem, settings.scale.states, finding.special, branch_point.special)) continue;
      const auto is_parallel = [&](const Vector* known) {
        return std::abs(known->cwiseQuotient(sizes).normalized().dot(
                   finding.node.tangent.cwiseQuotient(sizes).normalized())) > 1 - accuracy::half_digits / 10;
      };
      if (std::none_of(tangents.begin(), tangents.end(), is_parallel))
        tangents.push_back(&finding.node.tangent);
    }
  }
  return static_cast<int>(tangents.size());
}

/// Whether a curve lies on its parent throughout.
bool repeats(const SteadySettings& settings, const Curve& curve, const Curve& parent) {
  const Scaling scaling = usual_scaling(settings.scale);
  const auto is_on_parent = [&](const Node& node) {
    return parent.passes_through(node.u, scaling, Fit::tight);
  };
  return curve.nodes.size() > 10 && std::all_of(curve.nodes.begin(), curve.nodes.end(), is_on_parent);
}

void switch_at(const SteadySettings& settings, std::vector<Curve>& curves, std::size_t parent,
               const Finding& finding, Index moving) {
  // Along an edge where a rate vanishes lies a whole line of equilibria, which is no part of the diagram.
  const double value = finding.special.point.parameters[moving];
  const Range& range = settings.problem.varied[moving];
  if (finding.special.classification == "degenerate" && (value == range.low || value == range.high)) return;
  const std::string where = settings.problem.describe(as_vector(finding.special.point.parameters));
  Notes& notes = curves[parent].notes;
  if (curves.size() >= most_branches)
    return notes.fail(fmt::format("--switch stops at the limit of {} branches", most_branches));
  if (finding.special.multiplicity > 1)
    return notes.fail(fmt::format("--switch cannot follow the branches of the multiple root at {}", where));
  const std::optional<Node> node = step_onto_other_branch(settings, finding, moving);
  if (!node) {
    if (!settings.is_survey)
      notes.warn(fmt::format("no other branch leaves {} within the box and the range", where));
    return;
  }
  // At a small angle, a usual first step would land nearer to the old branch.
  SteadySettings cautious = settings;
  cautious.first_length = 3 * accuracy::resolution;
  Curve curve = trace_line(cautious, *node, moving, finding.hints);
  if (repeats(settings, curve, curves[parent]))
    return notes.fail(fmt::format("--switch cannot part the branches that touch at {}", where));
  curves.push_back(std::move(curve));
}

void continue_past(const SteadySettings& settings, std::vector<Curve>& curves, std::size_t parent,
                   const Pole& pole, Index moving) {
  const std::optional<Node> node = step_over_pole(settings, pole, moving);
  const Scaling scaling = usual_scaling(settings.scale);
  const auto is_there = [&](const Curve& curve) { return curve.passes_through(node->u, scaling); };
  if (!node || std::any_of(curves.begin(), curves.end(), is_there)) return;
  if (curves.size() >= most_branches)
    return curves[parent].notes.fail(
        fmt::format("the branch is followed past no more than {} poles", most_branches));
  curves.push_back(trace_line(settings, *node, moving));
}

void add_each(const SteadySettings& settings, std::vector<Curve>& curves, std::size_t first, Index moving) {
  std::vector<SpecialPoint> tried;
  // The loops work on copies, since adding a curve moves the others.
  for (std::size_t parent = first; parent < curves.size() && !settings.problem.has_stopped(); ++parent) {
    for (const Pole& pole : std::vector(curves[parent].poles))
      continue_past(settings, curves, parent, pole, moving);
    if (!settings.problem.options.switch_branches) continue;
    for (const Finding& finding : std::vector(curves[parent].findings)) {
      const auto is_same = [&](const SpecialPoint& known) {
        return coincide(settings.problem, settings.scale.states, known, finding.special);
      };
      if (finding.special.type != SpecialType::branch_point || visits(settings, curves, finding) > 1 ||
          std::any_of(tried.begin(), tried.end(), is_same))
        continue;
      tried.push_back(finding.special);
      switch_at(settings, curves, parent, finding, moving);
    }
  }
}

}  // namespace

void add_further_branches(const SteadySettings& settings, std::vector<Curve>& curves, std::size_t first,
                          Index moving) {
  try {
    add_each(settings, curves, first, moving);
  } catch (const Interrupted& stop) {
    curves.back().notes.fail(stop.what());
  }
}

}  // namespace hopfline::detail
