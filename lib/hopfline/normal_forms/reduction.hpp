#pragma once

#include <span>
#include <vector>

#include "hopfline/expression/jets.hpp"
#include "hopfline/spectrum/refinement.hpp"

namespace hopfline::detail {

/// The normal form ż_i = λ_i z_i + Σ g_iα z^α on the centre manifold of simple critical roots, to any order.
///
/// The manifold is Σ h_α(θ) z^α with h_α(θ) = exp(μθ) P(θ), where μ = Σ α_i λ_i and P is a polynomial.
/// Invariance gives P′ = Σ g_iα q_i + (terms of lower order), and at θ = 0
///
///     Δ(μ) P_0 = N_α − Σ_{k ≥ 1} Δ^(k)(μ) P_k,
///
/// where N_α is the coefficient of z^α in the right-hand side, evaluated on the lower orders. If μ is the
/// root λ_i, then g_iα is what makes this solvable.
class Reduction {
 public:
  /// Only the divisors of `targets` are computed.
  Reduction(const Tape& tape, const std::vector<Exponents>& targets);

  /// `base` has run at the equilibrium, and `matrix` holds its linearization. Each complex mode comes just
  /// before its conjugate.
  void compute(const Evaluator& base, CharacteristicMatrix& matrix, std::span<const Mode> modes);

  /// g_iα, for a resonant monomial.
  [[nodiscard]] Complex coefficient(const Exponents& powers) const { return term(powers).coefficient; }
  /// The sum of the magnitudes of its parts, to tell a zero from a small value.
  [[nodiscard]] double coefficient_scale(const Exponents& powers) const { return term(powers).scale; }
  /// N_α.
  [[nodiscard]] const ComplexVector& forcing(const Exponents& powers) const { return term(powers).forcing; }

 private:
  struct Term {
    Complex exponent;
    std::vector<ComplexVector> polynomial;
    ComplexVector forcing;
    int resonant_with = -1;
    Complex coefficient;
    double scale = 0;
  };

  [[nodiscard]] const Term& term(const Exponents& powers) const;
  void add_lower_orders(int index);
  void solve_term(int index, CharacteristicMatrix& matrix, std::span<const Mode> modes);

  const Tape* tape_;
  JetEvaluator jets_;
  std::vector<Term> terms_;
  ComplexVector right_side_;
  ComplexVector product_;
};

}  // namespace hopfline::detail
