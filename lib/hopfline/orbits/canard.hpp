#pragma once

#include <optional>

#include "hopfline/continuation/curve_kind.hpp"

namespace hopfline::detail {

/// Keeps the books of a canard explosion: a stretch on which the orbits change while the parameter stands
/// still to within its error.
///
/// There the multipliers swing over many orders of magnitude, and any number of folds and doublings lie
/// closer together than the parameter can tell. So an explosion that changes stability is named once, with
/// one fold.
class CanardWatch {
 public:
  explicit CanardWatch(const Problem& problem) : problem_(problem) {}

  [[nodiscard]] bool is_inside() const { return entry_.has_value(); }
  /// Whether the present explosion has its fold already.
  [[nodiscard]] bool has_fold(const Curve& curve) const;

  /// Takes note of a step that `curve` holds already. It began at the point `first`.
  void add_step(bool is_explosive, bool is_eventful, std::size_t first, Curve& curve);
  /// Names the explosion, if there is one, which ends at the point `exit`.
  void close(std::size_t exit, Curve& curve);

 private:
  [[nodiscard]] bool is_own_fold(const Finding& finding, const Curve& curve) const;

  const Problem& problem_;
  std::optional<std::size_t> entry_;  // The point at which it began.
  bool is_eventful_ = false;
};

}  // namespace hopfline::detail
