#pragma once

#include <memory>

#include "hopfline/numerics/types.hpp"

namespace hopfline::detail {

/// A square system with its own linear algebra. Returning false rejects the point.
class NewtonProblem {
 public:
  virtual ~NewtonProblem() = default;
  virtual bool residual(ConstVectorView unknowns, VectorView residual) = 0;
  virtual bool factor(ConstVectorView unknowns) = 0;
  virtual void solve(VectorView vector) = 0;
};

/// KINSOL, with its memory kept between solves.
///
/// It converges on the size of the Newton step, which no scaling of the equations can distort. On success
/// the problem is left factored within that step of the solution.
class Newton {
 public:
  /// One factorisation serves up to `reuse` iterations; if more than one, it also starts the next solve.
  Newton(NewtonProblem& problem, Index size, int reuse);
  Newton(const Newton&) = delete;
  Newton& operator=(const Newton&) = delete;
  ~Newton();

  bool solve(Vector& unknowns, const Vector& sizes);
  /// The problem has changed, so that its last factors are no use.
  void forget_factors() { has_factors_ = false; }
  [[nodiscard]] Index size() const;

 private:
  struct Kinsol;

  /// Returns the status of KINSOL.
  int attempt(const Vector& guess, bool with_old_factors);

  std::unique_ptr<Kinsol> kinsol_;
  bool has_factors_ = false;
};

}  // namespace hopfline::detail
