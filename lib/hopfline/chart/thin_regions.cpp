#include "hopfline/chart/thin_regions.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace hopfline::detail {
namespace {

// In cells: one for the curve's own wall, and one for the error of an outline.
constexpr int reach = 2;
// Of the window. Every region that ends in a cusp has a tip that is thinner than a cell.
constexpr double longest_tip = 10 * accuracy::visible;
constexpr std::size_t most_named = 3;

enum class Side { stable, unstable };

/// A part of a curve beside which one of its sides is not listed.
struct Sliver {
  PlanePoint middle;
  double length;
};

class SliverFinder {
 public:
  SliverFinder(const Problem& problem, const Raster& parts, const std::vector<Region>& regions)
      : problem_(problem), parts_(parts), regions_(regions) {}

  void search(const Branch& curve, Side side, std::vector<Sliver>& slivers) const {
    const std::size_t count = curve.points.size();
    const auto is_joined = [&](std::size_t k) { return k > 0 && k < count && bounds_stability(curve, k); };
    std::vector<PlanePoint> run;
    bool is_tip = false;
    const auto close_run = [&] {
      const double length = length_of(run);
      if (length > (is_tip ? longest_tip : 0)) slivers.push_back({run[run.size() / 2], length});
      run.clear();
    };
    for (std::size_t k = 0; k < count; ++k) {
      if (!is_joined(k) && !is_joined(k + 1)) continue;
      const PlanePoint place = problem_.fractions(curve.points[k].parameters);
      const bool is_missing = lacks(place, side, curve.kind);
      if (is_missing && !is_at_edge(place)) run.push_back(place);
      is_tip = is_tip || !is_missing;
      if (!is_missing || !is_joined(k + 1)) close_run();
      if (!is_joined(k + 1)) is_tip = false;
    }
  }

 private:
  static double length_of(const std::vector<PlanePoint>& path) {
    double length = 0;
    for (std::size_t k = 1; k < path.size(); ++k)
      length += std::hypot(path[k][0] - path[k - 1][0], path[k][1] - path[k - 1][1]);
    return length;
  }

  /// There the side may lie beyond the window.
  static bool is_at_edge(PlanePoint place) {
    return std::min({place[0], place[1], 1 - place[0], 1 - place[1]}) < edge_margin;
  }

  [[nodiscard]] bool lacks(PlanePoint place, Side side, BranchKind kind) const {
    const int column = Raster::cell_of(place[0]);
    const int row = Raster::cell_of(place[1]);
    // An equilibrium that leaves the box takes its other side with it.
    const bool may_leave_box = kind == BranchKind::branch_point || kind == BranchKind::orbit_branch_point;
    const Region* last = nullptr;
    for (int y = std::max(row - reach, 0); y <= std::min(row + reach, Raster::side - 1); ++y) {
      for (int x = std::max(column - reach, 0); x <= std::min(column + reach, Raster::side - 1); ++x) {
        const int part = parts_.cells[Raster::index(x, y)];
        if (part < 0 || regions_[part].outline.empty()) continue;
        const Region& region = regions_[part];
        if (side == Side::stable ? region.is_stable()
                                 : !region.unstable.empty() && region.unstable.back() > 0)
          return false;
        if (may_leave_box && last != nullptr && last->unstable.size() != region.unstable.size()) return false;
        last = &region;
      }
    }
    return true;
  }

  const Problem& problem_;
  const Raster& parts_;
  const std::vector<Region>& regions_;
};

/// The longest first, and each sliver once, though it has a curve on either side.
std::string describe(const Problem& problem, std::vector<Sliver> slivers) {
  std::stable_sort(slivers.begin(), slivers.end(), [](auto& a, auto& b) { return a.length > b.length; });
  std::vector<std::string> places;
  for (auto sliver = slivers.begin(); sliver != slivers.end(); ++sliver) {
    const auto covers = [&](const Sliver& longer) {
      return std::hypot(longer.middle[0] - sliver->middle[0], longer.middle[1] - sliver->middle[1]) <
             std::clamp(longer.length, accuracy::visible, longest_tip);
    };
    if (std::any_of(slivers.begin(), sliver, covers)) continue;
    const PlanePoint place = problem.in_window(sliver->middle);
    places.push_back(fmt::format("({:.4g}, {:.4g})", place[0], place[1]));
  }
  const bool has_more = places.size() > most_named;
  places.resize(std::min(places.size(), most_named));
  return fmt::format("({}, {}) = {}{}", problem.varied[0].name, problem.varied[1].name,
                     fmt::join(places, ", "), has_more ? " and more" : "");
}

}  // namespace

void note_thin_regions(const Problem& problem, const std::vector<const Branch*>& curves, const Raster& parts,
                       const std::vector<Region>& regions, Notes& notes) {
  const SliverFinder finder(problem, parts, regions);
  for (const Side side : {Side::stable, Side::unstable}) {
    std::vector<Sliver> slivers;
    for (const Branch* curve : curves) finder.search(*curve, side, slivers);
    if (slivers.empty()) continue;
    notes.warn(fmt::format(
        "the regions lack slivers of {} that are too thin to outline, near {}; their curves are listed, and "
        "a "
        "smaller window shows them",
        side == Side::stable ? "stability" : "instability", describe(problem, std::move(slivers))));
  }
}

}  // namespace hopfline::detail
