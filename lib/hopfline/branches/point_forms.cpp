#include "hopfline/branches/point_forms.hpp"

#include <algorithm>

namespace hopfline::detail {
namespace {

/// Magnitudes are compared, since an eigenvector may have come out with the other sign.
bool is_noise(double value, double other) {
  return std::abs(value) <= std::abs(std::abs(other) - std::abs(value));
}

Complex denoised(Complex value, Complex other) {
  if (is_noise(modulus(value), modulus(other))) return 0;
  const auto part = [&](double own, double others) {
    return std::abs(own) < accuracy::half_digits * modulus(value) &&
                   (is_noise(own, others) || std::abs(own) < accuracy::rounding * modulus(value))
               ? 0
               : own;
  };
  return {part(value.real(), other.real()), part(value.imag(), other.imag())};
}

}  // namespace

NormalForms& PointForms::at(const Vector& u) {
  state_.move_to(u.data());
  state_.matrix();
  return forms_;
}

Vector PointForms::beside(const Vector& u) const {
  return nudged(u, accuracy::located / 10 * scale_.sizes(u));
}

std::vector<Coefficient> PointForms::without_noise(
    const Vector& u, const std::function<std::vector<Coefficient>(NormalForms&)>& compute) {
  const std::vector<Coefficient> others = compute(at(beside(u)));
  std::vector<Coefficient> coefficients = compute(at(u));
  for (std::size_t k = 0; k < coefficients.size(); ++k)
    coefficients[k].value = denoised(coefficients[k].value, others[k].value);
  return coefficients;
}

FirstLyapunov PointForms::first_lyapunov(const Vector& u, double omega) {
  FirstLyapunov lyapunov = at(u).first_lyapunov(omega);
  // A Hopf curve needs this at every point, so only a value that is tiny at the family's sizes is tested.
  const double size = std::abs(lyapunov.c1.real());
  if (lyapunov.vanishes || size * scale_.states.cwiseAbs2().minCoeff() > accuracy::half_digits / 10 * omega)
    return lyapunov;
  lyapunov.vanishes = size <= std::abs((at(beside(u)).first_lyapunov(omega).c1 - lyapunov.c1).real());
  return lyapunov;
}

HopfCoefficients PointForms::hassard(const Vector& u, double omega, Complex dlambda) {
  const bool is_degenerate = first_lyapunov(u, omega).vanishes;
  const HopfCoefficients other = at(beside(u)).hassard(omega, dlambda);
  HopfCoefficients hopf = at(u).hassard(omega, dlambda);
  using Hopf = HopfCoefficients;
  for (Complex Hopf::*term : {&Hopf::g20, &Hopf::g11, &Hopf::g02, &Hopf::g21})
    hopf.*term = denoised(hopf.*term, other.*term);
  // The real part decides the criticality, so it has the test that `first_lyapunov` makes.
  hopf.c1 = {is_degenerate ? 0 : hopf.c1.real(), denoised(hopf.c1, other.c1).imag()};
  derive_from_c1(hopf, omega);
  hopf.period_slope = hopf.t2 =
      std::abs(hopf.t2) * omega < accuracy::rounding * modulus(hopf.c1) ? 0 : hopf.t2;
  return hopf;
}

std::vector<Coefficient> PointForms::generalized_hopf(const Vector& u, double omega) {
  return without_noise(u, [&](NormalForms& forms) { return forms.generalized_hopf(omega); });
}

std::vector<Coefficient> PointForms::steady(const Vector& u, bool with_cubic) {
  return without_noise(u, [&](NormalForms& forms) { return forms.steady(with_cubic); });
}

std::vector<Coefficient> PointForms::bogdanov_takens(const Vector& u) {
  std::vector<Coefficient> coefficients =
      without_noise(u, [](NormalForms& forms) { return forms.bogdanov_takens(false); });
  if (coefficients[0].value != 0.0 || coefficients[1].value != 0.0) return coefficients;
  for (Coefficient& cubic : without_noise(u, [](NormalForms& forms) { return forms.bogdanov_takens(true); }))
    coefficients.push_back(std::move(cubic));
  return coefficients;
}

void PointForms::describe_two_modes(double omega, double other_omega, Finding& finding) {
  const double high = std::max(omega, other_omega);
  const double low = std::min(omega, other_omega);
  SpecialPoint& special = finding.special;
  std::vector<Coefficient>& g = special.coefficients;
  special.type = low == 0 ? SpecialType::zero_hopf : SpecialType::hopf_hopf;
  special.point.l1.reset();
  finding.frequencies = {high, low};
  if (special.multiplicity == 1)
    g = without_noise(finding.node.u, [&](NormalForms& forms) {
      return low == 0 ? forms.zero_hopf(high) : forms.hopf_hopf(high, low);
    });
  if (low == 0) {
    special.point.omega = high;
    return;
  }
  if (!g.empty()) {
    g.push_back({"theta", g[1].value.real() / g[3].value.real()});
    g.push_back({"delta", g[2].value.real() / g[0].value.real()});
  }
  g.insert(g.begin(), {{"omega1", high}, {"omega2", low}});
}

bool PointForms::is_negligible(const Coefficient& cubic, const Vector& u) {
  state_.move_to(u.data());
  const Vector null = RootRefiner(state_.matrix()).null_vectors(0).q.real();
  return std::abs(cubic.value) <
         10 * accuracy::located * scale_.rate * null.cwiseQuotient(scale_.states).squaredNorm();
}

}  // namespace hopfline::detail
