#include "support.hpp"

namespace {

/// `equations` with `G` for a gamma kernel of the mean m on `input`: as the built-in one, and written out.
std::array<Model, 2> both_ways(const std::string& equations, const std::string& input, int shape,
                               double start) {
  return {Model::parse(fmt::format("{}\nG=gamma_delay({},m,{})", equations, input, shape)),
          Model::parse(fmt::format("{0}\ny0={1}\nG=y{2}\ny[1..{2}]'={2}/m*(y[j-1]-y[j])\ninit y[1..{2}]={3}",
                                   equations, input, shape, start))};
}

const std::string mackey_glass = "par m=0.2, n=10\ninit x=0.5\nx'=2*G/(1+G^n)-x";

}  // namespace

TEST_CASE("A gamma kernel of any shape has its closed-form Hopf point, from a mean of zero on") {
  const Model model = Model::parse("par m=0, k=2\ninit x=1\nx'=x*(1-gamma_delay(x,m,k))");
  for (const double k : {2.0, 3.0, 7.0, 20.0, 50.0, 3.5, 1e6}) {
    const double angle = pi / (2 * k);
    const double expected = k * std::tan(angle) / std::pow(std::cos(angle), k);
    const Diagram diagram = complete(branch(model, {"m", 0, 1.2 * expected}, {.set = {{"k", k}}}));
    CHECK(only_point(diagram, SpecialType::hopf).point.parameters[0] == near(expected, 1e-9));
    CHECK(diagram.stable.at(0).low == 0);
  }
  CHECK(complete(roots(model)).roots.at(0).value.real() == near(-1, 1e-14));
  CHECK_THROWS_WITH(roots(model, {.set = {{"m", -1}}}), says("model:3:") && says("negative"));
  CHECK_THROWS_WITH(roots(model, {.set = {{"k", 0}}}), says("shape"));
}

TEST_CASE("Random models count their roots as the chain written out does") {
  Random random(7);
  for (int round = 0; round < 25; ++round) {
    const auto any = [&] { return random.signed_size(0.2, 4); };
    const std::array coefficients = {any(), any(), any(), any(), any(), any()};
    const int shape = 1 + static_cast<int>(random.below(6));
    const std::string text =
        fmt::format("par m=1\nu'={}*u+{}*v+{}*G\nv'={}*v+{}*u(t-0.5)+{}*G", coefficients[0], coefficients[1],
                    coefficients[2], coefficients[3], coefficients[4], coefficients[5]);
    INFO(text);
    const auto [built_in, by_hand] = both_ways(text, "u-0.5*v", shape, 0);
    const Diagram diagram = complete(branch(built_in, {"m", 0, 5}, {.at = {{"m", {1e-3, 0.3, 4.5}}}}));
    const std::vector<SpecialPoint> marks = points_of(diagram, SpecialType::mark);
    REQUIRE(marks.size() == 3);
    for (const SpecialPoint& mark : marks)
      CHECK(mark.point.unstable ==
            complete(roots(by_hand, {.set = {{"m", mark.point.parameters[0]}}})).unstable);
  }
}

TEST_CASE("Normal forms, orbits and runs are those of the chain written out") {
  const auto [built_in, by_hand] = both_ways(mackey_glass, "x", 6, 0.5);
  const Options options{.at = {{"m", {2}}}, .convention = {.first_component_one = true}};
  const Diagram short_form = complete(orbits(built_in, {"m", 0, 2.5}, options));
  const Diagram long_form = complete(orbits(by_hand, {"m", 0.1, 2.5}, options));
  const auto hassard = [](const Diagram& diagram) {
    return hassard_of(only_point(diagram, SpecialType::hopf));
  };
  CHECK(hassard(short_form).mu2 == near(hassard(long_form).mu2, 1e-9));
  CHECK(hassard(short_form).t2 == near(hassard(long_form).t2, 1e-9));
  // With one state of its own, a unit q has 1 for its first component.
  CHECK(hassard(branch(built_in, {"m", 0, 1})).mu2 == near(hassard(long_form).mu2, 1e-9));

  const Orbit orbit = orbit_of(short_form.special.back().point);
  const Orbit expected = orbit_of(long_form.special.back().point);
  CHECK(orbit.period == near(expected.period, 1e-8));
  CHECK(orbit.leading_multiplier == near(expected.leading_multiplier, 1e-6));
  CHECK(*std::max_element(orbit.profile.begin(), orbit.profile.end()) == near(expected.max[0], 1e-3));

  const Options run{.set = {{"m", 2}}, .until = 30};
  CHECK(complete(simulate(built_in, run)).final_state[0] ==
        near(complete(simulate(by_hand, run)).final_state[0], 1e-8));
}

TEST_CASE("A Hopf curve in the mean has its closed form") {
  const Diagram chart = complete(curves(shipped("logistic_gamma"), {"m", 0, 5}, {"r", 0.5, 6}));
  REQUIRE(chart.branches.size() == 1);
  for (const Point& point : chart.branches[0].points)
    CHECK(point.parameters[0] * point.parameters[1] == near(4, 1e-9));
}

TEST_CASE("A kernel has acted on the history since the distant past") {
  // x = exp(t) solves it, since the kernel multiplies that by (1 + m/3)^−3.
  const Model model = Model::parse("x'=8*gamma_delay(x,3,3)\nx(0)=exp(t)");
  CHECK(complete(simulate(model, {.until = 2})).final_state[0] == near(std::exp(2), 1e-8));
  const Trajectory run =
      complete(simulate(shipped("logistic_gamma"), {.init = {{"x", 0.25}}, .until = 1e-4}));
  CHECK(run.final_state[0] == near(0.25 * std::exp(0.75e-4), 1e-10));
}

TEST_CASE("Hidden states appear in no result") {
  const Model model = Model::parse("par r=1, m=2\ninit x=0.5\nx'=r*x*gamma_delay(1-x,m,2)");
  const Trajectory run = complete(simulate(model, {.until = 1}));
  CHECK(run.columns == std::vector<std::string>{"x"});
  CHECK(run.values.size() == run.times.size());
  CHECK(run.final_state.size() == 1);
  CHECK(complete(roots(model)).state.size() == 1);
  const EquilibriaResult all = complete(equilibria(model));
  CHECK(all.box.size() == 1);
  REQUIRE(all.equilibria.size() == 2);
  CHECK(all.equilibria[1].state.size() == 1);
  const SweepResult swept = complete(sweep(model, {"m", 0, 5}, {.min_points = 2}));
  CHECK(swept.points[0].lyapunov == near(-1, 1e-3));
  CHECK(swept.points[1].maxima.size() == 1);
  CHECK(swept.points[1].behaviour == Behaviour::periodic);
  // The kernel's input changes sign, and the box 0:inf is not its own.
  const Diagram map = complete(atlas(model, {"m", 0, 5}));
  CHECK(map.box.size() == 1);
  REQUIRE(map.regions.size() == 2);
  CHECK(map.regions[1].interval[0] == near(4, 1e-9));
  CHECK(map.regions[1].attractors == std::vector<Attractor>{{AttractorKind::orbit, {"x"}}});
  CHECK(orbit_of(map.branches.back().points.back()).min.size() == 1);
}

TEST_CASE("A root at the kernel's own rate is listed only if it is the model's") {
  const Model model = Model::parse("par a=1\nx'=-a*x\ny'=-3*y+y*gamma_delay(x,2,2)");
  for (const double a : {1.0, 2.0}) {
    const std::vector<Root> listed = complete(roots(model, {.set = {{"a", a}}, .right_of = -5})).roots;
    REQUIRE(listed.size() == 2);
    CHECK(listed[0].value.real() == near(-a, 1e-9));
    CHECK(listed[0].multiplicity == 1);
  }
}

TEST_CASE("A total in transit through a kernel is named, and the advice removes the zero root") {
  const std::string epidemic = "init S=0.4, I=0.2\nI'=3*S*I-I\n";
  CHECK_THAT(warnings_of(roots(Model::parse(epidemic + "S'=-3*S*I+gamma_delay(I,2,2)"))),
             says("in transit") && says("gamma_delay(F, m/n, 1)"));
  const Model advised = Model::parse("init I=0.2\nI'=3*S*I-I\nS=1-I-(gamma_delay(I,1,1)+gamma_delay(I,2,2))");
  const Model original = Model::parse(epidemic + "S'=-3*S*I+gamma_delay(I,2,2)");
  CHECK(complete(simulate(advised, {.until = 9})).final_state[0] ==
        near(complete(simulate(original, {.until = 9})).final_state[0], 1e-7));
  CHECK(complete(roots(advised)).roots[0].value.real() < -0.1);
}

TEST_CASE("The nodes of a Gauss sum are no delays of the model") {
  const Model model = Model::parse("par a=2, k=3\nx'=-a*x(t-1)-0.2*gamma_delay(x,2,k)-x^3");
  const auto damping = [&](double k) {
    const Options options{.set = {{"k", k}}, .convention = {.time_in_delays = true}};
    return hassard_of(only_point(complete(branch(model, {"a", 0.5, 3}, options)), SpecialType::hopf))
        .c1.real();
  };
  CHECK(damping(3 + 1e-9) == near(damping(3), 1e-8));
  const Options real_shape{.set = {{"k", 3.5}}, .right_of = -1};
  const RootsResult result = roots(model, real_shape);
  CHECK(result.delays.size() == 1);
  // The kernel's tail hides some of the roots that were asked for.
  CHECK(!result.complete);
}
