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
  /// Under forcing no multiplier is trivial. `error` then comes from these errors of the dominant
  /// perturbation, one for each interval.
  Vector mode_errors{};

  [[nodiscard]] bool has_trivial() const { return all.size() > others.size(); }

  /// A modulus nearer to 1 than this is on the circle.
  [[nodiscard]] double noise() const { return accuracy::located + 3 * std::min(error, accuracy::resolution); }
  [[nodiscard]] int unstable() const;
  /// Zero past the end of the list.
  [[nodiscard]] Complex operator[](int index) const {
    return index < static_cast<int>(others.size()) ? others[index] : 0;
  }
};

/// Which multipliers must have their digits. Those near the circle take half the work of all that are listed.
enum class Listing { all, critical };

Floquet floquet(const Propagator& propagator, Listing listing);

/// det(I − M / target) for a target of ±1 and without the trivial multiplier, times a positive factor that
/// keeps it of order 1. It is smooth where two multipliers meet, and changes its sign where one passes the
/// target.
double crossing_test(const Floquet& multipliers, double target);

/// det(I − M) itself, without the smallest multipliers. Unlike that test, it is smooth enough to interpolate.
double determinant_at_one(const Floquet& multipliers);

/// The solution over one period that changes sign in it, at a period doubling.
Vector doubling_mode(const Propagator& propagator);

}  // namespace hopfline::detail
