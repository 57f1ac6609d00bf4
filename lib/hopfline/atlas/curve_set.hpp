#pragma once

#include <vector>

#include "hopfline/orbit_curves/orbit_curve.hpp"

namespace hopfline::detail {

/// The curves of bifurcations of orbits in a plane, each once.
class CurveSet {
 public:
  /// It adds to the curves of `chart`, and its own may end at the special points of that.
  CurveSet(const Problem& plane, const Vector& state_sizes, const Diagram& chart)
      : plane_(plane), state_sizes_(state_sizes), charted_(chart.branches), junctions_(chart.special) {}

  /// Follows the curves through these, and those that meet them. Those with a stable side come first, and
  /// none is started once all curves have taken more work than `limit`.
  void follow(std::vector<Landmark> landmarks, std::int64_t limit);
  /// The junctions from which more curves may leave than have reached them.
  [[nodiscard]] std::vector<SpecialPoint> open_junctions() const;
  /// Says which bifurcations have no curve.
  void add_notes(Notes& notes) const;
  /// In the units of `work_done`.
  [[nodiscard]] std::int64_t work() const { return work_; }

  std::vector<Curve> curves;
  std::vector<std::vector<Landmark>> stable_sides;  ///< Of each curve that was followed.

 private:
  [[nodiscard]] bool is_covered(BranchKind kind, const Point& point) const;

  void add(Curve curve);

  const Problem& plane_;
  const Vector& state_sizes_;
  const std::vector<Branch>& charted_;
  std::vector<SpecialPoint> junctions_;
  std::vector<Landmark> unstarted_;
  std::vector<Landmark> waiting_;  // For a higher limit.
  std::int64_t work_ = 0;
};

}  // namespace hopfline::detail
