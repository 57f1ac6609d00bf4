#pragma once

#include <optional>
#include <vector>

#include "hopfline/orbits/orbit_kind.hpp"

namespace hopfline::detail {

/// Branches of orbits in one parameter, and those that leave their period doublings and branch points. Each
/// is followed once.
class OrbitTree {
 public:
  static constexpr int most_generations = 4;

  OrbitTree(const Problem& problem, const OrbitReach& reach) : problem_(problem), reach_(reach) {}

  /// Makes them known as places where a branch may end.
  void add_hopf_points(const std::vector<Birth>& births);
  /// The branch through an ordinary orbit, which `add` can make part of the tree.
  [[nodiscard]] OrbitBranch trace_from(const Birth& cycle) const;
  void add(OrbitBranch branch);
  /// Follows the Hopf points at which no branch starts or ends yet. Returns how many it leaves out for their
  /// negative populations.
  std::ptrdiff_t follow_hopf_points();

  /// The bifurcations from which `follow_offspring` did not go on.
  struct Remainder {
    bool has_later_generations = false;
    std::ptrdiff_t unaffordable = 0;
  };
  Remainder follow_offspring();

  std::vector<Curve> curves;
  std::vector<Landmark> landmarks;

 private:
  void add(OrbitBranch branch, std::vector<bool>& absorbed);
  [[nodiscard]] bool is_negative(const Birth& hopf) const;
  [[nodiscard]] bool is_affordable(const Birth& birth) const;
  void trace_one_way_births(const std::vector<Birth>& births, std::vector<bool>& absorbed);
  [[nodiscard]] bool is_reached(const Birth& doubling) const;
  void switch_at(Birth crossing);
  void trace_generation(std::vector<Birth> births);

  const Problem& problem_;
  OrbitReach reach_;
  std::vector<Birth> hopf_points_;
  std::vector<bool> is_absorbed_;  // Of each Hopf point.
  std::vector<Birth> offspring_;
  std::vector<Point> switched_;
  double effort_ = 0;
  double effort_on_negative_ = 0;
  std::ptrdiff_t unfollowed_ = 0;
  std::vector<std::ptrdiff_t> doubled_;  // The curves that were started at a period doubling.
};

}  // namespace hopfline::detail
