#pragma once

#include <span>

#include "hopfline/numerics/dense.hpp"
#include "hopfline/numerics/lu.hpp"

namespace hopfline::detail {

/// Solves with [A B; C], where A is sparse and may be singular, and B and C are a few dense columns and rows.
///
/// A small system is factored whole. A large one is solved by block elimination with A slightly shifted,
/// and iterative refinement removes both the shift and the instability of eliminating by a singular block.
class BorderedSolver {
 public:
  /// The last positions of `core` are its diagonal.
  BorderedSolver(const Pattern& core, int borders);

  /// B, to be filled before `factor`.
  Matrix& columns() { return columns_; }
  /// C, as long as the whole system.
  Matrix& rows() { return rows_; }

  /// `sizes` are those typical of the unknowns.
  void factor(std::span<const double> core_values, const Vector& sizes);
  void solve(VectorView vector);

 private:
  void eliminate(Vector& vector);

  const Pattern* core_;
  std::unique_ptr<Pattern> whole_;
  Lu<double> lu_;
  Matrix columns_;
  Matrix rows_;
  std::vector<double> values_;
  Vector sizes_;
  Vector row_scales_;
  Matrix solved_columns_;
  DenseLu schur_;
};

}  // namespace hopfline::detail
