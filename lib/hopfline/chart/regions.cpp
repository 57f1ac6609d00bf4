#include "hopfline/chart/regions.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include <fmt/format.h>

#include "hopfline/chart/raster.hpp"
#include "hopfline/chart/thin_regions.hpp"

namespace hopfline::detail {
namespace {

/// What the cells of a region have in common.
struct Contents {
  bool operator==(const Contents&) const = default;

  std::vector<int> counts;
  Attractors attractors;
};

/// One sheet of the family over a cell of a line.
struct Crossed {
  int cell;
  int count;
  const Point* from;
  bool is_attractor;
};

constexpr double largest_crumb = 1e-3;  // Of the window's area: a few squares of the rows' spacing.

class RegionFinder {
 public:
  /// The rows run `along` one parameter. With a scale, it lists the equilibria that are attractors.
  RegionFinder(const Problem& problem, Index along, const FamilyScale* scale)
      : problem_(problem), along_(along), scale_(scale) {}

  void add_walls(const Branch& curve) {
    for (std::size_t k = 1; k < curve.points.size(); ++k)
      raster_.draw_wall(fractions(curve.points[k - 1]), fractions(curve.points[k]));
    curves_.push_back(&curve);
  }

  void add_samples(const SurveyLine& line) {
    const Index fixed = 1 - line.moving;
    const int level = Raster::cell_of((line.level - problem_.varied[fixed].low) / problem_.width(fixed));
    const auto index_of = [&](int cell) {
      return line.moving == 0 ? Raster::index(cell, level) : Raster::index(level, cell);
    };
    std::vector<Crossed> found;
    for (const Curve& piece : line.pieces) {
      const std::vector<Point>& points = piece.branch.points;
      int last_clear = -1;  // The last cell away from the walls since the count changed.
      int last_count = -1;
      for (std::size_t k = 1; k < points.size(); ++k) {
        const auto first_cell_from = [&](const Point& point) {
          return static_cast<int>(std::clamp(std::ceil(fractions(point)[line.moving] * Raster::side - 0.5),
                                             0.0, 1.0 * Raster::side));
        };
        const int a = first_cell_from(points[k - 1]);
        const int b = first_cell_from(points[k]);
        const int count = std::max(points[k - 1].unstable, points[k].unstable);
        const bool is_attractor = scale_ != nullptr && !problem_.forcing && count == 0 && a != b &&
                                  (!piece.has_neutral_root || (attracts(problem_, *scale_, points[k - 1]) &&
                                                               attracts(problem_, *scale_, points[k])));
        if (count != std::exchange(last_count, count)) last_clear = -1;
        for (int cell = std::min(a, b); cell < std::max(a, b); ++cell) {
          found.push_back({cell, count, &points[k - 1], is_attractor});
          if (raster_.is_near_wall(index_of(cell))) continue;
          if (last_clear >= 0 && std::abs(cell - last_clear) > 1)
            necks_.push_back({index_of(last_clear), index_of(cell)});
          last_clear = cell;
        }
      }
    }
    std::sort(found.begin(), found.end(),
              [](auto& a, auto& b) { return std::pair(a.cell, a.count) < std::pair(b.cell, b.count); });
    if (line.moving == along_) rows_.push_back(level);
    // An edge may be degenerate, and so hold nothing of a family that comes right up to it.
    const bool is_conclusive = line.moving == along_ && level > 0 && level < Raster::side - 1;
    auto next = found.begin();
    Contents contents;
    for (int cell = 0; cell < Raster::side; ++cell) {
      contents.counts.clear();
      contents.attractors.clear();
      for (; next != found.end() && next->cell == cell; ++next) {
        contents.counts.push_back(next->count);
        if (next->is_attractor)
          contents.attractors.push_back(attractor_between(problem_, next->from[0], next->from[1]));
      }
      sort_attractors(contents.attractors);
      const int index = index_of(cell);
      if (contents.counts.empty() && !is_conclusive) continue;
      // Beside a curve, a cell's centre may be on the other side of it than the line is.
      if (raster_.cells[index] == Raster::unknown && !raster_.is_near_wall(index))
        raster_.cells[index] = label_of(contents);
    }
  }

  void check_rows(Notes& notes) const {
    constexpr int tolerated = 8;  // A curve that ends on the box leaves a short gap.
    for (std::size_t k = 1; k < rows_.size(); ++k) {
      int run = 0;
      for (int column = 0; column < Raster::side; ++column) {
        run = disagree(column, rows_[k - 1], rows_[k]) ? run + 1 : 0;
        if (run <= tolerated) continue;
        notes.fail(fmt::format(
            "the unstable count changes near {} without a curve; one may be missing",
            problem_.describe(Eigen::Vector2d(in_window(Raster::centre(cell_at(column, rows_[k]))).data()))));
        return;
      }
    }
  }

  /// An edge may be degenerate, and so lack an equilibrium that exists right beside it.
  void forget_edge_rows() {
    for (const int row : {0, Raster::side - 1}) {
      for (int column = 0; column < Raster::side; ++column) {
        int& cell = raster_.cells[cell_at(column, row)];
        cell = std::min(cell, Raster::unknown);
      }
    }
  }

  /// Of a row not tried yet that would meet, clear of the walls, a part that no line has met.
  std::optional<double> level_of_unknown_part() {
    if (std::find(raster_.cells.begin(), raster_.cells.end(), Raster::unknown) == raster_.cells.end())
      return std::nullopt;
    for (int row = 1; row + 1 < Raster::side; ++row) {
      for (int column = 0; column < Raster::side && !is_tried_[row]; ++column) {
        const int cell = cell_at(column, row);
        if (raster_.cells[cell] != Raster::unknown || raster_.is_near_wall(cell)) continue;
        is_tried_[row] = true;
        return in_window(Raster::centre(cell))[1 - along_];
      }
    }
    return std::nullopt;
  }

  void spread() { raster_.spread_into(Raster::unknown); }

  void cut_by(const Overlay& overlay) {
    std::map<std::pair<int, int>, int> joined;
    for (std::size_t cell = 0; cell < raster_.cells.size(); ++cell) {
      int& own = raster_.cells[cell];
      const int other = overlay.raster.cells[cell];
      if (own < 0 || other < 0) {
        // What either leaves unknown is too narrow to hold a region.
        if (own >= Raster::unknown) own = Raster::wall;
        continue;
      }
      const auto [entry, is_new] = joined.try_emplace({own, other});
      if (is_new) {
        Contents both = labels_[own];
        const Attractors& surveyed = labels_[own].attractors;
        std::copy_if(
            overlay.labels[other].begin(), overlay.labels[other].end(), std::back_inserter(both.attractors),
            [&](const Attractor& one) { return std::count(surveyed.begin(), surveyed.end(), one) == 0; });
        sort_attractors(both.attractors);
        entry->second = label_of(both);
      }
      own = entry->second;
    }
    necks_.clear();
  }

  std::vector<Region> regions(Notes& notes) {
    const std::vector<int> labels = raster_.split_into_parts();
    join_at_necks(labels);
    const std::vector<bool> is_open = open_parts(labels.size());
    if (scale_ != nullptr) dissolve_crumbs(is_open);
    const std::vector<int> depths = raster_.depths();
    fill_walls();
    std::vector<Region> regions(labels.size());
    std::vector<int> deepest(labels.size());
    std::vector<std::vector<int>> middles(labels.size());
    for (int cell = 0; cell < static_cast<int>(raster_.cells.size()); ++cell) {
      const int part = raster_.cells[cell];
      if (part < 0) continue;
      regions[part].area += 1.0 / (Raster::side * Raster::side);
      if (depths[cell] > deepest[part]) middles[part].clear();
      deepest[part] = std::max(deepest[part], depths[cell]);
      if (depths[cell] == deepest[part]) middles[part].push_back(cell);
    }
    auto outlines = raster_.outlines(labels.size());
    for (std::size_t part = 0; part < labels.size(); ++part) {
      if (middles[part].empty()) continue;
      regions[part].unstable = labels_[labels[part]].counts;
      regions[part].attractors = labels_[labels[part]].attractors;
      regions[part].inside = in_window(Raster::centre(middles[part][middles[part].size() / 2]));
      // A strip narrower than the rows' spacing, with no curve on one side, falls into crumbs.
      if (is_open[part] && regions[part].area < largest_crumb) continue;
      regions[part].outline = std::move(outlines[part]);
      for (std::vector<PlanePoint>& loop : regions[part].outline) {
        for (PlanePoint& corner : loop) corner = in_window(corner);
      }
    }
    note_thin_regions(problem_, curves_, raster_, regions, notes);
    std::erase_if(regions, [](const Region& region) { return region.outline.empty(); });
    return regions;
  }

 private:
  [[nodiscard]] int cell_at(int column, int row) const {
    return along_ == 0 ? Raster::index(column, row) : Raster::index(row, column);
  }
  [[nodiscard]] PlanePoint fractions(const Point& point) const {
    return problem_.fractions(point.parameters);
  }
  [[nodiscard]] PlanePoint in_window(PlanePoint fractions) const { return problem_.in_window(fractions); }

  /// Where curves crowd, their walls are thick. The boundary of stability goes last, so that no region
  /// spreads across it.
  void fill_walls() {
    std::replace(raster_.cells.begin(), raster_.cells.end(), Raster::wall, Raster::inner_wall);
    for (const Branch* curve : curves_) {
      for (std::size_t k = 1; k < curve->points.size(); ++k) {
        if (bounds_stability(*curve, k))
          raster_.draw_wall(fractions(curve->points[k - 1]), fractions(curve->points[k]));
      }
    }
    raster_.spread_into(Raster::inner_wall);
    std::replace(raster_.cells.begin(), raster_.cells.end(), Raster::inner_wall, Raster::wall);
    raster_.spread_into(Raster::wall);
  }

  /// With several sheets, the line shows only that its own has no curve between the parts.
  void join_at_necks(const std::vector<int>& labels) {
    for (const auto& [from, to] : necks_) {
      const int a = raster_.cells[from];
      const int b = raster_.cells[to];
      if (a != b && a >= 0 && b >= 0 && labels[a] == labels[b] && labels_[labels[a]].counts.size() == 1)
        std::replace(raster_.cells.begin(), raster_.cells.end(), std::max(a, b), std::min(a, b));
    }
  }

  /// For each part, whether it meets another with no curve between.
  [[nodiscard]] std::vector<bool> open_parts(std::size_t count) const {
    std::vector<bool> is_open(count);
    const std::vector<int>& cells = raster_.cells;
    for (std::size_t cell = Raster::stride; cell < cells.size(); ++cell) {
      for (const int other : {cells[cell - 1], cells[cell - Raster::stride]}) {
        if (cells[cell] >= 0 && other >= 0 && other != cells[cell])
          is_open[cells[cell]] = is_open[other] = true;
      }
    }
    return is_open;
  }

  /// An atlas is drawn with no gaps, so the crumbs go to their neighbours.
  void dissolve_crumbs(const std::vector<bool>& is_open) {
    std::vector<double> areas(is_open.size());
    for (const int part : raster_.cells) {
      if (part >= 0) areas[part] += 1.0 / (Raster::side * Raster::side);
    }
    for (int& part : raster_.cells) {
      if (part >= 0 && is_open[part] && areas[part] < largest_crumb) part = Raster::wall;
    }
  }

  int label_of(const Contents& contents) {
    const auto found = std::find(labels_.begin(), labels_.end(), contents);
    if (found != labels_.end()) return static_cast<int>(found - labels_.begin());
    labels_.push_back(contents);
    return static_cast<int>(labels_.size()) - 1;
  }

  /// A different number of sheets is no disagreement: one may have left the box.
  [[nodiscard]] bool disagree(int column, int lower_row, int upper_row) const {
    const int lower = raster_.cells[cell_at(column, lower_row)];
    const int upper = raster_.cells[cell_at(column, upper_row)];
    if (lower < 0 || upper < 0 || lower == upper ||
        labels_[lower].counts.size() != labels_[upper].counts.size())
      return false;
    for (int row = lower_row; row <= upper_row; ++row) {
      if (raster_.is_near_wall(cell_at(column, row))) return false;
    }
    return true;
  }

  const Problem& problem_;
  Index along_;
  Raster raster_;
  const FamilyScale* scale_;
  std::vector<const Branch*> curves_;
  std::vector<Contents> labels_;
  std::vector<int> rows_;
  std::array<bool, Raster::side> is_tried_{};
  // Cells that a line joins, passing close by a curve but not over it.
  std::vector<std::array<int, 2>> necks_;
};

}  // namespace

std::vector<Region> find_regions(const Problem& problem, const Family& family,
                                 const std::vector<SurveyLine>& lines, const std::vector<Branch>& curves,
                                 Notes& notes, const Overlay* overlay) {
  const Index along = lines.front().moving;
  RegionFinder finder(problem, along, overlay != nullptr ? overlay->scale : nullptr);
  for (const Branch& curve : curves) {
    if (curve.kind < BranchKind::orbits || problem.forcing) finder.add_walls(curve);
  }
  for (const SurveyLine& line : lines) {
    if (line.is_grid && line.moving == along) finder.add_samples(line);
  }
  finder.check_rows(notes);
  // The inner rows decide. The other lines only serve regions so flat that none of those meets them.
  finder.forget_edge_rows();
  finder.spread();
  for (const SurveyLine& line : lines) {
    const Range& across = problem.varied[1 - along];
    if (line.is_grid && (line.moving != along || line.level == across.low || line.level == across.high))
      finder.add_samples(line);
  }
  finder.spread();
  // At most as much again as the survey.
  for (int extra = 0; extra < row_gaps && !problem.has_stopped(); ++extra) {
    const std::optional<double> level = finder.level_of_unknown_part();
    if (!level) break;
    const SurveyLine row = row_between(problem, family, lines, *level);
    if (row.pieces.empty()) continue;
    finder.add_samples(row);
    finder.spread();
  }
  if (overlay != nullptr) finder.cut_by(*overlay);
  return finder.regions(notes);
}

}  // namespace hopfline::detail
