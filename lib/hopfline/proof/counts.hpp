#pragma once

#include "hopfline/proof/arc.hpp"
#include "hopfline/proof/crossing.hpp"

namespace hopfline::detail::proof {

/// The number of unstable roots all along an arc, on which a list holds every crossing.
///
/// It is counted at one point. From there it changes only at the crossings, as their speeds say.
class Counts {
 public:
  /// Throws Unproved.
  Counts(const Equilibria& branch, const Arc& arc, const std::vector<Crossing>& crossings,
         const Describe& describe);

  /// The part of the arc from one crossing or end to the next.
  struct Stretch {
    Position start;
    const Crossing* crossing;  ///< At its start. Null for the first.
    int unstable;
  };

  [[nodiscard]] const std::vector<Stretch>& stretches() const { return stretches_; }
  /// At a crossing, without its own roots.
  [[nodiscard]] int at(const Crossing& crossing) const;
  /// Whether a floating-point point has this count. One that rounding cannot tell from a crossing may have
  /// that of either side.
  [[nodiscard]] bool allows(int unstable, Position position, const Balls& listed) const;

 private:
  [[nodiscard]] std::size_t stretch_at(Position position) const;

  const Equilibria& branch_;
  std::vector<Stretch> stretches_;
};

/// Whether a floating-point point is the one enclosed.
bool is_same_point(const Equilibria& branch, const Balls& enclosed, const Balls& listed);

}  // namespace hopfline::detail::proof
