#pragma once

#include <vector>

#include "hopfline/atlas/grid.hpp"
#include "hopfline/chart/regions.hpp"

namespace hopfline::detail {

/// Where the orbits and what only simulation shows are attractors.
///
/// These can change only across a curve with a stable side. Such curves cut the window into zones, and each
/// cell takes the attractors of the nearest line in its zone. So a zone with no line, two lines that disagree
/// within a zone, and a curve with the wrong attractors on its sides are all signs that something is missing.
class MotionMap {
 public:
  MotionMap(const Problem& plane, const FamilyScale& scale, std::vector<const Branch*> curves,
            const Grid& grid);

  enum class Cause {
    no_line,
    wrong_sides,
    no_curve,   ///< The orbits change where there is none.
    soft_edge,  ///< The same for what has no curves: what only simulation shows, and orbits out of reach.
  };
  struct Flaw : Doubt {
    Cause cause;
    int reach;  ///< In cells: the distance to the nearest line, or the depth of a zone that has none.
  };

  /// The worst first.
  [[nodiscard]] const std::vector<Flaw>& flaws() const { return flaws_; }
  [[nodiscard]] const Overlay& overlay() const { return overlay_; }

 private:
  int label_of(const Interval& interval);
  void add_samples(const Line& line, bool is_beside_walls);
  [[nodiscard]] int distance_to_lines(PlanePoint where, Index moving) const;
  void find_empty_zones();
  void find_conflicts();
  void check_sides(const Branch& curve);
  [[nodiscard]] bool is_crowded(const Point* own, PlanePoint where, double radius) const;

  const Problem& plane_;
  std::vector<const Branch*> curves_;
  const Grid& grid_;
  Overlay overlay_;
  std::vector<Flaw> flaws_;
};

}  // namespace hopfline::detail
