#pragma once

#include "hopfline/proof/equilibria.hpp"

namespace hopfline::detail::proof {

/// A place along an arc: the number of its piece, and σ there.
using Position = std::pair<std::size_t, double>;

/// Names a point in a message.
using Describe = std::function<std::string(const Balls&)>;

/// A connected stretch of a branch, as pieces of which each is proved to go on from the last.
struct Arc {
  /// The one through some guesses in turn, from just before the first to just beyond the last. Throws
  /// Unproved.
  Arc(const Equilibria& branch, const std::vector<Balls>& guesses, const Describe& describe);

  /// Of an enclosed solution, if it is proved to lie on the arc.
  [[nodiscard]] std::optional<Position> position_of(const Balls& point) const;

  std::vector<Piece> pieces;
  std::vector<Position> positions;  ///< Of the guesses.
  std::array<Balls, 2> ends;
};

}  // namespace hopfline::detail::proof
