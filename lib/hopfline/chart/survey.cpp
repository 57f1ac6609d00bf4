#include "hopfline/chart/survey.hpp"

#include <algorithm>
#include <span>
#include <utility>

#include "hopfline/chart/delay_survey.hpp"
#include "hopfline/runtime/parallel.hpp"

namespace hopfline::detail {
namespace {

constexpr std::array<int, 2> gaps = {row_gaps, 3};
constexpr double off_round_shift = 0.0719;  // Thirds are round values too.
constexpr std::size_t most_lines = 400;

class Survey {
 public:
  Survey(const Problem& problem, const Family& family) : problem_(problem), family_(family) {
    const Seed start = family.start();
    for (const Index moving : {0, 1}) {
      const Range& across = problem.varied[1 - moving];
      const double own = parameter(start.u, 1 - moving);
      std::vector<double>& levels = levels_[1 - moving];
      levels = {own};
      for (int k = 0; k <= gaps[moving]; ++k) {
        const double fraction = (k + (moving == 1 && k % gaps[1] != 0 ? off_round_shift : 0)) / gaps[moving];
        const double level =
            k == gaps[moving] ? across.high : across.low + fraction * (across.high - across.low);
        if (level != own) levels.push_back(level);
      }
      std::sort(levels.begin(), levels.end());
      for (const double level : levels) {
        add_line({moving, level});
        if (level == own) entries_.back().push_back(start);
      }
    }
  }

  void add_entry(const Seed& seed) {
    const Index moving = seed.line.value_or(0);
    const double level = parameter(seed.u, 1 - moving);
    if (lines_.back().moving != moving || lines_.back().level != level)
      add_line({moving, level, false, {}, true});
    entries_.back().push_back(seed);
  }

  std::vector<SurveyLine> run() {
    try {
      trace_all();
    } catch (const Interrupted&) {
      // The lines so far still give the crossings on them.
    }
    return std::move(lines_);
  }

 private:
  [[nodiscard]] double parameter(const Vector& u, Index k) const { return u[family_.parameter_index(u, k)]; }

  void trace_all() {
    // One direction at a time: its lines are independent, and find the entries of the other's.
    for (Index moving = 1; (has_entries() || probe_empty_rows()) && problem_.proceed("surveying the window");
         moving = 1 - moving) {
      std::vector<std::size_t> due;
      std::vector<std::size_t> known;
      for (std::size_t line = 0; line < lines_.size(); ++line) {
        if (lines_[line].moving != moving || entries_[line].empty()) continue;
        due.push_back(line);
        known.push_back(lines_[line].pieces.size());
      }
      // Each line after one that reaches a limit would take as long.
      std::optional<std::size_t> last_task;
      run_in_order(
          due.size(), problem_.options.threads, [&](std::size_t) { return !last_task; },
          [&](std::size_t task) {
            SurveyLine& line = lines_[due[task]];
            trace_entries(problem_, family_, std::exchange(entries_[due[task]], {}), levels_[line.moving],
                          line);
          },
          [&](std::size_t task) {
            if (has_end(lines_[due[task]], End::step_limit)) last_task = task;
          });
      if (last_task) {
        for (std::size_t task = *last_task + 1; task < due.size(); ++task)
          lines_[due[task]].pieces.resize(known[task]);
        return;
      }
      for (std::size_t task = 0; task < due.size(); ++task) {
        for (std::size_t piece = known[task]; piece < lines_[due[task]].pieces.size(); ++piece)
          spread(due[task], piece);
      }
    }
  }

  void add_line(SurveyLine line) {
    lines_.push_back(std::move(line));
    entries_.emplace_back();
  }

  [[nodiscard]] bool has_entries() const {
    return std::any_of(entries_.begin(), entries_.end(),
                       [](const std::vector<Seed>& list) { return !list.empty(); });
  }

  void spread(std::size_t index, std::size_t piece_index) {
    const Index moving = lines_[index].moving;
    std::size_t meetings = 0;
    for (const Finding& finding : lines_[index].pieces[piece_index].findings) {
      // From a branch point, a line could go on along the other family.
      if (finding.special.type != SpecialType::mark || family_.is_singular(finding.node.u)) continue;
      for (std::size_t other = 0; other < lines_.size(); ++other) {
        if (lines_[other].moving == moving || lines_[other].level != parameter(finding.node.u, moving))
          continue;
        entries_[other].push_back({.u = finding.node.u, .hints = finding.hints});
        ++meetings;
      }
    }
    // A family narrower than the grid's columns needs columns of its own.
    const Curve& piece = lines_[index].pieces[piece_index];
    if (moving == 0 && meetings <= 2) add_column(piece, 0.5, 0.25);
  }

  /// A family may go on into an empty row by a tongue that no column follows. Returns whether any is added.
  bool probe_empty_rows() {
    const std::size_t rows = levels_[1].size();
    is_probed_.resize(rows);
    for (std::size_t row = 0; row < rows; ++row) {
      const bool borders_empty =
          (row > 0 && lines_[row - 1].pieces.empty()) || (row + 1 < rows && lines_[row + 1].pieces.empty());
      if (!borders_empty || is_probed_[row] || lines_[row].pieces.empty()) continue;
      is_probed_[row] = true;
      // A copy, since adding a line moves the others.
      for (const Curve& piece : std::vector(lines_[row].pieces)) {
        for (const double fraction : {0.15, 0.5, 0.85}) add_column(piece, fraction, 0.05);
      }
    }
    return has_entries();
  }

  /// Through a piece of a row, at a fraction of its extent, unless a column is within the fraction `reach`.
  void add_column(const Curve& piece, double fraction, double reach) {
    const std::vector<Point>& points = piece.branch.points;
    if (points.size() < 3 || lines_.size() >= most_lines) return;
    const auto by_position = [](const Point& a, const Point& b) { return a.parameters[0] < b.parameters[0]; };
    const auto [first, last] = std::minmax_element(points.begin(), points.end(), by_position);
    const double extent = last->parameters[0] - first->parameters[0];
    const double target = first->parameters[0] + fraction * extent;
    // A short piece has few points, and its ends are often branch points.
    const Point& nearest = *std::min_element(points.begin() + 1, points.end() - 1, [&](auto& a, auto& b) {
      return std::abs(a.parameters[0] - target) < std::abs(b.parameters[0] - target);
    });
    for (const SurveyLine& column : lines_) {
      if (column.moving == 1 && std::abs(column.level - nearest.parameters[0]) <= reach * extent) return;
    }
    const Seed entry = family_.seed_of(nearest);
    if (family_.is_singular(entry.u)) return;
    add_line({1, nearest.parameters[0], false});
    entries_.back().push_back(entry);
  }

  const Problem& problem_;
  const Family& family_;
  std::array<std::vector<double>, 2> levels_;  // The values of each parameter at which a line runs across it.
  std::vector<SurveyLine> lines_;              // The rows come first, in order.
  std::vector<bool> is_probed_;
  std::vector<std::vector<Seed>> entries_;  // For each line, solutions on it that may be new.
};

}  // namespace

std::vector<SurveyLine> survey(const Problem& problem, const Family& family, std::span<const Seed> others) {
  if (std::optional<std::vector<SurveyLine>> lines = survey_by_frequencies(problem, family, others))
    return std::move(*lines);
  Survey survey(problem, family);
  for (const Seed& seed : others) survey.add_entry(seed);
  return survey.run();
}

}  // namespace hopfline::detail
