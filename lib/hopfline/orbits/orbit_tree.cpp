#include "hopfline/orbits/orbit_tree.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "hopfline/continuation/diagram.hpp"
#include "hopfline/orbits/orbit_kind.hpp"
#include "hopfline/orbits/orbit_point.hpp"
#include "hopfline/runtime/parallel.hpp"

namespace hopfline::detail {
namespace {

constexpr int most_generations = 4;
// A branch that runs off to negative infinity can have any number of Hopf points.
constexpr double effort_for_negative = 3e4;
// Orbits can double without end, and each doubled branch many times. This is the effort of some twenty
// ordinary branches. Those that start stable come first, and may take twice as much.
constexpr double effort_for_switching = 1e5;

class OrbitTree {
 public:
  OrbitTree(const Problem& problem, double longest_change)
      : problem_(problem), longest_change_(longest_change) {}

  std::vector<Curve> trace(const std::optional<Birth>& cycle, const std::vector<Birth>& hopf_points) && {
    std::vector<bool> absorbed(hopf_points.size());
    if (cycle) add(trace_orbits(problem_, *cycle, hopf_points, longest_change_), absorbed);
    trace_one_way_births(hopf_points, absorbed);
    if (const std::ptrdiff_t skipped = std::exchange(unfollowed_, 0); skipped > 0)
      curves_.back().notes.warn(
          fmt::format("the orbits of {} Hopf points with a negative population are not followed; --box "
                      "-inf:inf follows them",
                      skipped));
    effort_ = 0;
    for (int generation = 1; !offspring_.empty() && !problem_.has_stopped(); ++generation) {
      if (generation > most_generations) {
        curves_.back().notes.warn(
            fmt::format("--switch follows a cascade through {} period doublings or branch points; later ones "
                        "are listed but not followed",
                        most_generations));
        break;
      }
      trace_generation(std::exchange(offspring_, {}));
    }
    if (unfollowed_ > 0) {
      curves_.back().notes.warn(
          fmt::format("--switch has reached its limit on work; {} period doublings or branch points are "
                      "listed but not followed, and a narrower range reaches more of them",
                      unfollowed_));
    }
    return std::move(curves_);
  }

 private:
  void add(OrbitBranch branch, std::vector<bool>& absorbed) {
    effort_ += branch.effort;
    for (const std::size_t other : branch.absorbed) absorbed[other] = true;
    if (branch.curve.branch.kind == BranchKind::orbits) curves_.push_back(std::move(branch.curve));
    offspring_.insert(offspring_.end(), branch.offspring.begin(), branch.offspring.end());
  }

  [[nodiscard]] bool is_negative(const Birth& hopf) const {
    return hopf.scale.is_negative(hopf.orbit.node.u.head(problem_.states()));
  }

  [[nodiscard]] bool is_affordable(const Birth& birth) const {
    if (birth.origin != Birth::Origin::hopf)
      return effort_ < (birth.is_stable ? 2 : 1) * effort_for_switching;
    return !is_negative(birth) || effort_on_negative_ < effort_for_negative;
  }

  /// Leaves out those that an earlier branch has shrunk into.
  void trace_one_way_births(const std::vector<Birth>& births, std::vector<bool>& absorbed) {
    std::vector<OrbitBranch> traced(births.size());
    run_in_order(
        births.size(), problem_.options.threads,
        [&](std::size_t k) { return !absorbed[k] && is_affordable(births[k]); },
        [&](std::size_t k) {
          if (!problem_.has_stopped()) traced[k] = trace_orbits(problem_, births[k], births, longest_change_);
        },
        [&](std::size_t k) {
          absorbed[k] = true;
          if (births[k].origin == Birth::Origin::hopf && is_negative(births[k]))
            effort_on_negative_ += traced[k].effort;
          add(std::move(traced[k]), absorbed);
        });
    unfollowed_ += std::count(absorbed.begin(), absorbed.end(), false);
  }

  /// Whether a branch from elsewhere ends at a period doubling.
  [[nodiscard]] bool is_reached(const Birth& doubling) const {
    const auto ends_there = [&](End end, const Point& point) {
      return end == End::period_doubling && point.orbit &&
             doubling.distance_to(problem_, point.parameters[0], point.orbit->period) < gap_to_birth;
    };
    return std::any_of(curves_.begin(), curves_.end(), [&](const Curve& curve) {
      const Branch& branch = curve.branch;
      const bool is_from_elsewhere =
          std::find(doubled_.begin(), doubled_.end(), &curve - curves_.data()) == doubled_.end();
      return !branch.points.empty() && is_from_elsewhere &&
             (ends_there(branch.ends[0], branch.points.front()) ||
              ends_there(branch.ends[1], branch.points.back()));
    });
  }

  /// Two branches cross at a branch point, so it is done with once two have met it.
  void switch_at(Birth crossing) {
    OrbitSystem system(problem_, crossing.orbit, crossing.scale.states);
    const Point point = critical_orbit_point(system, crossing.orbit.node.u, 1);
    const auto is_here = [&](const Point& other) {
      return is_same_orbit(problem_, crossing.scale.states, point, other);
    };
    std::ptrdiff_t passages = 2 * std::count_if(switched_.begin(), switched_.end(), is_here);
    for (const Curve& curve : curves_) {
      passages += std::count_if(curve.findings.begin(), curve.findings.end(), [&](const Finding& finding) {
        return finding.special.type == SpecialType::orbit_branch_point && is_here(finding.special.point);
      });
    }
    if (passages > 1) return;
    switched_.push_back(point);
    if (!is_affordable(crossing)) {
      ++unfollowed_;
      return;
    }
    if (!turn_to_other_branch(problem_, crossing)) {
      return curves_.back().notes.fail(fmt::format("the other branch of orbits at {} could not be started",
                                                   problem_.describe(as_vector(point.parameters))));
    }
    std::vector<bool> none;
    add(trace_orbits(problem_, crossing, {}, longest_change_), none);
  }

  void trace_generation(std::vector<Birth> births) {
    std::stable_partition(births.begin(), births.end(), [](const Birth& birth) { return birth.is_stable; });
    const auto crossings = std::stable_partition(births.begin(), births.end(),
                                                 [](const Birth& birth) { return birth.end().has_value(); });
    for (auto crossing = crossings; crossing != births.end() && !problem_.has_stopped(); ++crossing)
      switch_at(*crossing);
    births.erase(crossings, births.end());
    std::vector<bool> absorbed;
    for (const Birth& birth : births) absorbed.push_back(is_reached(birth));
    const std::size_t first = curves_.size();
    trace_one_way_births(births, absorbed);
    for (std::size_t k = first; k < curves_.size(); ++k) doubled_.push_back(static_cast<std::ptrdiff_t>(k));
  }

  const Problem& problem_;
  double longest_change_;
  std::vector<Curve> curves_;
  std::vector<Birth> offspring_;
  std::vector<Point> switched_;
  double effort_ = 0;
  double effort_on_negative_ = 0;
  std::ptrdiff_t unfollowed_ = 0;
  std::vector<std::ptrdiff_t> doubled_;  // The curves that were started at a period doubling.
};

}  // namespace

std::vector<Curve> trace_orbit_tree(const Problem& problem, const std::optional<Birth>& cycle,
                                    const std::vector<Birth>& hopf_points, double longest_change) {
  return OrbitTree(problem, longest_change).trace(cycle, hopf_points);
}

}  // namespace hopfline::detail
