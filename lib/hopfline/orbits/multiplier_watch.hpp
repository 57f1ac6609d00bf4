#pragma once

#include <optional>

#include "hopfline/orbits/floquet.hpp"

namespace hopfline::detail {

/// Keeps the steps of a forced branch so short that no multiplier leaves the circle and returns within one.
///
/// Forcing lets a complex pair turn at any rate, and where it passes ±1 it may open a narrow tongue of
/// instability. The moduli at the ends of a step show nothing of that.
class MultiplierWatch {
 public:
  /// The longest next step, as a multiple of one that leads from `before` to `after`.
  static double room(const Floquet& before, const Floquet& after);

  /// `shortest_at_one` is the length down to which a touch of +1 is looked into.
  [[nodiscard]] bool needs_shorter_step(const Floquet& before, const Floquet& after, double length,
                                        double shortest_at_one) const;
  /// Takes note of an accepted step.
  void pass(const Floquet& before, double length) {
    earlier_ = before;
    last_length_ = length;
  }

 private:
  std::optional<Floquet> earlier_;
  double last_length_ = 0;
};

}  // namespace hopfline::detail
