#pragma once

#include "hopfline/equilibria/steady_system.hpp"

namespace hopfline::detail {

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

}  // namespace hopfline::detail
