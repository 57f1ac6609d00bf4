#pragma once

#include <optional>
#include <vector>

#include "hopfline/normal_forms/reduction.hpp"
#include "hopfline/results.hpp"

namespace hopfline::detail {

struct FirstLyapunov {
  Complex c1;
  bool vanishes = false;  ///< Re c1 is zero to within rounding.

  [[nodiscard]] Criticality criticality() const;
};

/// The named coefficients of each kind of special point. docs/methods.md gives their normal forms.
///
/// They belong to the equilibrium at which `base` last ran, whose linearization `matrix` holds.
class NormalForms {
 public:
  NormalForms(const Evaluator& base, CharacteristicMatrix& matrix)
      : base_(base), matrix_(matrix), refiner_(matrix) {}

  FirstLyapunov first_lyapunov(double omega);
  /// In the default convention, given the root's derivative along the branch.
  HopfCoefficients hassard(double omega, Complex dlambda);
  /// With q₁ = 1, or nothing if q₁ = 0.
  std::optional<HopfCoefficients> with_first_component_one(HopfCoefficients hopf, double omega);

  std::vector<Coefficient> generalized_hopf(double omega);
  /// `a` and `c` of ẋ = a x² + c x³.
  std::vector<Coefficient> steady(bool with_cubic);
  std::vector<Coefficient> zero_hopf(double omega);
  std::vector<Coefficient> hopf_hopf(double omega1, double omega2);
  /// a2 and b2, or a3 and b3 if a symmetry makes those vanish.
  std::vector<Coefficient> bogdanov_takens(bool is_symmetric);

 private:
  std::vector<Mode> modes(std::initializer_list<double> frequencies);
  Reduction reduced(const std::vector<Exponents>& targets, std::initializer_list<double> frequencies);

  const Evaluator& base_;
  CharacteristicMatrix& matrix_;
  RootRefiner refiner_;
  std::optional<Reduction> cubic_;  // Kept, since a Hopf curve needs it at every point.
};

/// Fills in l₁, β₂, μ₂ and T₂, which follow from c₁ and λ′.
void derive_from_c1(HopfCoefficients& hopf, double omega);

/// The same Hopf point after time is divided by `delay`, which changes with the parameter at `delay_slope`.
HopfCoefficients with_time_in_delays(HopfCoefficients hopf, double omega, double delay, double delay_slope);

}  // namespace hopfline::detail
