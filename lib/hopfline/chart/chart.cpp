#include "hopfline/chart/chart.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/chart/collector.hpp"
#include "hopfline/chart/regions.hpp"
#include "hopfline/continuation/diagram.hpp"

namespace hopfline::detail {
namespace {

constexpr double usual_curve_change = 0.0125;

/// "the line T2 = 2*T1 + 1", if the points lie on one, and otherwise their extent.
std::string describe_locus(const Problem& problem, const std::vector<Vector>& points) {
  const auto farthest_from = [&](const Vector& origin) {
    return *std::max_element(points.begin(), points.end(), [&](const Vector& a, const Vector& b) {
      return problem.distance(origin, a) < problem.distance(origin, b);
    });
  };
  const Vector last = farthest_from(points[0]);
  const Vector first = farthest_from(last);
  const Vector along = (last - first).cwiseQuotient(problem.widths());
  const auto is_on_line = [&](const Vector& point) {
    const Vector offset = (point - first).cwiseQuotient(problem.widths());
    return std::abs(offset[0] * along[1] - offset[1] * along[0]) < accuracy::same_point * along.norm();
  };
  if (!std::all_of(points.begin(), points.end(), is_on_line))
    return fmt::format("a curve from {} to {}", problem.describe(first), problem.describe(last));
  // The parameter that changes less is given in terms of the other.
  const Index given = std::abs(along[0]) < accuracy::same_point ? 0 : 1;
  const double slope =
      std::abs(along[given]) < accuracy::same_point ? 0 : (last - first)[given] / (last - first)[1 - given];
  const double level = first[given] - slope * first[1 - given];
  const bool has_level = std::abs(level) > accuracy::same_point * problem.width(given);
  std::string side = fmt::format("{:.6g}", has_level ? level : 0);
  if (slope != 0) {
    const std::string factor = fmt::format("{:.6g}*", slope);
    side = (factor == "1*"    ? ""
            : factor == "-1*" ? "-"
                              : factor) +
           problem.varied[1 - given].name +
           (has_level ? fmt::format(" {} {:.6g}", level < 0 ? '-' : '+', std::abs(level)) : "");
  }
  return fmt::format("the line {} = {}", problem.varied[given].name, side);
}

void note_survey(const Problem& problem, const std::vector<SurveyLine>& lines, Notes& notes) {
  Notes line_notes;
  std::vector<Vector> poles;
  for (const SurveyLine& line : lines) {
    for (const Curve& piece : line.pieces) {
      if (!line.is_lead || piece.has_end(End::step_limit)) line_notes.merge(piece.notes);
      for (const Pole& pole : piece.poles) poles.push_back(pole.parameters);
    }
  }
  if (!poles.empty()) {
    notes.warn(
        fmt::format("the equations have a pole on {}; the chart is drawn up to it, but for the curves that "
                    "crowd towards it",
                    describe_locus(problem, poles)));
  }
  line_notes.shorten();
  notes.merge(line_notes);
}

}  // namespace

std::vector<SurveyLine> add_chart_curves(const Problem& problem, const Family& family,
                                         std::span<const Seed> others, Diagram& diagram, Notes& notes) {
  std::vector<SurveyLine> lines = survey(problem, family, others);
  note_survey(problem, lines, notes);
  if (std::any_of(lines.begin(), lines.end(),
                  [](const SurveyLine& line) { return has_end(line, End::step_limit); }))
    return {};

  std::vector<Curve> curves;
  Notes curve_notes;
  with_enough_points(
      problem, std::min(usual_curve_change, 1.8 / std::max(problem.options.min_points, 1)),
      [&](double longest_change) {
        curve_notes = {};
        curves = collect_curves({problem, problem.marks, longest_change}, family, lines, curve_notes);
        return count_points(curves);
      });
  curve_notes.shorten();
  notes.merge(curve_notes);
  add_curves(problem, family.state_sizes(), std::move(curves), diagram, notes);
  return lines;
}

void chart_family(const Problem& problem, const Family& family, Diagram& diagram, Notes& notes) {
  const std::vector<SurveyLine> lines = add_chart_curves(problem, family, {}, diagram, notes);
  if (!lines.empty() && !problem.has_stopped())
    diagram.regions = find_regions(problem, family, lines, diagram.branches, notes);
}

}  // namespace hopfline::detail
