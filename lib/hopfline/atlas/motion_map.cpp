#include "hopfline/atlas/motion_map.hpp"

#include <algorithm>
#include <cmath>

namespace hopfline::detail {
namespace {

bool has_stable_side(const Point& from, const Point& to) { return from.unstable == 0 && to.unstable == 0; }

/// A forced model's rest is found and followed as an orbit.
bool is_autonomous_rest(const Attractor& one) {
  return one.kind == AttractorKind::equilibrium && one.multiple == 0;
}

/// Whether any can end where there is no curve.
bool has_soft_edges(const Attractors& attractors) {
  return std::any_of(attractors.begin(), attractors.end(), [](const Attractor& one) {
    return one.evidence != Evidence::solved || is_autonomous_rest(one);
  });
}

int cell_at(PlanePoint where) { return Raster::index(Raster::cell_of(where[0]), Raster::cell_of(where[1])); }

}  // namespace

MotionMap::MotionMap(const Problem& plane, const FamilyScale& scale, std::vector<const Branch*> curves,
                     const Grid& grid)
    : plane_(plane), curves_(std::move(curves)), grid_(grid), overlay_{{}, {}, &scale} {
  Raster& raster = overlay_.raster;
  for (const Branch* curve : curves_) {
    for (std::size_t k = 1; k < curve->points.size(); ++k) {
      if (has_stable_side(curve->points[k - 1], curve->points[k]))
        raster.draw_wall(plane.fractions(curve->points[k - 1].parameters),
                         plane.fractions(curve->points[k].parameters));
    }
  }
  // A wall is drawn from chords, so a cell beside one may be on its wrong side. Such cells serve only for the
  // zones that have no others.
  for (const bool is_beside_walls : {false, true}) {
    for (const std::unique_ptr<Line>& line : grid.lines()) add_samples(*line, is_beside_walls);
    raster.spread_into(Raster::unknown);
  }
  find_empty_zones();
  find_conflicts();
  for (const Branch* curve : curves_) check_sides(*curve);
  std::stable_sort(flaws_.begin(), flaws_.end(), [](const Flaw& a, const Flaw& b) {
    return std::pair(a.cause, -a.reach) < std::pair(b.cause, -b.reach);
  });
}

int MotionMap::label_of(const Interval& interval) {
  Attractors motions = interval.attractors;
  std::erase_if(motions, [](const Attractor& one) {
    return is_autonomous_rest(one) && one.evidence == Evidence::solved;
  });
  // The survey of the equilibria does not spread along a family that is singular throughout.
  motions.insert(motions.begin(), interval.neutral.begin(), interval.neutral.end());
  std::vector<Attractors>& labels = overlay_.labels;
  const auto index = std::find(labels.begin(), labels.end(), motions) - labels.begin();
  if (index == std::ssize(labels)) labels.push_back(motions);
  return static_cast<int>(index);
}

void MotionMap::add_samples(const Line& line, bool is_beside_walls) {
  Raster& raster = overlay_.raster;
  const Range& range = plane_.varied[line.moving];
  for (const Interval& interval : line.intervals) {
    const int label = label_of(interval);
    const auto first_cell_from = [&](double place) {
      return static_cast<int>(std::ceil((place - range.low) / (range.high - range.low) * Raster::side - 0.5));
    };
    for (int cell = first_cell_from(interval.low); cell < first_cell_from(interval.high); ++cell) {
      const int index = line.moving == 0 ? Raster::index(cell, line.cell) : Raster::index(line.cell, cell);
      if (raster.cells[index] == Raster::unknown && (is_beside_walls || !raster.is_near_wall(index)))
        raster.cells[index] = label;
    }
  }
}

int MotionMap::distance_to_lines(PlanePoint where, Index moving) const {
  int distance = Raster::side;
  for (const std::unique_ptr<Line>& line : grid_.lines()) {
    if (line->moving == moving)
      distance = std::min(distance, std::abs(line->cell - Raster::cell_of(where[1 - moving])));
  }
  return distance;
}

void MotionMap::find_empty_zones() {
  Raster zones = overlay_.raster;
  if (std::count(zones.cells.begin(), zones.cells.end(), Raster::unknown) == 0) return;
  for (int& cell : zones.cells) cell = cell == Raster::unknown ? 0 : Raster::wall;
  std::vector<int> deepest(zones.split_into_parts().size(), -1);
  const std::vector<int> depths = zones.depths();
  for (int cell = 0; cell < std::ssize(depths); ++cell) {
    const int zone = zones.cells[cell];
    if (zone >= 0 && (deepest[zone] < 0 || depths[cell] > depths[deepest[zone]])) deepest[zone] = cell;
  }
  for (const int cell : deepest) {
    const PlanePoint where = Raster::centre(cell);
    // A zone with no cell clear of its walls is below the resolution of the regions.
    if (depths[cell] > 1)
      flaws_.push_back({{where, Index{distance_to_lines(where, 1) > distance_to_lines(where, 0)}},
                        Cause::no_line,
                        depths[cell]});
  }
}

void MotionMap::find_conflicts() {
  Attractors given_up;
  for (const std::unique_ptr<Line>& line : grid_.lines()) {
    for (const Point* end : line->transect.open_ends())
      given_up.push_back(attractor_between(plane_, *end, *end));
  }
  const std::vector<int>& cells = overlay_.raster.cells;
  for (int cell = Raster::stride; cell < std::ssize(cells); ++cell) {
    for (const Index moving : {0, 1}) {
      const int other = cells[cell - (moving == 0 ? 1 : Raster::stride)];
      if (cells[cell] < 0 || other < 0 || other == cells[cell] ||
          are_alike(overlay_.labels[other], overlay_.labels[cells[cell]]))
        continue;
      const PlanePoint where = Raster::centre(cell);
      const Attractors& first = overlay_.labels[other];
      const Attractors& second = overlay_.labels[cells[cell]];
      const auto differs = [&](const Attractor& one) {
        return std::count(first.begin(), first.end(), one) != std::count(second.begin(), second.end(), one);
      };
      const bool is_soft = has_soft_edges(first) || has_soft_edges(second) ||
                           std::any_of(given_up.begin(), given_up.end(), differs);
      flaws_.push_back({{where, moving},
                        is_soft ? Cause::soft_edge : Cause::no_curve,
                        std::min(distance_to_lines(where, 0), distance_to_lines(where, 1))});
    }
  }
}

/// Whether a piece with a stable side, other than those next to `own`, comes within the radius.
bool MotionMap::is_crowded(const Point* own, PlanePoint where, double radius) const {
  for (const Branch* curve : curves_) {
    for (std::size_t k = 1; k < curve->points.size(); ++k) {
      const Point* const to = &curve->points[k];
      if (to == own || !has_stable_side(to[-1], *to)) continue;
      const Eigen::Vector2d start =
          Eigen::Vector2d(plane_.fractions(to[-1].parameters).data()) - Eigen::Vector2d(where.data());
      const Eigen::Vector2d chord =
          Eigen::Vector2d(plane_.fractions(to->parameters).data()) - Eigen::Vector2d(where.data()) - start;
      const double share = std::clamp(-start.dot(chord) / chord.squaredNorm(), 0.0, 1.0);
      if (to != own + 1 && to + 1 != own && (start + share * chord).norm() < radius) return true;
    }
  }
  return false;
}

/// A stable orbit lies on just one side of a fold, of a supercritical Hopf curve and of a torus curve.
void MotionMap::check_sides(const Branch& curve) {
  constexpr double offset = 2.0 / Raster::side;
  for (std::size_t k = 1; k < curve.points.size(); ++k) {
    const Point& from = curve.points[k - 1];
    const Point& to = curve.points[k];
    const bool is_edge =
        curve.kind == BranchKind::orbit_fold || curve.kind == BranchKind::torus ||
        (curve.kind == BranchKind::hopf && std::max(from.l1.value_or(0), to.l1.value_or(0)) < 0);
    const Eigen::Vector2d start(plane_.fractions(from.parameters).data());
    const Eigen::Vector2d chord = Eigen::Vector2d(plane_.fractions(to.parameters).data()) - start;
    if (!is_edge || !has_stable_side(from, to) || chord.norm() < offset) continue;
    const Eigen::Vector2d middle = start + chord / 2;
    const Eigen::Vector2d across = offset * Eigen::Vector2d(-chord[1], chord[0]).normalized();
    const auto label_at = [&](const Eigen::Vector2d& place) {
      return place.minCoeff() > 0 && place.maxCoeff() < 1
                 ? overlay_.raster.cells[cell_at({place[0], place[1]})]
                 : Raster::wall;
    };
    const int left = label_at(middle + across);
    const PlanePoint where = {middle[0], middle[1]};
    if (left < 0 || left != label_at(middle - across) || is_crowded(&to, where, 2 * offset)) continue;
    const Index moving = Index{std::abs(across[1]) > std::abs(across[0])};
    flaws_.push_back({{where, moving}, Cause::wrong_sides, distance_to_lines(where, moving)});
  }
}

}  // namespace hopfline::detail
