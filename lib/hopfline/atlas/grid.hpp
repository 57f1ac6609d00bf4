#pragma once

#include <memory>
#include <set>
#include <tuple>
#include <vector>

#include "hopfline/atlas/transect.hpp"

namespace hopfline::detail {

inline constexpr int histories_in_a_plane = 3;

/// A transect along one parameter of a plane, on the centres of a row or a column of the regions' cells.
struct Line {
  Line(const Problem& plane, const FamilyScale& scale, Index moving, int cell);

  Index moving;
  int cell;
  double level;  ///< The value of the other parameter.
  Options options;
  Problem problem;
  Transect transect;
  std::vector<Interval> intervals{};  ///< As of the last time that the transect changed.
  std::size_t landmarks_used = 0;
  std::size_t curves_seen = 0;
};

/// A place at which the atlas is in doubt, and the line through it that would settle that.
struct Doubt {
  PlanePoint where;  ///< As shares of the window.
  Index moving;
};

/// The transects of a plane, which hand their stable orbits on to those that they cross.
class Grid {
 public:
  Grid(const Problem& plane, const FamilyScale& scale) : plane_(plane), scale_(scale) {}

  /// Adds a line through each place, unless it is there. With `is_probed`, simulates at the place.
  void add_lines(const std::vector<Doubt>& places, bool is_probed);
  /// Gives each line the branches whose bifurcations it has missed, where these curves cross it.
  void learn_from(const std::vector<std::vector<Landmark>>& stable_sides);
  /// The bifurcations of orbits that no earlier call has returned, in the unknowns of the plane.
  std::vector<Landmark> take_landmarks();
  /// Says what the lines have left out that bears on the attractors.
  void add_notes(Notes& notes) const;
  /// One equilibrium of each branch.
  [[nodiscard]] std::vector<Seed> equilibria() const;

  [[nodiscard]] const std::vector<std::unique_ptr<Line>>& lines() const { return lines_; }
  /// In the units of `work_done`.
  [[nodiscard]] std::int64_t work() const { return work_; }

 private:
  /// What a line has to look at, because one that crosses it has seen more there.
  struct Errands {
    std::vector<Birth> cycles;
    std::vector<double> places;
  };
  void add_errands(const Line& giver, const Line& taker, Errands& errands);
  void exchange();
  void learn_from(std::span<const Landmark> side, Line& line) const;
  /// Calls `work` with the number of each line, on all threads. So many of them are expected to be `busy`,
  /// and share half of the work that is left.
  void for_each_line(std::size_t busy, const std::function<void(std::size_t)>& work);

  const Problem& plane_;
  const FamilyScale& scale_;
  std::vector<std::unique_ptr<Line>> lines_;
  std::set<std::tuple<const Line*, const Line*, std::size_t>> handed_;  // With the landmark that was.
  std::int64_t work_ = 0;
};

/// The bifurcations of the orbits on a small square round a special point of equilibria, in the unknowns of
/// the plane. Every curve that leaves the point crosses it.
std::vector<Landmark> landmarks_round(const Problem& plane, const FamilyScale& scale,
                                      const SpecialPoint& junction);

/// The one that holds a value of the parameter.
const Interval& interval_at(const std::vector<Interval>& intervals, double place);

}  // namespace hopfline::detail
