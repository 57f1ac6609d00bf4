#include "hopfline/chart/delay_survey.hpp"

#include <algorithm>

namespace hopfline::detail {
namespace {

// The columns only serve regions so flat that no row meets them. A prime, like that of the rows.
constexpr int column_gaps = 5;
// Of the window. A curve stops short of a singular end, and a seed beyond that would start it again.
constexpr double clear_of_ends = 0.2 * accuracy::visible;

/// Reads lines off the profiles of a family's sheets.
class ProfileReader {
 public:
  ProfileReader(const Problem& problem, Index delay, std::vector<DelayProfile> sheets)
      : problem_(problem), delay_(delay), range_(problem.varied[delay]), sheets_(std::move(sheets)) {}

  /// With only the points at which the count or the direction changes.
  [[nodiscard]] SurveyLine row(double delay) const {
    SurveyLine line{1 - delay_, delay};
    for (const DelayProfile& sheet : sheets_) {
      std::vector<Point>& points = line.pieces.emplace_back().branch.points;
      for (const DelayRun& run : sheet) {
        for (std::size_t k = 0; k < run.size(); ++k) {
          if (k > 0) add_crossings({run[k - 1], delay}, {run[k], delay}, points);
          if (k == 0 || k + 1 == run.size() ||
              (place(run[k]) - place(run[k - 1])) * (place(run[k + 1]) - place(run[k])) <= 0)
            points.push_back(point_at(run[k].u, delay, run[k].unstable(delay)));
        }
      }
    }
    return line;
  }

  [[nodiscard]] SurveyLine column(double level) const {
    SurveyLine line{delay_, level};
    for (const DelayProfile& sheet : sheets_) {
      const DelaySample* last = nullptr;
      for (const DelayRun& run : sheet) {
        for (const DelaySample& next : run) {
          if (last != nullptr && (place(*last) <= level) != (place(next) <= level))
            line.pieces.push_back(all_delays(&next == run.data() ? next : between(*last, next, level)));
          last = &next;
        }
      }
    }
    return line;
  }

  /// Adds lines along the delay whose Hopf points seed the curves: at least one through each run.
  void add_seed_lines(std::vector<SurveyLine>& lines) const {
    for (const DelayProfile& sheet : sheets_) {
      for (const DelayRun& run : sheet) {
        std::vector<double> travel = {0};
        for (std::size_t k = 1; k < run.size(); ++k)
          travel.push_back(travel.back() +
                           std::abs(place(run[k]) - place(run[k - 1])) / problem_.width(1 - delay_));
        const auto room = [&](double at) { return std::min(at, travel.back() - at); };
        const double middle = *std::max_element(travel.begin(), travel.end(),
                                                [&](double a, double b) { return room(a) < room(b); });
        double last = -infinity;
        for (std::size_t k = 0; k < run.size(); ++k) {
          if (travel[k] != middle &&
              (room(travel[k]) < clear_of_ends || travel[k] < last + accuracy::visible))
            continue;
          lines.push_back({.moving = delay_, .level = place(run[k]), .is_grid = false, .is_exact = true});
          lines.back().pieces.push_back(hopf_points(run[k]));
          last = travel[k];
        }
      }
    }
  }

 private:
  struct Station {
    const DelaySample& sample;
    double delay;
  };

  [[nodiscard]] double place(const DelaySample& sample) const {
    return sample.u[problem_.states() + 1 - delay_];
  }

  [[nodiscard]] Point point_at(const Vector& u, double delay, int unstable) const {
    Point point{as_list(parameters_of(problem_.tape, u)), as_list(states_of(problem_.tape, u)), unstable};
    point.parameters[delay_] = delay;
    return point;
  }

  [[nodiscard]] DelaySample between(const DelaySample& from, const DelaySample& to, double level) const {
    const double s = (level - place(from)) / (place(to) - place(from));
    DelaySample sample{from.u + s * (to.u - from.u), from.frequencies, from.base};
    for (std::size_t k = 0; k < sample.frequencies.size(); ++k) {
      sample.frequencies[k].omega = std::lerp(from.frequencies[k].omega, to.frequencies[k].omega, s);
      sample.frequencies[k].theta = std::lerp(from.frequencies[k].theta, to.frequencies[k].theta, s);
    }
    return sample;
  }

  /// Adds each crossing on the straight way between two stations, once with the count on either side.
  void add_crossings(Station from, Station to, std::vector<Point>& points) const {
    std::vector<std::pair<double, int>> changes;
    for (std::size_t k = 0; k < from.sample.frequencies.size(); ++k) {
      const double start = from.sample.frequencies[k].turns(from.delay);
      const double end = to.sample.frequencies[k].turns(to.delay);
      const int change = (end > start ? 1 : -1) * from.sample.frequencies[k].change;
      for (auto turn = static_cast<int>(std::floor(std::min(start, end))) + 1; turn <= std::max(start, end);
           ++turn)
        changes.emplace_back((turn - start) / (end - start), change);
    }
    if (changes.empty()) return;
    std::sort(changes.begin(), changes.end());
    int unstable = from.sample.unstable(from.delay);
    for (const auto& [s, change] : changes) {
      points.push_back(point_at(from.sample.u + s * (to.sample.u - from.sample.u),
                                std::lerp(from.delay, to.delay, s), unstable));
      points.push_back(points.back());
      points.back().unstable = unstable += change;
    }
  }

  [[nodiscard]] Curve all_delays(const DelaySample& sample) const {
    Curve piece{};
    std::vector<Point>& points = piece.branch.points;
    points.push_back(point_at(sample.u, range_.low, sample.unstable(range_.low)));
    add_crossings({sample, range_.low}, {sample, range_.high}, points);
    points.push_back(point_at(sample.u, range_.high, sample.unstable(range_.high)));
    return piece;
  }

  /// The traced rows find those on the edges.
  [[nodiscard]] Curve hopf_points(const DelaySample& sample) const {
    const double margin = edge_margin * problem_.width(delay_);
    Curve piece{.branch = {}, .moving = delay_};
    for (const Frequency& frequency : sample.frequencies) {
      const auto first = static_cast<int>(std::ceil(frequency.turns(range_.low + margin)));
      for (int turn = first; turn < frequency.turns(range_.high - margin); ++turn) {
        Finding& finding = piece.findings.emplace_back();
        finding.special = {.type = SpecialType::hopf, .point = point_at(sample.u, frequency.delay(turn), 0)};
        finding.node.u = sample.u;
        finding.node.u[problem_.states() + delay_] = frequency.delay(turn);
        finding.frequencies = {frequency.omega};
      }
    }
    return piece;
  }

  const Problem& problem_;
  Index delay_;
  const Range& range_;
  std::vector<DelayProfile> sheets_;
};

/// The equilibria are the same at every delay, so each entry serves every row.
SurveyLine traced_row(const Problem& problem, const Family& family, std::vector<Seed> entries, Index delay,
                      double level) {
  for (Seed& entry : entries) entry.u[problem.states() + delay] = level;
  SurveyLine row{1 - delay, level};
  trace_entries(problem, family, entries, {}, row);
  return row;
}

std::optional<std::vector<SurveyLine>> read_off(const Problem& problem, const Family& family,
                                                const std::vector<Seed>& entries, Index delay) {
  const Range& range = problem.varied[delay];
  // It has the most roots, so where the equilibria escape it ends first.
  SurveyLine top = traced_row(problem, family, entries, delay, range.high);
  if (has_end(top, End::step_limit)) return std::vector{top};
  std::vector<DelayProfile> sheets;
  for (const Curve& piece : top.pieces) {
    if (piece.branch.points.empty() && piece.notes.complete) continue;
    std::optional<DelayProfile> sheet = family.delay_profile(piece);
    if (!sheet) return std::nullopt;
    sheets.push_back(std::move(*sheet));
  }
  const ProfileReader reader(problem, delay, std::move(sheets));
  std::vector<SurveyLine> lines;
  lines.push_back(traced_row(problem, family, entries, delay, range.low));
  for (int k = 1; k < row_gaps; ++k)
    lines.push_back(reader.row(std::lerp(range.low, range.high, 1.0 * k / row_gaps)));
  lines.push_back(std::move(top));
  const Range& across = problem.varied[1 - delay];
  for (int k = 0; k <= column_gaps; ++k)
    lines.push_back(reader.column(
        std::lerp(across.low, across.high, std::lerp(beside_edge, 1 - beside_edge, 1.0 * k / column_gaps))));
  reader.add_seed_lines(lines);
  return lines;
}

}  // namespace

std::optional<std::vector<SurveyLine>> survey_by_frequencies(const Problem& problem, const Family& family,
                                                             std::span<const Seed> others) {
  const std::optional<Index> delay = pure_delay(problem);
  if (!delay || !problem.proceed("surveying the window")) return std::nullopt;
  std::vector<Seed> entries = {family.start()};
  for (const Seed& other : others) entries.push_back({.u = other.u});
  try {
    return read_off(problem, family, entries, *delay);
  } catch (const NumericalFailure&) {
    // The lines of a whole survey each report their own failure, or that they were interrupted.
    return std::nullopt;
  }
}

}  // namespace hopfline::detail
