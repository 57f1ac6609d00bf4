#pragma once

#include <functional>

#include "hopfline/continuation/curve.hpp"
#include "hopfline/equilibria/scale.hpp"
#include "hopfline/normal_forms/coefficients.hpp"

namespace hopfline::detail {

/// The normal forms at located points, with every coefficient that is only noise set to zero.
///
/// A coefficient is noise if the error in the point's place could change it by as much as its size. So each
/// is computed a second time, that far from the point.
class PointForms {
 public:
  PointForms(SteadyState& state, const FamilyScale& scale)
      : state_(state), scale_(scale), forms_(state.evaluator(), state.matrix()) {}

  /// With no test for noise.
  NormalForms& at(const Vector& u);

  FirstLyapunov first_lyapunov(const Vector& u, double omega);
  HopfCoefficients hassard(const Vector& u, double omega, Complex dlambda);
  std::vector<Coefficient> generalized_hopf(const Vector& u, double omega);
  std::vector<Coefficient> steady(const Vector& u, bool with_cubic);
  /// With the cubic coefficients too, if the quadratic ones vanish.
  std::vector<Coefficient> bogdanov_takens(const Vector& u);
  /// Makes a finding the zero-Hopf or Hopf-Hopf point of these frequencies, with coefficients if both are
  /// simple.
  void describe_two_modes(double omega, double other_omega, Finding& finding);

  /// Whether the cubic coefficient of a zero root's normal form would not matter at the family's sizes.
  bool is_negligible(const Coefficient& cubic, const Vector& u);

 private:
  [[nodiscard]] Vector beside(const Vector& u) const;
  std::vector<Coefficient> without_noise(
      const Vector& u, const std::function<std::vector<Coefficient>(NormalForms&)>& compute);

  SteadyState& state_;
  const FamilyScale& scale_;
  NormalForms forms_;
};

}  // namespace hopfline::detail
