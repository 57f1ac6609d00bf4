#pragma once

#include "hopfline/continuation/defining_system.hpp"
#include "hopfline/equilibria/scale.hpp"
#include "hopfline/numerics/bordered.hpp"

namespace hopfline::detail {

/// f(x, p) = 0 and some further conditions, in u = (x, p, further unknowns).
class SteadySystem : public DefiningSystem {
 public:
  SteadySystem(SteadyState& state, const FamilyScale& scale, int further_unknowns);

  bool residual(ConstVectorView u, VectorView residual) override;
  bool factor(ConstVectorView u, const Vector& last_row, const Scaling& scaling) final;
  void solve(VectorView vector) final { solver_.solve(vector); }
  void measure(const Vector& u, Scaling& scaling) override;
  void tidy(Vector& u, const Scaling& scaling) const final;
  void tidy_tangent(Node& node, const Scaling& scaling) const final;
  double margin(const Vector& u) override;
  [[nodiscard]] std::string last_failure() const final { return last_failure_; }

 protected:
  virtual void conditions(ConstVectorView u, VectorView values) = 0;
  /// Fills all but the last of the bordering rows, and the columns of the further unknowns.
  virtual void differentiate(ConstVectorView u, const Scaling& scaling, BorderedSolver& solver) = 0;

  SteadyState& state_;
  const FamilyScale& scale_;

 private:
  bool move_to(ConstVectorView u);

  BorderedSolver solver_;
  std::string last_failure_;
};

/// Equilibria along a straight line in the varied parameters.
class LineSystem : public SteadySystem {
 public:
  /// The line is followed in the parameter `leading`, which must change along it.
  LineSystem(SteadyState& state, const FamilyScale& scale, Vector origin, const Vector& direction,
             Index leading);

 private:
  void conditions(ConstVectorView u, VectorView values) override;
  void differentiate(ConstVectorView u, const Scaling& scaling, BorderedSolver& solver) override;

  Vector origin_;
  Matrix normals_;
};

}  // namespace hopfline::detail
