#include "hopfline/proof/hassard.hpp"

#include <algorithm>

#include "hopfline/proof/unproved.hpp"

namespace hopfline::detail::proof {
namespace {

Balls conjugate(Balls values) {
  for (Ball& value : values) value = value.conj();
  return values;
}

Balls scaled(Balls values, const Ball& factor) {
  for (Ball& value : values) value = value * factor;
  return values;
}

Ball squared_modulus(const Ball& z) { return (z * z.conj()).real(); }

}  // namespace

Hassard::Hassard(const Equations& equations, const Crossing& hopf, const Convention& convention) {
  const Precision precision(Precision::high);
  const Ball i(0, 1);
  const Ball root = i * hopf.omega;
  const LinearEquation linear = equations.linearized(hopf.point);
  const Balls& v = hopf.mode.v;

  const auto first = std::find_if(v.begin(), v.end(), [](const Ball& value) { return !value.may_be_zero(); });
  if (first == v.end() || (convention.first_component_one && first != v.begin()))
    throw Unproved("the first component of q may be zero");
  has_phase = std::all_of(v.begin(), first, std::mem_fn(&Ball::is_zero));
  Balls q = scaled(v, 1 / *first);
  if (!convention.first_component_one) q = scaled(q, 1 / dot(q, conjugate(q)).real().sqrt());
  const Balls p = scaled(hopf.mode.w, 1 / dot(hopf.mode.w, characteristic_slope(linear, root) * q));

  const Equations::Direction phi = equations.exponential(q, root, linear);
  const Equations::Direction phi_bar = conjugate(phi);
  const auto form = [&](const std::vector<Equations::Direction>& directions) {
    return equations.form(hopf.point, directions);
  };
  const auto response = [&](const Ball& lambda, const Balls& force) {
    const std::optional<BallMatrix> inverse = characteristic_matrix(linear, lambda).inverse();
    if (!inverse) throw Unproved("another root may lie at 0 or at 2iω");
    return equations.exponential(*inverse * force, lambda, linear);
  };
  const Balls f20 = form({phi, phi});
  const Balls f11 = form({phi, phi_bar});
  const Equations::Direction h20 = response(2 * root, f20);
  const Equations::Direction h11 = response(0, f11);
  c1 = (dot(p, form({phi, phi, phi_bar})) + dot(p, form({phi_bar, h20})) + 2 * dot(p, form({phi, h11}))) / 2;
  g20 = dot(p, f20);
  g11 = dot(p, f11);
  g02 = dot(p, form({phi_bar, phi_bar}));
  g21 = 2 * c1 - i / hopf.omega * (g20 * g11 - 2 * squared_modulus(g11) - squared_modulus(g02) / 3);
  dlambda = hopf.speed / hopf.tangent.back();

  Ball frequency = hopf.omega;
  if (convention.time_in_delays) {
    const auto longest = std::max_element(linear.lags.begin(), linear.lags.end(),
                                          [](auto& a, auto& b) { return a.centre() < b.centre(); });
    const Ball& delay = longest->centre();
    for (Ball* rate : {&c1, &g20, &g11, &g02, &g21, &dlambda, &frequency}) *rate = *rate * delay;
    dlambda += root * equations.lag_slopes(hopf.point)[longest - linear.lags.begin()];
  }
  l1 = c1.real() / frequency;
  beta2 = 2 * c1.real();
  mu2 = -c1.real() / dlambda.real();
  t2 = -(c1.imag() + mu2 * dlambda.imag()) / frequency;
  t2_scale = (c1.rough_size() + (mu2 * dlambda).rough_size()) / frequency.rough_size();
}

}  // namespace hopfline::detail::proof
