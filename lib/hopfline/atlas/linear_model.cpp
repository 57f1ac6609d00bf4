#include "hopfline/atlas/linear_model.hpp"

#include <algorithm>

#include "hopfline/chart/attractors.hpp"
#include "hopfline/chart/chart.hpp"
#include "hopfline/chart/response_family.hpp"
#include "hopfline/responses/one_parameter.hpp"

namespace hopfline::detail {
namespace {

/// Without damping a stable response attracts nothing.
void add_if_attracting(const Problem& problem, const Point& inside, Region& region, Notes& notes) {
  if (!inside.orbit || inside.unstable > 0) return;
  if (inside.orbit->leading_multiplier < 1 - accuracy::same_point) {
    region.attractors = {attractor_between(problem, inside, inside)};
  } else {
    notes.warn(
        "where multipliers stay on the unit circle, solutions neither grow nor settle, and there is no "
        "attractor");
  }
}

void add_linear_intervals(const Problem& problem, const std::vector<Point>& points, Diagram& diagram,
                          Notes& notes) {
  const auto count_before = [&](std::size_t k) {
    return std::max(points[k - 1].unstable, points[k].unstable);
  };
  for (std::size_t first = 0, last = 1; last < points.size(); ++last) {
    if (last + 1 < points.size() && count_before(last + 1) == count_before(last)) continue;
    const auto [low, high] = std::minmax(points[first].parameters[0], points[last].parameters[0]);
    Region& region = diagram.regions.emplace_back(Region{
        {count_before(last)}, {(low + high) / 2, 0}, (high - low) / problem.width(0), {}, {}, {low, high}});
    if (region.is_stable()) add_if_attracting(problem, points[(first + last + 1) / 2], region, notes);
    first = last;
  }
}

}  // namespace

void map_linear_model(const Problem& problem, Diagram& diagram, Notes& notes) {
  if (problem.varied_count() == 1) {
    add_responses(problem, diagram, notes);
    if (!diagram.branches.empty()) add_linear_intervals(problem, diagram.branches[0].points, diagram, notes);
    return;
  }
  const ResponseFamily family(problem, find_response(problem, notes).birth);
  chart_family(problem, family, diagram, notes);
  for (Region& region : diagram.regions) {
    if (region.is_stable()) add_if_attracting(problem, family.response_at(region.inside), region, notes);
  }
  note_linearity(problem, diagram, notes);
}

}  // namespace hopfline::detail
