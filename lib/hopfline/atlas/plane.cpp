#include "hopfline/atlas/plane.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/atlas/budget.hpp"
#include "hopfline/atlas/curve_set.hpp"
#include "hopfline/atlas/motion_map.hpp"
#include "hopfline/atlas/region_checks.hpp"
#include "hopfline/chart/chart.hpp"
#include "hopfline/continuation/diagram.hpp"
#include "hopfline/runtime/failure.hpp"
#include "hopfline/runtime/parallel.hpp"

namespace hopfline::detail {
namespace {

// As shares of the window. Every curve that leaves it crosses one of the outer lines, which keep clear of the
// edges since models are often degenerate there.
constexpr std::array<double, 4> first_levels = {0.01, 0.35, 0.66, 0.99};
constexpr std::size_t most_lines_of_orbits = 48;
constexpr std::size_t lines_in_a_round = 4;

/// The distance from a line, in cells, within which a flaw calls for no other.
int tolerated_reach(MotionMap::Cause cause) {
  constexpr int for_orbits = 5;
  constexpr int for_simulations = 16;
  if (cause == MotionMap::Cause::no_line) return 0;
  return cause == MotionMap::Cause::soft_edge ? for_simulations : for_orbits;
}

class PlaneMapper {
 public:
  PlaneMapper(const Problem& plane, const FamilyScale& scale, Diagram& diagram, Notes& notes)
      : plane_(plane), scale_(scale), diagram_(diagram), notes_(notes), grid_(plane, scale) {}

  void run(const Family& family) {
    std::vector<Doubt> first;
    for (const Index moving : {0, 1}) {
      for (const double level : first_levels) first.push_back({{level, level}, moving});
    }
    grid_.add_lines(first, false);
    survey_ = add_chart_curves(plane_, family, grid_.equilibria(), diagram_, notes_);
    if (survey_.empty() || plane_.has_stopped()) return;

    CurveSet curves(plane_, scale_.states, diagram_);
    try {
      follow_orbits(family, curves);
    } catch (const Interrupted& stop) {
      notes_.fail(stop.what());
    }
    grid_.add_notes(notes_);
    curves.add_notes(notes_);
    Notes curve_notes;
    add_curves(plane_, scale_.states, std::move(curves.curves), diagram_, curve_notes);
    curve_notes.shorten();
    notes_.merge(curve_notes);
  }

 private:
  void follow_orbits(const Family& family, CurveSet& curves) {
    constexpr int most_checks = 3;

    curves.follow(grid_.take_landmarks(), budget::first_curves);
    follow_from_junctions(curves);
    RegionChecks checks(plane_, scale_, grid_);
    for (int check = 1;; ++check) {
      const MotionMap map = mend_flaws(curves);
      Notes remarks;
      diagram_.regions = find_regions(plane_, family, survey_, diagram_.branches, remarks, &map.overlay());
      std::vector<Doubt> surprises = checks.simulate(diagram_.regions);
      while (!surprises.empty() &&
             !can_afford(surprises.size(), budget::all + budget::reserve - curves.work()))
        surprises.pop_back();
      if (surprises.empty() || check == most_checks) {
        notes_.merge(remarks);
        note_flaws(map);
        return checks.conclude(diagram_.regions, notes_);
      }
      grid_.add_lines(surprises, true);
    }
  }

  void follow_from_junctions(CurveSet& curves) const {
    const std::vector<SpecialPoint> open = curves.open_junctions();
    std::vector<std::vector<Landmark>> found(open.size());
    std::vector<std::int64_t> costs(open.size());
    std::vector<Landmark> landmarks;
    std::int64_t work = 0;
    run_in_order(
        open.size(), plane_.options.threads, [&](std::size_t) { return work < budget::junctions; },
        [&](std::size_t k) {
          const std::int64_t before = work_done();
          found[k] = landmarks_round(plane_, scale_, open[k]);
          costs[k] = work_done() - before;
        },
        [&](std::size_t k) {
          work += costs[k];
          std::move(found[k].begin(), found[k].end(), std::back_inserter(landmarks));
        });
    curves.follow(std::move(landmarks), budget::first_curves);
  }

  /// Adds lines, and the curves that they show, until the map has no flaws or the work reaches its limit.
  MotionMap mend_flaws(CurveSet& curves) {
    while (true) {
      std::vector<Landmark> fresh = grid_.take_landmarks();
      do {
        curves.follow(std::move(fresh), std::max(budget::first_curves, budget::all - grid_.work()));
        grid_.learn_from(curves.stable_sides);
        fresh = grid_.take_landmarks();
      } while (!fresh.empty());
      std::vector<const Branch*> all;
      for (const Branch& branch : diagram_.branches) all.push_back(&branch);
      for (const Curve& curve : curves.curves) all.push_back(&curve.branch);
      MotionMap map(plane_, scale_, std::move(all), grid_);
      const std::vector<Doubt> doubts = lines_for(map, curves);
      if (doubts.empty()) return map;
      grid_.add_lines(doubts, false);
    }
  }

  [[nodiscard]] bool can_afford(std::size_t more_lines, std::int64_t limit) const {
    const auto lines = std::ssize(grid_.lines());
    return grid_.work() / lines * (lines + static_cast<std::int64_t>(more_lines)) < limit;
  }

  [[nodiscard]] std::vector<Doubt> lines_for(const MotionMap& map, const CurveSet& curves) const {
    // One line may settle the flaws near it too.
    constexpr double apart = 0.15;
    std::vector<Doubt> doubts;
    for (const MotionMap::Flaw& flaw : map.flaws()) {
      const bool is_soft = flaw.cause == MotionMap::Cause::soft_edge;
      if (doubts.size() == lines_in_a_round || grid_.lines().size() + doubts.size() >= most_lines_of_orbits ||
          !can_afford(doubts.size() + 1,
                      is_soft ? budget::soft_edges : budget::all + budget::reserve - curves.work()))
        break;
      const auto is_near = [&](const Doubt& other) {
        const Index across = 1 - other.moving;
        return std::abs(other.where[across] - flaw.where[across]) < apart;
      };
      if (flaw.reach > tolerated_reach(flaw.cause) && std::none_of(doubts.begin(), doubts.end(), is_near))
        doubts.push_back(flaw);
    }
    return doubts;
  }

  void note_flaws(const MotionMap& map) {
    using enum MotionMap::Cause;
    constexpr int sliver = 2;  // The depth, in cells, of a zone that the lines of a figure all but cover.
    const std::vector<MotionMap::Flaw>& flaws = map.flaws();
    for (auto flaw = flaws.begin(); flaw != flaws.end();) {
      const auto next =
          std::find_if(flaw, flaws.end(), [&](const auto& other) { return other.cause != flaw->cause; });
      const std::string where = describe_place(plane_, flaw->where);
      const double percent = std::ceil(100.0 * (flaw->reach + 1) / Raster::side);
      const bool is_settled = flaw->reach <= tolerated_reach(flaw->cause);
      // A curve that ends beside another, or is drawn a little off, leaves a few cells of conflict.
      const bool is_long = next - flaw > 2 * tolerated_reach(no_curve);
      if (flaw->cause == no_line && flaw->reach <= sliver) {
        notes_.warn(fmt::format("the sliver between the curves at {} was not surveyed, for the limit on work",
                                where));
      } else if (flaw->cause == no_line) {
        notes_.fail(fmt::format("the orbits round {} were not surveyed, for the limit on work", where));
      } else if (flaw->cause == wrong_sides && !is_settled) {
        notes_.fail(fmt::format("the attractors beside the curve at {} do not agree with it", where));
      } else if (flaw->cause == no_curve && !is_settled) {
        notes_.fail(fmt::format("the stable orbits change near {} without a curve; one is missing", where));
      } else if (flaw->cause != wrong_sides && is_long) {
        notes_.warn(fmt::format("near {}, {} has no curve, and is placed only to about {}% of the window",
                                where,
                                flaw->cause == no_curve ? "the edge of some stable orbits"
                                                        : "the edge of what only simulation shows",
                                percent));
      }
      flaw = next;
    }
  }

  const Problem& plane_;
  const FamilyScale& scale_;
  Diagram& diagram_;
  Notes& notes_;
  Grid grid_;
  std::vector<SurveyLine> survey_;
};

}  // namespace

void map_plane(const Problem& plane, const Family& family, const FamilyScale& scale, Diagram& diagram,
               Notes& notes) {
  PlaneMapper(plane, scale, diagram, notes).run(family);
}

}  // namespace hopfline::detail
