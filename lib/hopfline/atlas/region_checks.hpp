#pragma once

#include <string>
#include <vector>

#include "hopfline/atlas/grid.hpp"

namespace hopfline::detail {

/// "k = 0.5, tau = 1" for a place given as shares of the window, to the few digits that such a place has.
std::string describe_place(const Problem& plane, PlanePoint where);

/// Holds the finished regions against the lines, and against simulations inside them.
class RegionChecks {
 public:
  RegionChecks(const Problem& plane, const FamilyScale& scale, const Grid& grid);

  /// Simulates in each region in which no line has. Returns where a run ends on something that is not listed.
  std::vector<Doubt> simulate(const std::vector<Region>& regions);
  /// Adds to the regions what was seen and has not been followed, and notes all that does not agree.
  void conclude(std::vector<Region>& regions, Notes& notes) const;

 private:
  struct Visit {
    PlanePoint place;
    Attractors seen{};
    bool has_escape = false;
  };
  [[nodiscard]] std::vector<Visit> all_visits() const;
  [[nodiscard]] bool is_on_a_line(PlanePoint place) const;
  void add_unlisted(const Visit& visit, Region& region, Notes& notes) const;
  void compare_lines(const std::vector<Region>& regions, Notes& notes) const;

  const Problem& plane_;
  const FamilyScale& scale_;
  const Grid& grid_;
  std::vector<Vector> histories_;
  std::vector<Visit> visits_;  // Off the lines.
};

}  // namespace hopfline::detail
