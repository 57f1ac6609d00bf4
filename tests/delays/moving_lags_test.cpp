#include "support.hpp"

namespace {

/// `equations` with X for x(t − 1 − x), and with X for its Taylor polynomial, which has a constant delay.
std::array<Model, 2> with_and_without_motion(const std::string& equations, int degree) {
  std::string polynomial = "x(t-1)";
  for (int k = 1; k <= degree; ++k)
    polynomial += fmt::format("+(-x)^{}/{}*x{}(t-1)", k, std::tgamma(k + 1), std::string(k, '\''));
  return {Model::parse(equations + "\nX=x(t-1-x)"), Model::parse(equations + "\nX=" + polynomial)};
}

double final_value(const std::string& text, double until) {
  return complete(simulate(Model::parse(text), {.until = until, .interval = until})).final_state[0];
}

}  // namespace

TEST_CASE("Two moving lags have their reference Hopf point and orbit") {
  const Diagram diagram = complete(orbits(shipped("two_moving_lags"), {"k1", 0, 5.2}, {.at = {{"k1", {5}}}}));
  const SpecialPoint hopf = only_point(diagram, SpecialType::hopf);
  CHECK(hopf.point.parameters[0] == near(4.27366966235, 1e-10));
  CHECK(hassard_of(hopf).l1 == near(-0.611506266241, 1e-9));
  const Orbit orbit = orbit_of(diagram.special.back().point);
  CHECK(orbit.period == near(2.68434252746, 1e-8));
  CHECK(orbit.leading_multiplier == near(0.9703070656643, 1e-6));
  const SweepResult swept = complete(sweep(shipped("two_moving_lags"), {"k1", 3, 5}, {.min_points = 2}));
  CHECK(swept.points[1].maxima[0].back() == near(orbit.max[0], 2e-3));
}

TEST_CASE("Codimension-two coefficients hold the lag's own derivatives") {
  const auto [quintic, its_polynomial] =
      with_and_without_motion("par a=1, b=0\nx'''''=-5*x''''-10*x'''-10*x''-5*x'-x-a*X+b*x^3", 4);
  const auto second_lyapunov = [](const Model& model) {
    return only_point(complete(curves(model, {"a", 1, 4}, {"b", -5, 5})), SpecialType::generalized_hopf);
  };
  const SpecialPoint bautin = second_lyapunov(quintic);
  const SpecialPoint expected = second_lyapunov(its_polynomial);
  CHECK(bautin.point.parameters[1] == near(expected.point.parameters[1], 1e-8));
  CHECK(coefficient(bautin, "l2").real() == near(coefficient(expected, "l2").real(), 1e-7));

  const auto [planar, its_tangent] =
      with_and_without_motion("par a=-0.1, b=0\ninit x=-0.3\nx''=a+b*x'+x^2+0.5*(X-x)", 1);
  // The lag is 1 at the double zero.
  const auto takens = [](const Model& model) {
    return only_point(curves(model, {"a", -0.2, 0.2}, {"b", 0, 1}), SpecialType::bogdanov_takens);
  };
  for (const std::string name : {"a2", "b2"})
    CHECK(coefficient(takens(planar), name).real() ==
          near(coefficient(takens(its_tangent), name).real(), 1e-7));
}

TEST_CASE("A Hopf curve follows a lag that moves with the equilibrium") {
  const Model model = Model::parse("par a=1, b=1\ninit x=1\nx'=a-b*x(t-x^2)");
  const Diagram chart = complete(curves(model, {"a", 0.5, 2}, {"b", 0.6, 2}));
  REQUIRE(chart.branches.size() == 1);
  for (const Point& point : chart.branches[0].points)
    CHECK(std::pow(point.parameters[0], 2) / point.parameters[1] == near(pi / 2, 1e-10));
  // λ + exp(−λa²) = 0, so λ′ = 2a / (1 + i a²) at λ = i.
  const std::complex<double> slope =
      hassard_of(only_point(branch(model, {"a", 0.5, 2}), SpecialType::hopf)).dlambda;
  CHECK(std::abs(slope - 2 * std::sqrt(pi / 2) / std::complex(1.0, pi / 2)) < 1e-9);
}

TEST_CASE("A lag that turns negative ends a branch, an orbit's branch and a run") {
  const Model model = Model::parse("par a=1\ninit x=1\nx'=a-x(t-x)");
  const Diagram steady = complete(branch(model, {"a", -1, 1.2}));
  CHECK(steady.branches[0].ends[0] == End::zero_delay);
  CHECK(steady.branches[0].points[0].parameters[0] == near(0, 1e-10));
  CHECK_THAT(warnings_of(steady), says("turn negative"));
  CHECK_THAT(warnings_of(roots(model, {.set = {{"a", -1}}})),
             says("model:3:6") && says("negative at the rest point"));
  const EquilibriaResult all = complete(equilibria(Model::parse("x'=1-x(t-x)^2")));
  CHECK(all.equilibria.size() == 1);
  CHECK_THAT(warnings_of(all), says("(x = -1) is not listed"));

  // The circle has the radius √m, so the lag first vanishes at m = 1/4.
  const Diagram cycles = complete(orbits(circle_with("z'=-z+z(t-0.5-x)/4"), {"m", -0.2, 1}));
  CHECK(cycles.branches.back().ends[1] == End::zero_delay);
  CHECK(cycles.branches.back().points.back().parameters[0] == near(0.25, 1e-6));

  const Trajectory run = simulate(Model::parse("x'=-1\ny'=y(t-2+x^2)"), {.until = 5});
  CHECK(!run.complete);
  CHECK(run.final_time == near(std::sqrt(2), 1e-9));
  CHECK_THAT(warnings_of(run), says("model:2:4") && says("turns negative at t = 1.41421"));
}

TEST_CASE("Runs with moving lags have their closed forms") {
  // The lag carries the kink at the start to t = e − 1 and e² − 1.
  CHECK(final_value("init y=1\ny'=y*delay(y,t+1-log(y))/(t+1)", 9) ==
        near(std::pow(std::exp(1) / (3 - std::log(10)), std::exp(1)), 2e-8));
  // The pantograph's lag vanishes at the start.
  double series = 0;
  for (int n = 0; n < 30; ++n)
    series += std::pow(-5, n) * std::pow(0.5, n * (n - 1) / 2.0) / std::tgamma(n + 1);
  CHECK(final_value("init x=1\nx'=-x(t/2)", 5) == near(series, 1e-6));
  // The history jumps at 0, which the lag meets at t = 2. From then on x' = 1 + x(t/2 − 1) = 1 + t/2.
  CHECK(final_value("x(0)=0*t\ninit x=1\nx'=1+x(t/2-1)", 4) == near(1 + 4 + 3, 1e-8));
}

TEST_CASE("A sweep gives up on a lag that keeps pace with the time") {
  const SweepResult result =
      sweep(Model::parse("par a=1\ninit x=1\nx'=a*x(t-x)"), {"a", 1, 1.0001}, {.min_points = 2});
  CHECK(!result.complete);
  CHECK_THAT(warnings_of(result), says("lag grows without bound"));
}
