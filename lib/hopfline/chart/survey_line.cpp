#include "hopfline/chart/survey_line.hpp"

#include <algorithm>

namespace hopfline::detail {
namespace {

constexpr double survey_change = 0.04;
constexpr std::size_t most_pieces = 40;

/// A piece that stops short of an entry is traced again from there. Only the longer keeps its points, so that
/// the sheet counts once.
void drop_repeated_points(const Family& family, SurveyLine& line) {
  const auto holds_middle_of = [&](const Curve& piece, const Curve& other) {
    if (other.nodes.size() < 3) return false;
    return family.lies_on(piece, other.nodes[other.nodes.size() / 2].u, Fit::loose);
  };
  const auto extent = [&](const Curve& curve) {
    const auto place = [&](const Node& node) { return node.u[family.parameter_index(node.u, line.moving)]; };
    double sum = 0;
    for (std::size_t k = 1; k < curve.nodes.size(); ++k)
      sum += std::abs(place(curve.nodes[k]) - place(curve.nodes[k - 1]));
    return sum;
  };
  Curve& newest = line.pieces.back();
  for (Curve& piece : std::span(line.pieces).first(line.pieces.size() - 1)) {
    if (!piece.branch.points.empty() && (holds_middle_of(piece, newest) || holds_middle_of(newest, piece)))
      (extent(piece) < extent(newest) ? piece : newest).branch.points.clear();
  }
}

/// A line through a degenerate point, or on a degenerate edge, is replaced by one just beside it.
Curve trace_piece(const TraceSettings& settings, const Family& family, const SurveyLine& line,
                  const Seed& entry) {
  Curve piece = family.trace_line(settings, entry, line.moving);
  const Index fixed = 1 - line.moving;
  const Range& across = settings.problem.varied[fixed];
  const bool is_edge = line.level == across.low || line.level == across.high;
  // Inside the window, a line beside one that escapes would escape too.
  const std::size_t expected_warnings = std::size_t{!is_edge && piece.has_end(End::unbounded)};
  if ((piece.notes.complete && piece.notes.warnings.size() <= expected_warnings) ||
      piece.has_end(End::step_limit))
    return piece;
  const double inwards = (across.low + across.high) / 2 - line.level;
  const Seed beside =
      family.shifted(entry, fixed, std::copysign(beside_edge * settings.problem.width(fixed), inwards));
  Curve other = family.trace_line(settings, beside, line.moving);
  if (!other.notes.complete || (piece.notes.complete && !other.notes.warnings.empty())) return piece;
  // It stands for the line itself when entries are compared.
  for (Node& node : other.nodes) node.u[family.parameter_index(node.u, fixed)] = line.level;
  return other;
}

}  // namespace

bool has_end(const SurveyLine& line, End end) {
  return std::any_of(line.pieces.begin(), line.pieces.end(),
                     [&](const Curve& piece) { return piece.has_end(end); });
}

void trace_entries(const Problem& problem, const Family& family, std::span<const Seed> entries,
                   const std::vector<double>& marks, SurveyLine& line) {
  std::vector<std::vector<double>> all_marks(2);
  all_marks[line.moving] = marks;
  const TraceSettings settings{problem, all_marks, survey_change, true};
  for (const Seed& entry : entries) {
    const auto holds_entry = [&](const Curve& piece) { return family.lies_on(piece, entry.u, Fit::loose); };
    if (std::any_of(line.pieces.begin(), line.pieces.end(), holds_entry)) continue;
    if (line.pieces.size() >= most_pieces)
      return line.pieces.back().notes.fail("the family has too many sheets to survey; try a smaller --box");
    line.pieces.push_back(trace_piece(settings, family, line, entry));
    drop_repeated_points(family, line);
    family.extend_line(settings, line.pieces, line.moving);
  }
}

SurveyLine row_between(const Problem& problem, const Family& family, const std::vector<SurveyLine>& lines,
                       double level) {
  SurveyLine row{lines.front().moving, level};
  const Index fixed = 1 - row.moving;
  const auto above = std::find_if(lines.begin() + 1, lines.end(),
                                  [&](const SurveyLine& line) { return line.level > level; });
  if (above == lines.end() || above->moving != row.moving) return row;
  std::vector<Seed> entries;
  try {
    for (const SurveyLine& neighbour : std::span(above - 1, 2)) {
      for (const Curve& piece : neighbour.pieces) {
        const std::vector<Point>& points = piece.branch.points;
        if (points.empty()) continue;
        const Point& middle = points[points.size() / 2];
        entries.push_back(family.shifted(family.seed_of(middle), fixed, level - middle.parameters[fixed]));
      }
    }
    trace_entries(problem, family, entries, {}, row);
  } catch (const NumericalFailure&) {
    row.pieces.clear();
  }
  if (std::any_of(row.pieces.begin(), row.pieces.end(),
                  [](const Curve& piece) { return !piece.notes.complete; }))
    row.pieces.clear();
  return row;
}

}  // namespace hopfline::detail
