#include "support.hpp"

namespace {

const Model& window_model() {
  static const Model model =
      Model::parse("par r=0.5, tau=1, w=1\ninit x=1\nx'=r*x*(1-integral(x(t-s),s,tau,tau+w)/w)");
  return model;
}

/// The rate at which the mean over a window starts the oscillation.
double critical_rate(double tau, double w) {
  const double omega = pi / (2 * tau + w);
  return w == 0 ? omega : omega * (omega * w / 2) / std::sin(omega * w / 2);
}

}  // namespace

TEST_CASE("A window has its closed-form Hopf point, for any limits") {
  Random random(13);
  for (int round = 0; round < 6; ++round) {
    const double tau = round == 0 ? 0 : random.uniform(0.1, 3);
    const double w = random.uniform(0.1, 5);
    const double expected = critical_rate(tau, w);
    const SpecialPoint hopf = only_point(
        complete(branch(window_model(), {"r", 0.01, 1.5 * expected}, {.set = {{"tau", tau}, {"w", w}}})),
        SpecialType::hopf);
    CHECK(hopf.point.parameters[0] == near(expected, 1e-10));
  }
}

TEST_CASE("A Hopf curve goes on to a window of zero width, which is a constant delay") {
  const Diagram chart =
      complete(curves(window_model(), {"r", 0.1, 3}, {"w", 0, 4}, {.at = {{"w", {0, 0.5, 3}}}}));
  const std::vector<SpecialPoint> marks = points_of(chart, SpecialType::mark);
  REQUIRE(marks.size() == 3);
  for (const SpecialPoint& mark : marks)
    CHECK(mark.point.parameters[0] == near(critical_rate(1, mark.point.parameters[1]), 1e-10));
  // Wright's value.
  const double l1 = (2 - 3 * pi) / (10 * (1 + pi * pi / 4));
  CHECK(marks[2].point.l1.value_or(0) == near(l1, 1e-9));
}

TEST_CASE("A narrow kernel tends to a constant delay") {
  const Model model = Model::parse(
      "par r=1, d=0.1\ninit "
      "x=1\nK(s)=exp(-((s-1)/d)^2/2)/d/sqrt(2*pi)\nx'=r*x*(1-integral(K(s)*x(t-s),s,1-9*d,1+9*d))");
  const HopfCoefficients sharp = hassard_of(only_point(
      branch(Model::parse("par r=1\ninit x=1\nx'=r*x*(1-x(t-1))"), {"r", 1, 2}), SpecialType::hopf));
  for (const double d : {1e-1, 1e-2, 1e-4}) {
    const SpecialPoint hopf =
        only_point(complete(branch(model, {"r", 1, 2}, {.set = {{"d", d}}})), SpecialType::hopf);
    CHECK(hopf.point.parameters[0] == near(pi / 2 * std::exp(d * d * pi * pi / 8), 1e-9));
    CHECK(hassard_of(hopf).mu2 == near(sharp.mu2, 5 * d * d));
  }
}

TEST_CASE("The rule is refined until every root of a long window is right") {
  const RootsResult result =
      complete(roots(Model::parse("x'=-30*integral(x(t-s),s,1,5)/4"), {.right_of = -0.55}));

  for (const auto& [lambda, multiplicity] : result.roots)
    CHECK(std::abs(lambda * lambda + 7.5 * (std::exp(-lambda) - std::exp(-5.0 * lambda))) <
          1e-8 * std::norm(lambda));
  // With the integral as a state, the same roots and one more, which the last term moves off zero.
  const Model by_hand = Model::parse("x'=-7.5*y\ny'=x(t-1)-x(t-5)+1e-4*(y+x)");
  CHECK(result.roots.size() > 10);
  CHECK(complete(roots(by_hand, {.right_of = -0.55})).roots.size() == result.roots.size() + 1);
}

TEST_CASE("A kernel that only a quadratic term has is resolved for the normal form") {
  const auto c1 = [](const std::string& term) {
    const Model model = Model::parse("par a=1\nK(s)=exp(-((s-1)/0.05)^2)\nx'=-a*x(t-1)+" + term);
    return hassard_of(only_point(complete(branch(model, {"a", 1, 2})), SpecialType::hopf)).c1;
  };
  const std::complex<double> fitted = c1("integral(K(s)*x(t-s)^2,s,0.7,1.3)");
  CHECK(std::abs(c1("integral(K(s)*x(t-s)^2,s,0,4)") / fitted - 1.0) < 1e-9);
}

TEST_CASE("Integrals may be nested, run over the time, and enter derived parameters") {
  const auto critical = [](const std::string& equation) {
    return only_point(complete(branch(Model::parse("par r=1\n" + equation), {"r", 0.5, 2.5})),
                      SpecialType::hopf)
        .point.parameters[0];
  };
  CHECK(critical("x'=-r*integral(integral(x(t-s-u),u,0,1),s,0,1)") == near(std::pow(pi, 3) / 16, 1e-10));
  CHECK(critical("x'=-r*integral(x(u),u,t-2,t-1)") == near(critical_rate(1, 1), 1e-10));
  CHECK(critical("!a=integral(exp(s),s,0,log(1+r))\nx'=-a*x(t-1)") == near(pi / 2, 1e-10));
  CHECK_THROWS_WITH(roots(Model::parse("par a=integral(exp(s),s,0,1)\nx'=-a*x")), says("!a = "));
}

TEST_CASE("A file may have an integral and a gamma_delay of its own") {
  const Model model =
      Model::parse("integral(a,b,c,d)=a+b+c+d\ngamma_delay=2\nx'=-integral(x,x,x,x)*gamma_delay");
  CHECK(complete(roots(model)).roots[0].value.real() == near(-8, 1e-14));
}

TEST_CASE("A kernel that cannot be resolved is reported with its place") {
  for (const std::string kernel : {"abs(s-0.3)", "exp(-((s-1)/0.001)^2)"}) {
    const Model model = Model::parse("par a=1\ninit x=1\nx'=-a*integral(" + kernel + "*x(t-s),s,0,9)");
    for (const Summary& result : {Summary(roots(model)), Summary(branch(model, {"a", 0, 1})),
                                  Summary(simulate(model, {.until = 1}))}) {
      CHECK(!result.complete);
      CHECK_THAT(warnings_of(result), says("model:3:") && says("cannot be resolved"));
    }
  }
  CHECK_THROWS_WITH(roots(Model::parse("x'=-integral(x(t-s),s,-1,1)")), says("negative (-1)"));
}

TEST_CASE("A run with an integral agrees with the one that has it as a state") {
  const Model by_hand = Model::parse("init I=0.1, R=0.6\nI'=5*I*(1-I-R)-I\nR'=I-I(t-6)");
  for (const double until : {0.1, 8.0}) {
    const std::vector<double> expected =
        complete(simulate(by_hand, {.until = until, .tolerance = 1e-11})).final_state;
    const Trajectory run =
        complete(simulate(shipped("waning_immunity"),
                          {.set = {{"L", 6}}, .init = {{"I", 0.1}}, .until = until, .interval = 0.1}));
    CHECK(run.warnings.empty());
    CHECK(run.final_state[0] == near(expected[0], 2e-8));
    CHECK(run.values.back() == near(expected[1], 1e-6));
  }
}

TEST_CASE("The epidemic's cycle is the same by collocation, by simulation and with the integral as a state") {
  const Diagram diagram = complete(orbits(shipped("waning_immunity"), {"L", 2, 6.5}, {.at = {{"L", {6}}}}));
  const std::vector<SpecialPoint> marks = points_of(diagram, SpecialType::mark);
  const Orbit orbit = orbit_of(std::find_if(marks.begin(), marks.end(), [](auto& mark) {
                                 return mark.point.orbit.has_value();
                               })->point);
  CHECK(orbit.period == near(8.417022600863, 1e-8));
  CHECK(orbit.min[0] == near(0.01153561482587, 1e-7));
  const SweepResult swept = complete(sweep(shipped("waning_immunity"), {"L", 2, 6}, {.min_points = 2}));
  CHECK(swept.points[0].behaviour == Behaviour::steady);
  CHECK(swept.points[1].period.value_or(0) == near(orbit.period, 1e-3));
  const Trajectory by_hand =
      simulate(Model::parse("init I=0.1, R=0.6\nI'=5*I*(1-I-R)-I\nR'=I-I(t-6)"), {.until = 400});
  double peak = 0;
  for (const auto& [t, value] : by_hand.extremes[0]) peak = t > 380 ? std::max(peak, value) : 0;
  CHECK(orbit.max[0] == near(peak, 1e-6));
}

TEST_CASE("A window may grow with the time or move with a state") {
  for (const std::string integral : {"integral(x(t-s),s,0,t)", "integral(x(u),u,0,t)"})
    CHECK(complete(simulate(Model::parse("init x=1\nx'=-" + integral), {.until = 3})).final_state[0] ==
          near(std::cos(3), 1e-7));
  const Trajectory run = complete(
      simulate(Model::parse("init x=1\nx'=-integral(x(u),u,t-1-x^2,t)"), {.until = 5, .interval = 1}));
  const Model by_hand = Model::parse("init x=1, y=2\nx'=-y\ny'=x-x(t-1-x^2)*(1+2*x*y)");
  CHECK(run.final_state[0] == Approx(complete(simulate(by_hand, {.until = 5})).final_state[0]).margin(1e-8));
  CHECK(run.steps < 20'000);
}

TEST_CASE("A width that is a product cancels too") {
  const Model model =
      Model::parse("par a=1, tau=2, w=0\nx'=-a/(2*tau*w)*integral(x(t+s),s,-tau*(1+w),-tau*(1-w))");
  for (const double w : {0.0, 0.25}) {
    const Diagram diagram = complete(branch(model, {"a", 0.1, 1}, {.set = {{"w", w}}}));
    CHECK(only_point(diagram, SpecialType::hopf).point.parameters[0] ==
          near(critical_rate(2 * (1 - w), 4 * w), 1e-10));
  }
}
