#pragma once

#include <memory>

#include "hopfline/numerics/bordered.hpp"
#include "hopfline/orbits/propagator.hpp"

namespace hopfline::detail {

/// Solves Newton's system for a periodic orbit: the collocation equations and two bordering rows.
///
/// It is condensed to the history, T and p. Like any shooting, that loses as many digits as perturbations grow
/// within a period, so where they grow too much the whole system goes to a sparse LU instead.
class PeriodicSolver {
 public:
  explicit PeriodicSolver(const Collocation& collocation) : collocation_(collocation), propagator_(collocation) {}

  void factor(const Vector& sizes, const Vector& phase_row, const Vector& last_row);
  void solve(VectorView vector);

  [[nodiscard]] Propagator& propagator() { return propagator_; }

 private:
  void condense();
  void factor_whole();

  const Collocation& collocation_;
  Propagator propagator_;
  Eigen::Matrix<double, Eigen::Dynamic, 2> borders_;
  std::vector<Index> folded_;  // For each column of the response, its unknown in the condensed system.
  Matrix condensed_;
  DenseLu condensed_lu_;
  std::unique_ptr<Pattern> whole_pattern_;
  std::unique_ptr<BorderedSolver> whole_lu_;
  Vector small_;
  Vector unfolded_;
};

}  // namespace hopfline::detail
