#pragma once

#include <memory>

#include "hopfline/numerics/bordered.hpp"
#include "hopfline/numerics/dense.hpp"
#include "hopfline/orbits/propagator.hpp"

namespace hopfline::detail {

/// Solves Newton's system for a periodic orbit: the collocation equations and a bordering row for each
/// scalar.
///
/// It is condensed to the history and the scalars, and solved directly or, if the history is long, by GMRES.
/// Like any shooting, that loses as many digits as perturbations grow within a period, so where they grow too
/// much the whole system goes to a sparse LU instead.
class PeriodicSolver {
 public:
  explicit PeriodicSolver(const Collocation& collocation)
      : collocation_(collocation), propagator_(collocation) {}

  /// The columns of `last_rows` are the rows that follow the phase condition.
  void factor(const Vector& sizes, const Vector& phase_row, const Eigen::Ref<const Matrix>& last_rows);
  /// With the bordering rows of the last time, if there was one on this mesh.
  void refactor(const Vector& sizes);
  /// Factors just enough for the multipliers, and not for `solve`.
  void factor_sweeps(const Vector& sizes) { propagator_.factor(sizes, true); }
  void solve(VectorView vector);

  /// Of the last factorisation, against a condensed one.
  [[nodiscard]] double relative_cost() const;
  [[nodiscard]] const Propagator& propagator() const { return propagator_; }

 private:
  [[nodiscard]] Index scalars() const { return borders_.cols(); }
  void condense();
  void factor_whole();
  /// The profile from a value of the condensed unknowns.
  [[nodiscard]] Vector expand(ConstVectorView condensed) const;
  /// What the condensed equations take from a profile.
  void restrict(ConstVectorView profile, VectorView condensed) const;

  const Collocation& collocation_;
  Propagator propagator_;
  Matrix borders_;
  Propagator::RowMatrix condensed_;
  DenseLu condensed_lu_;
  std::unique_ptr<Pattern> whole_pattern_;
  std::unique_ptr<BorderedSolver> whole_lu_;
  bool is_factored_whole_ = false;
  Vector small_;
};

}  // namespace hopfline::detail
