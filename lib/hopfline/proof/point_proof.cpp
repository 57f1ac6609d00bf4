#include "hopfline/proof/point_proof.hpp"

#include <fmt/format.h>

#include "hopfline/proof/attempt.hpp"
#include "hopfline/proof/counts.hpp"
#include "hopfline/proof/hassard.hpp"
#include "hopfline/proof/unproved.hpp"

namespace hopfline::detail::proof {
namespace {

// The Jacobian is block triangular. Its determinant is the product of that for the held states, the divisors,
// and det G′. If only the last can vanish, the branch is vertical.
bool is_fold(const Equilibria& branch, const Crossing& crossing) {
  const int n = branch.equations.states();
  const BallMatrix whole = characteristic_matrix(branch.equations.linearized(crossing.point), 0);
  BallMatrix rest(n);
  for (int i = 0; i < n; ++i) {
    rest(i, i) = branch.divisors[i] == i ? crossing.point[i] : 1;
    for (int j = 0; j < n; ++j) {
      if (branch.is_held[i] && branch.is_held[j]) rest(i, j) = whole(i, j);
    }
  }
  return rest.inverse().has_value();
}

/// Whether the quadratic term of the normal form at a zero root is not zero.
bool is_quadratic(const Equations& equations, const Crossing& crossing) {
  Balls v = crossing.mode.v;
  v.emplace_back();
  const Equations::Direction direction = equations.constant(v);
  return !dot(crossing.mode.w, equations.form(crossing.point, {direction, direction})).may_be_zero();
}

void check_coefficients(const Hassard& proved, const SpecialPoint& special) {
  if (proved.l1.may_be_zero()) throw Unproved("l₁ may be zero, so the direction is not decided");
  if (!special.hopf ||
      special.criticality != (proved.l1 < 0 ? Criticality::supercritical : Criticality::subcritical))
    throw Unproved(
        fmt::format("it is {}critical, which is not what is listed", proved.l1 < 0 ? "super" : "sub"));
  const HopfCoefficients& listed = *special.hopf;
  // Real parts are known relative to the complex numbers that they are parts of.
  const double slack = proved.c1.rough_size() / proved.c1.real().rough_size() +
                       proved.dlambda.rough_size() / proved.dlambda.real().rough_size();
  const auto check = [&](const Ball& value, double given, double size, std::string_view name) {
    if (!bears_out(value, given, slack * size))
      throw Unproved(fmt::format("{} is {:.10g}, and not {:.10g}", name, value.rough_real(), given));
  };
  check(proved.l1, listed.l1, proved.l1.rough_size(), "l₁");
  check(proved.mu2, listed.mu2, proved.mu2.rough_size(), "μ₂");
  check(proved.beta2, listed.beta2, proved.beta2.rough_size(), "β₂");
  check(proved.t2, listed.t2, proved.t2_scale, "T₂");
}

HopfQuantities quantities_of(const Hassard& hassard, const Ball& omega) {
  std::map<std::string, Ball> values = {{"omega", omega},
                                        {"omega_squared", omega * omega},
                                        {"transversality", (1 / hassard.dlambda).real()},
                                        {"c1", hassard.c1},
                                        {"l1", hassard.l1},
                                        {"mu2", hassard.mu2},
                                        {"beta2", hassard.beta2},
                                        {"T2", hassard.t2},
                                        {"g21", hassard.g21}};
  if (hassard.has_phase) values.insert({{"g20", hassard.g20}, {"g11", hassard.g11}, {"g02", hassard.g02}});
  HopfQuantities quantities;
  for (const auto& [name, value] : values) {
    if (value.is_finite()) quantities[name] = {value.enclosure(), value.imag().enclosure()};
  }
  return quantities;
}

}  // namespace

Balls guess_of(const Point& point) {
  Balls guess(point.state.begin(), point.state.end());
  guess.emplace_back(point.parameters.at(0));
  return guess;
}

Crossing crossing_of(const Equilibria& branch, const SpecialPoint& special) {
  if (special.multiplicity > 1) throw Unproved("the root is multiple");
  const double omega = special.type == SpecialType::hopf ? special.point.omega.value_or(0) : 0;
  const Balls guess = branch.with_ratios(guess_of(special.point));
  Crossing crossing = enclose_crossing(branch, guess, omega);
  if (!is_same_point(branch, crossing.point, guess) || !bears_out(crossing.omega, omega, omega))
    throw Unproved(fmt::format("the crossing is not there, but at {:.10g}, with ω = {:.10g}",
                               crossing.point.back().rough_real(), crossing.omega.rough_real()));
  return crossing;
}

HopfQuantities prove_type(const Equilibria& branch, const Crossing& crossing, const Convention& convention,
                          SpecialPoint& special) {
  const Precision precision(Precision::high);
  Proof proof = proof_of(crossing.point, branch.equations.states(), true);
  HopfQuantities quantities;
  if (special.type == SpecialType::hopf) {
    if (!(0 < crossing.omega)) throw Unproved("its frequency may be zero");
    const Hassard hassard(branch.equations, crossing, convention);
    check_coefficients(hassard, special);
    proof.hopf = {reported(crossing.omega, "ω"), reported(hassard.l1, "l₁"), reported(hassard.mu2, "μ₂"),
                  reported(hassard.beta2, "β₂"), reported(hassard.t2, "T₂")};
    quantities = quantities_of(hassard, crossing.omega);
  } else if (special.type == SpecialType::fold) {
    if (!is_fold(branch, crossing)) throw Unproved("the branch may not turn there");
  } else if (special.type != SpecialType::branch_point || crossing.tangent.back().may_be_zero()) {
    throw Unproved("the branch may turn there");
  } else if (special.classification == "transcritical" && !is_quadratic(branch.equations, crossing)) {
    throw Unproved("it may be a pitchfork");
  }
  special.proof = std::move(proof);
  return quantities;
}

}  // namespace hopfline::detail::proof
