#include "support.hpp"

namespace {

/// A normal form in x, y and perhaps more, disguised so that its coefficients stay.
///
/// The states are X, Y and w, with x = X − a Y², y = Y − b x² − c x³ and W = w − g X(t − τ)². Since W′ = −W,
/// the centre manifold lies in W = 0, where the term k W in x′ vanishes; but no step of a reduction can know
/// that.
Model disguised(const std::string& parameters, const std::string& x_rate, const std::string& y_rate,
                const std::string& others, Random& random) {
  std::string constants = "number";
  for (const char* name : {"a", "b", "c", "g", "k"})
    constants += fmt::format(" {}={}", name, random.signed_size(0.2, 0.7));
  return Model::parse(
      fmt::format("par {}\n{} "
                  "tau={}\nx=X-a*Y^2\ny=Y-b*x^2-c*x^3\nW=w-g*delay(X,tau)^2\nfx={}+k*W\nfY={}+(2*b*x+3*c*x^2)"
                  "*fx\nfX=fx+2*a*Y*fY\n"
                  "X'=fX\nY'=fY\nw'=-W+2*g*delay(X*fX,tau)\n{}",
                  parameters, constants, random.uniform(0.3, 2), x_rate, y_rate, others));
}

}  // namespace

// With z = x + iy and |q| = 1, z is √2 times the normal form's variable: cubic terms double, and quintic ones
// are multiplied by four.

TEST_CASE("Hassard's coefficients are those of a disguised normal form") {
  Random random(GENERATE(range(1U, 11U)));
  const double omega = random.uniform(0.5, 3);
  const std::complex<double> slope(random.signed_size(0.5, 2), random.uniform(-1, 1));
  const std::complex<double> cubic(random.signed_size(0.2, 2), random.uniform(-2, 2));
  const std::string rates = fmt::format("re={}*p+{}*(x^2+y^2)\nim={}+{}*p+{}*(x^2+y^2)", slope.real(),
                                        cubic.real(), omega, slope.imag(), cubic.imag());
  const SpecialPoint point = only_point(
      complete(branch(disguised("p=-0.1", "re*x-im*y", "im*x+re*y", rates, random), {"p", -0.1, 0.2})),
      SpecialType::hopf);
  const HopfCoefficients hopf = hassard_of(point);
  CHECK(std::abs(hopf.c1 - 2.0 * cubic) < 1e-10);
  CHECK(std::abs(hopf.dlambda - slope) < 1e-10);
  CHECK(hopf.mu2 == near(-2 * cubic.real() / slope.real(), 1e-9));
  CHECK(hopf.t2 == near(-2 * (cubic.imag() - cubic.real() * slope.imag() / slope.real()) / omega, 1e-8));
  CHECK(point.criticality == (cubic.real() < 0 ? Criticality::supercritical : Criticality::subcritical));
}

TEST_CASE("A generalized Hopf point has the l2 of its construction") {
  Random random(GENERATE(range(21U, 25U)));
  const double omega = random.uniform(0.5, 2);
  const double quintic = random.signed_size(0.3, 2);
  const std::string rates = fmt::format("r=x^2+y^2\nre=p+(q-0.02)*r+{}*r^2\nim={}+0.7*r-r^2", quintic, omega);
  const Model model = disguised("p=-0.05, q=0", "re*x-im*y", "im*x+re*y", rates, random);
  const SpecialPoint point =
      only_point(complete(curves(model, {"p", -0.1, 0.11}, {"q", -0.1, 0.1})), SpecialType::generalized_hopf);
  CHECK(point.point.parameters[1] == near(0.02, 1e-8));
  CHECK(coefficient(point, "l2").real() == near(4 * quintic / omega, 1e-8));
}

TEST_CASE("A Bogdanov-Takens point has the coefficients of its construction") {
  Random random(GENERATE(range(31U, 35U)));
  const double a2 = random.uniform(0.5, 2);
  const double b2 = random.signed_size(0.5, 2);
  const Model model =
      disguised("p=-0.001, q=-0.02", "y", fmt::format("p+q*y+{}*x^2+{}*x*y", a2, b2), "init X=-0.03", random);
  const Diagram chart = complete(curves(model, {"p", -0.004, 0.002}, {"q", -0.05, 0.06}));
  const SpecialPoint point = only_point(chart, SpecialType::bogdanov_takens);
  CHECK(std::hypot(point.point.parameters[0], point.point.parameters[1]) < 1e-9);
  CHECK(coefficient(point, "a2").real() == near(a2, 1e-7));
  CHECK(coefficient(point, "b2").real() == near(b2, 1e-7));
  CHECK(chart.branches.size() == 2);
}

TEST_CASE("A Hopf-Hopf point has the coefficients of its construction") {
  Random random(41);
  const std::string others =
      "r=x^2+y^2\ns=u^2+v^2\nre=p-r+0.4*s\nim=1.7+0.3*r+0.1*s\nu'=(q+0.6*r-2*s)*u-(1+0.2*s)*v\nv'=(q+0.6*r-2*"
      "s)*v+(1+0.2*s)*u";
  const Diagram chart =
      complete(curves(disguised("p=-0.05, q=-0.05", "re*x-im*y", "im*x+re*y", others, random),
                      {"p", -0.1, 0.12}, {"q", -0.1, 0.13}));
  const SpecialPoint point = only_point(chart, SpecialType::hopf_hopf);
  CHECK(std::abs(coefficient(point, "g2100") - std::complex(-2.0, 0.6)) < 1e-9);
  CHECK(std::abs(coefficient(point, "g1011") - std::complex(0.8, 0.2)) < 1e-9);
  CHECK(std::abs(coefficient(point, "g1110") - 1.2) < 1e-9);
  CHECK(std::abs(coefficient(point, "g0021") - std::complex(-4.0, 0.4)) < 1e-9);
  CHECK(chart.regions.size() == 4);
}

TEST_CASE("A zero-Hopf point has the coefficients of its construction, and is no generalized Hopf point") {
  Random random(51);
  const std::string others = "re=q+0.8*z\nim=1.3-0.5*z\nz'=p+1.5*z^2-0.7*(x^2+y^2)\ninit z=-0.03";
  const Diagram chart =
      complete(curves(disguised("p=-0.001, q=-0.02", "re*x-im*y", "im*x+re*y", others, random),
                      {"p", -0.01, 0.004}, {"q", -0.05, 0.06}));
  const SpecialPoint point = only_point(chart, SpecialType::zero_hopf);
  CHECK(chart.special.size() == 1);
  CHECK(std::hypot(point.point.parameters[0], point.point.parameters[1]) < 1e-9);
  CHECK(coefficient(point, "g200").real() == near(1.5, 1e-8));
  CHECK(coefficient(point, "g011").real() == near(-1.4, 1e-8));
  CHECK(std::abs(coefficient(point, "g110") - std::complex(0.8, -0.5)) < 1e-8);
}

TEST_CASE("A cusp with a delay has its cubic coefficient in closed form") {
  const Diagram chart =
      complete(curves(Model::load("tests/program/models/cusp.ode"), {"a", -1, 1}, {"b", 0.5, 2.5}));
  // The cubic term −x³ is divided by Δ′(0) = 1 + bτ.
  CHECK(coefficient(only_point(chart, SpecialType::cusp), "c").real() == near(-1 / 1.5, 1e-8));
}

TEST_CASE("The papers' conventions equal the model rewritten in them") {
  const auto hopf_of = [](const Model& model, Convention convention) {
    return hassard_of(
        points_of(complete(branch(model, {"tau", 0.1, 1}, {.convention = convention})), SpecialType::hopf)
            .at(0));
  };
  const HopfCoefficients first = hopf_of(shipped("intraguild_refuge"), {.first_component_one = true});
  CHECK(std::abs(first.c1 - std::complex(-1.462590, -1.054696)) < 1e-6);
  CHECK(first.mu2 == near(129.8277, 1e-6));

  const HopfCoefficients asked = hopf_of(shipped("mackey_glass"), {.time_in_delays = true});
  const HopfCoefficients rewritten =
      hopf_of(Model::parse("par tau=0.2\ninit x=1\nx'=tau*(2*delay(x,1)/(1+delay(x,1)^10)-x)"), {});
  CHECK(std::abs(asked.dlambda - rewritten.dlambda) < 1e-10);
  CHECK(std::abs(asked.g21 - rewritten.g21) < 1e-9);
  CHECK(asked.t2 == near(rewritten.t2, 1e-10));
}

TEST_CASE("Wright's equation has Hassard's g coefficients") {
  const HopfCoefficients hopf =
      hassard_of(only_point(complete(branch(shipped("wright"), {"a", 1, 2})), SpecialType::hopf));
  // B(φ, φ) = −2a exp(−iω) = iπ, and p = 1/(1 + iπ/2).
  const std::complex<double> g20 = std::complex(0.0, pi) / std::complex(1.0, pi / 2);
  CHECK(std::abs(hopf.g20 - g20) < 1e-12);
  CHECK(std::abs(hopf.g11) < 1e-12);
  CHECK(std::abs(hopf.g02 + g20) < 1e-12);
}

TEST_CASE("Rounding gives no sign to an l1 that vanishes") {
  // Gompertz's model is linear in ln x, and van der Pol's is linear at its Hopf point.
  const Model gompertz = Model::parse("par r=1, tau=1\ninit x=10\nx'=-r*x*ln(x(t-tau)/10)");
  const Model van_der_pol = Model::parse("par mu=1\nx'=y\ny'=mu*(1-x^2)*y-x");
  CHECK(only_point(complete(branch(gompertz, {"tau", 0, 3})), SpecialType::hopf).criticality ==
        Criticality::degenerate);
  CHECK(complete(curves(gompertz, {"r", 0.1, 4}, {"tau", 0, 3})).special.empty());
  const Diagram circles = complete(orbits(van_der_pol, {"mu", -1, 10}));
  REQUIRE(circles.special.size() == 1);
  CHECK(circles.special[0].criticality == Criticality::degenerate);
  CHECK_THAT(warnings_of(circles), says("all lie at that value"));
}

TEST_CASE("A symmetric Bogdanov-Takens point has its cubic coefficients") {
  // Here λ²/2 − λ³/6 + ... acts on x to give −x³, so x″ = −2x³ − 2x²x′.
  const Model ocean = Model::parse("par a=0.75, d=0.5\ninit x=0.5\nx'=x-x^3-a*x(t-d)");
  const SpecialPoint takens =
      only_point(complete(curves(ocean, {"a", 0.3, 1.3}, {"d", 0, 4})), SpecialType::bogdanov_takens);
  CHECK(coefficient(takens, "a2") == 0.0);
  CHECK(coefficient(takens, "a3").real() == near(-2, 1e-9));
  CHECK(coefficient(takens, "b3").real() == near(-2, 1e-9));
}

TEST_CASE("The cubic Bogdanov-Takens coefficients include what quadratic terms feed back") {
  // On the centre manifold z(t − 1) = x²/2 − (1 + 1/2) x x′ + ..., up to terms in x′².
  const Model model = Model::parse("par a=-0.5, b=-0.5\nx'=y\ny'=a*x+b*y+3*x*z(t-1)\nz'=x^2-2*z");
  const SpecialPoint takens =
      only_point(complete(curves(model, {"a", -1, 0.7}, {"b", -0.9, 0.6})), SpecialType::bogdanov_takens);
  CHECK(coefficient(takens, "a3").real() == near(1.5, 1e-9));
  CHECK(coefficient(takens, "b3").real() == near(-4.5, 1e-9));
}

TEST_CASE("A coefficient that is only rounding is zero") {
  // In Hutchinson's equation the two halves of g₁₁ cancel.
  const Model model = Model::parse("par tau=0.5\ninit y=2.1\ny'=2*y*(1-y(t-tau)/2.1)");
  const HopfCoefficients hopf =
      hassard_of(only_point(complete(branch(model, {"tau", 0, 3})), SpecialType::hopf));
  CHECK(hopf.g11 == 0.0);
  CHECK(hopf.g20 != 0.0);
}
