#pragma once

#include <vector>

#include "hopfline/orbits/propagator.hpp"

namespace hopfline::detail {

struct Floquet {
  std::vector<Complex> all;     ///< The largest multipliers, by falling modulus.
  std::vector<Complex> others;  ///< The same without the trivial one.
  double error = infinity;      ///< The trivial multiplier's distance from 1.
  bool is_reliable = true;      ///< Whether `others` can be trusted to decide stability.

  double least_listed = 0.5;  ///< Every multiplier of a larger modulus is listed.

  /// A modulus nearer to 1 than this is on the circle.
  [[nodiscard]] double noise() const { return accuracy::located + 3 * std::min(error, accuracy::resolution); }
  [[nodiscard]] int unstable() const;
  /// Zero past the end of the list.
  [[nodiscard]] Complex operator[](int index) const {
    return index < static_cast<int>(others.size()) ? others[index] : 0;
  }
};

Floquet floquet(const Propagator& propagator);

/// The solution over one period that changes sign in it, at a period doubling.
Vector doubling_mode(const Propagator& propagator);

}  // namespace hopfline::detail
