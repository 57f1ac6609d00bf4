#pragma once

#include <span>
#include <vector>

#include "hopfline/numerics/fronts.hpp"
#include "hopfline/numerics/types.hpp"

namespace hopfline::detail {

/// Multifrontal LU of a reordered sparse matrix, with its pivots on the diagonal.
///
/// Thousands of matrices share one pattern, and few need a row exchanged. Without exchanges all places are
/// known beforehand, which makes this several times faster than the general solvers; docs/performance.md has
/// the times.
template <class Scalar>
class FrontalLu {
 public:
  explicit FrontalLu(const Pattern& pattern);

  /// False, leaving no factors, if an entry of L would exceed `largest_multiplier`.
  bool factor(std::span<const Scalar> values, double largest_multiplier);
  void solve(Scalar* vector);
  void solve_transposed(Scalar* vector);
  [[nodiscard]] const std::vector<Scalar>& pivots() const { return pivots_; }

 private:
  /// Of the pivots from `first` to `end` of the front in `work_`. Returns the largest multiplier.
  double eliminate(Index size, Index first, Index end);
  Scalar* gather(const Front& front, const Scalar* vector);

  std::vector<Front> fronts_;
  // For each front its rows of U, which also hold the reciprocals of the pivots and L left of them, and then
  // the other rows of L.
  std::vector<Scalar> factors_;
  std::vector<Scalar> pivots_;
  std::vector<Scalar> remainders_;  // A stack.
  std::vector<Scalar> work_;
  std::vector<Scalar> panel_;
};

}  // namespace hopfline::detail
