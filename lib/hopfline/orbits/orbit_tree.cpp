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

// A branch that runs off to negative infinity can have any number of Hopf points.
constexpr double effort_for_negative = 3e4;
}  // namespace

void OrbitTree::add_hopf_points(const std::vector<Birth>& births) {
  hopf_points_.insert(hopf_points_.end(), births.begin(), births.end());
  is_absorbed_.resize(hopf_points_.size());
}

OrbitBranch OrbitTree::trace_from(const Birth& cycle) const {
  return trace_orbits(problem_, cycle, hopf_points_, reach_);
}

void OrbitTree::add(OrbitBranch branch) { add(std::move(branch), is_absorbed_); }

std::ptrdiff_t OrbitTree::follow_hopf_points() {
  trace_one_way_births(hopf_points_, is_absorbed_);
  return std::exchange(unfollowed_, 0);
}

OrbitTree::Remainder OrbitTree::follow_offspring() {
  Remainder remainder;
  effort_ = 0;
  for (int generation = 1; !offspring_.empty() && !problem_.has_stopped(); ++generation) {
    std::vector<Birth> births = std::exchange(offspring_, {});
    const auto is_too_late = [&](const Birth& birth) {
      return generation > most_generations || birth.doublings > reach_.most_doublings;
    };
    remainder.has_later_generations |= std::erase_if(births, is_too_late) > 0;
    std::erase_if(births,
                  [&](const Birth& birth) { return !birth.is_stable && !reach_.leaves_unstable_orbits; });
    trace_generation(std::move(births));
  }
  remainder.unaffordable = std::exchange(unfollowed_, 0);
  return remainder;
}

void OrbitTree::add(OrbitBranch branch, std::vector<bool>& absorbed) {
  effort_ += branch.effort;
  for (const std::size_t other : branch.absorbed) absorbed[other] = true;
  if (branch.curve.branch.kind == BranchKind::orbits) curves.push_back(std::move(branch.curve));
  offspring_.insert(offspring_.end(), branch.offspring.begin(), branch.offspring.end());
  std::move(branch.landmarks.begin(), branch.landmarks.end(), std::back_inserter(landmarks));
}

bool OrbitTree::is_negative(const Birth& hopf) const {
  return hopf.scale.is_negative(hopf.orbit.node.u.head(problem_.states()));
}

bool OrbitTree::is_affordable(const Birth& birth) const {
  if (birth.origin != Birth::Origin::hopf)
    return effort_ < (birth.is_stable ? 2 : 1) * reach_.switching_effort;
  return !is_negative(birth) || effort_on_negative_ < effort_for_negative;
}

/// Leaves out those that an earlier branch has shrunk into.
void OrbitTree::trace_one_way_births(const std::vector<Birth>& births, std::vector<bool>& absorbed) {
  std::vector<OrbitBranch> traced(births.size());
  run_in_order(
      births.size(), problem_.options.threads,
      [&](std::size_t k) { return !absorbed[k] && is_affordable(births[k]); },
      [&](std::size_t k) {
        if (!problem_.has_stopped()) traced[k] = trace_orbits(problem_, births[k], births, reach_);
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
bool OrbitTree::is_reached(const Birth& doubling) const {
  const auto ends_there = [&](End end, const Point& point) {
    return end == End::period_doubling && point.orbit &&
           doubling.distance_to(problem_, point.parameters[0], point.orbit->period) < gap_to_birth;
  };
  return std::any_of(curves.begin(), curves.end(), [&](const Curve& curve) {
    const Branch& branch = curve.branch;
    const bool is_from_elsewhere =
        std::find(doubled_.begin(), doubled_.end(), &curve - curves.data()) == doubled_.end();
    return !branch.points.empty() && is_from_elsewhere &&
           (ends_there(branch.ends[0], branch.points.front()) ||
            ends_there(branch.ends[1], branch.points.back()));
  });
}

/// Two branches cross at a branch point, so it is done with once two have met it.
void OrbitTree::switch_at(Birth crossing) {
  OrbitSystem system(problem_, crossing.orbit, crossing.scale.states);
  const Point point = critical_orbit_point(system, crossing.orbit.node.u, 1);
  const auto is_here = [&](const Point& other) {
    return is_same_orbit(problem_, crossing.scale.states, point, other);
  };
  std::ptrdiff_t passages = 2 * std::count_if(switched_.begin(), switched_.end(), is_here);
  for (const Curve& curve : curves) {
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
    return curves.back().notes.fail(fmt::format("the other branch of orbits at {} could not be started",
                                                problem_.describe(as_vector(point.parameters))));
  }
  std::vector<bool> none;
  add(trace_orbits(problem_, crossing, {}, reach_), none);
}

void OrbitTree::trace_generation(std::vector<Birth> births) {
  std::stable_partition(births.begin(), births.end(), [](const Birth& birth) { return birth.is_stable; });
  const auto crossings = std::stable_partition(births.begin(), births.end(),
                                               [](const Birth& birth) { return birth.end().has_value(); });
  for (auto crossing = crossings; crossing != births.end() && !problem_.has_stopped(); ++crossing)
    switch_at(*crossing);
  births.erase(crossings, births.end());
  std::vector<bool> absorbed;
  for (const Birth& birth : births) absorbed.push_back(is_reached(birth));
  const std::size_t first = curves.size();
  trace_one_way_births(births, absorbed);
  for (std::size_t k = first; k < curves.size(); ++k) doubled_.push_back(static_cast<std::ptrdiff_t>(k));
}

}  // namespace hopfline::detail
