#pragma once

#include "hopfline/continuation/defining_system.hpp"
#include "hopfline/equilibria/steady_state.hpp"
#include "hopfline/numerics/bordered.hpp"

namespace hopfline::detail {

/// The sizes against which a family of equilibria is measured.
struct FamilyScale {
  /// From the equilibrium u at which `state` stands, and the start values that led to it.
  FamilyScale(SteadyState& state, const Vector& u, const Vector& start_values, Vector parameter_sizes);

  /// At u. A size follows its state down, but stays so far above it that one step can pass through zero.
  [[nodiscard]] Vector state_sizes(const Vector& u) const;
  /// The same, followed by those of the parameters.
  [[nodiscard]] Vector sizes(const Vector& u) const;

  Vector states;
  Vector parameters;
  double rate;
  /// Of all states and start values, and at least 1. A state in the tail of a sigmoid can grow by any factor
  /// and still be small beside this.
  double largest;
  std::vector<Period> periods{};
};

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

/// Equilibria with a root on the axis, by the minimally augmented condition g = 1 / (c Δ(λ)⁻¹ b) = 0.
///
/// With v = g Δ⁻¹b and w = g cΔ⁻¹, the derivative of g is w dΔ v. It needs only the factors of Δ, and has a
/// simple zero even at the multiple roots that symmetry makes.
class CriticalSystem : public SteadySystem {
 public:
  using SteadySystem::SteadySystem;

  /// Renews b and c from the null vectors at the node.
  bool adapt(Node& node) override;
  /// Computes g, v and w at u.
  Complex evaluate(ConstVectorView u);

  [[nodiscard]] virtual Complex critical_root(ConstVectorView /*u*/) const { return 0; }
  [[nodiscard]] const ComplexVector& right() const { return right_; }
  [[nodiscard]] const ComplexVector& left() const { return left_; }

 protected:
  [[nodiscard]] const ComplexVector& column_border() const { return b_; }
  [[nodiscard]] const ComplexVector& row_border() const { return c_; }

 private:
  ComplexVector b_;
  ComplexVector c_;
  ComplexVector right_;
  ComplexVector left_;
  Vector evaluated_at_;
  Complex value_;
};

/// u = (x, p, q).
class FoldSystem : public CriticalSystem {
 public:
  FoldSystem(SteadyState& state, const FamilyScale& scale) : CriticalSystem(state, scale, 0) {}

 private:
  void conditions(ConstVectorView u, VectorView values) override;
  void differentiate(ConstVectorView u, const Scaling& scaling, BorderedSolver& solver) override;
};

/// u = (x, p, q, ω).
class HopfSystem : public CriticalSystem {
 public:
  HopfSystem(SteadyState& state, const FamilyScale& scale) : CriticalSystem(state, scale, 1) {}

  void measure(const Vector& u, Scaling& scaling) override;
  [[nodiscard]] Complex critical_root(ConstVectorView u) const override { return {0, u[u.size() - 1]}; }

 private:
  void conditions(ConstVectorView u, VectorView values) override;
  void differentiate(ConstVectorView u, const Scaling& scaling, BorderedSolver& solver) override;
};

/// u = (x, p, q, β), with Moore's unfolding f + βb = 0, g = 0 and w f_d = 0 for a direction d across the
/// curve. β stays zero where the model's structure makes the branch point persist.
class BranchPointSystem : public CriticalSystem {
 public:
  BranchPointSystem(SteadyState& state, const FamilyScale& scale, Eigen::Vector2d across);

  bool residual(ConstVectorView u, VectorView residual) override;
  bool adapt(Node& node) override;

 private:
  void conditions(ConstVectorView u, VectorView values) override;
  void differentiate(ConstVectorView u, const Scaling& scaling, BorderedSolver& solver) override;
  [[nodiscard]] Vector rate_across() const;

  Eigen::Vector2d across_;
  BorderedSolver range_solver_;
};

}  // namespace hopfline::detail
