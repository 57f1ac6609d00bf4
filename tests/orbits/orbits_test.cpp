#include "support.hpp"

namespace {

struct PaperCase {
  std::string model;
  Range range;
  std::vector<NamedValue> set;
  double stable_at;  ///< A value with a stable orbit.
};

PaperCase paper_case() {
  return GENERATE(values<PaperCase>({{"intraguild_fear", {"tau", 0, 1.2}, {}, 1.1},
                                     {"intraguild_refuge", {"tau", 0, 0.6}, {}, 0.5},
                                     {"food_chain_fear", {"k", 0.4, 1}, {}, 0.45},
                                     {"leslie_gower_fear", {"tau", 0.2, 0.6}, {}, 0.5},
                                     {"subsidy_refuge", {"tau", 0, 7}, {}, 5}}));
}

}  // namespace

TEST_CASE("Small orbits have the side, size, period and stability that Hassard's coefficients predict") {
  const PaperCase paper = paper_case();
  INFO(paper.model);
  const Model model = shipped(paper.model);
  const SpecialPoint birth = only_point(complete(branch(model, paper.range)), SpecialType::hopf);
  const HopfCoefficients hopf = hassard_of(birth);
  const double size = 5e-4;
  const double value = birth.point.parameters[0] + hopf.mu2 * size * size;
  const Point point = points_of(complete(orbits(model, paper.range, {.at = {{paper.range.name, {value}}}})),
                                SpecialType::mark)
                          .at(1)
                          .point;
  const Orbit orbit = orbit_of(point);
  double square = 0;
  for (std::size_t i = 0; i < orbit.min.size(); ++i) square += std::pow((orbit.max[i] - orbit.min[i]) / 4, 2);
  CHECK(std::sqrt(square) == near(size, 2e-3));
  CHECK(orbit.period * birth.point.omega.value_or(0) / (2 * pi) - 1 == near(hopf.t2 * size * size, 1e-2));
  CHECK(std::log(orbit.leading_multiplier) / orbit.period == near(hopf.beta2 * size * size, 1e-2));
  CHECK(point.unstable == (hopf.beta2 < 0 ? 0 : 1));
}

TEST_CASE("Simulation converges to the stable orbits") {
  const PaperCase paper = paper_case();
  INFO(paper.model);
  const Model model = shipped(paper.model);
  const Diagram diagram =
      complete(orbits(model, paper.range, {.at = {{paper.range.name, {paper.stable_at}}}}));
  const Orbit orbit = orbit_of(points_of(diagram, SpecialType::mark).at(1).point);
  const SweepResult run = complete(sweep(model, {paper.range.name, paper.stable_at, paper.stable_at + 1e-3},
                                         {.min_points = 2, .until = 6000, .tolerance = 1e-8}));
  for (std::size_t i = 0; i < orbit.min.size(); ++i) {
    CHECK(run.points[0].maxima[i].back() == near(orbit.max[i], 1e-5));
    CHECK(run.points[0].minima[i].front() == near(orbit.min[i], 1e-5));
  }
}

TEST_CASE("The Leslie-Gower model's subcritical branch turns where simulation says") {
  const Model model = shipped("leslie_gower_fear");
  const double fold =
      only_point(complete(orbits(model, {"tau", 0.2, 0.6})), SpecialType::orbit_fold).point.parameters[0];
  const SweepResult around = complete(
      sweep(model, {"tau", fold - 0.004, fold + 0.004}, {.init = {{"u", 0.5}, {"v", 0.1}}, .min_points = 2}));
  CHECK((fold > 0.35 && fold < 0.38));
  CHECK(around.points[0].maxima == around.points[0].minima);
  CHECK(around.points[1].maxima[0].back() > 2 * around.points[1].minima[0].front());
}

TEST_CASE("Circular orbits have their closed forms, round a fold") {
  const Model model = Model::parse("par p=-1\nr=x^2+y^2\nx'=(p+2*r-r^2)*x-(1+r)*y\ny'=(p+2*r-r^2)*y+(1+r)*x");
  const Diagram diagram = complete(orbits(model, {"p", -2, 1}));
  CHECK(only_point(diagram, SpecialType::orbit_fold).point.parameters[0] == near(-1, 1e-9));
  for (const Point& point : diagram.branches.at(1).points) {
    const Orbit orbit = orbit_of(point);
    const double r = orbit.max[0] * orbit.max[0];
    CHECK(point.parameters[0] == Approx(r * r - 2 * r).margin(1e-7));
    CHECK(orbit.period == near(2 * pi / (1 + r), 1e-7));
    CHECK(orbit.leading_multiplier ==
          Approx(std::exp(4 * r * (1 - r) * orbit.period)).epsilon(1e-7).margin(1e-9));
  }
}

TEST_CASE("A torus point is where a second oscillator loses stability") {
  const Model model = Model::parse(
      "par p=-1\nr=x^2+y^2\nx'=(p-r)*x-y\ny'=(p-r)*y+x\nu'=(r-0.5)*u-1.3*v-u^3\nv'=(r-0.5)*v+1.3*u");
  CHECK(only_point(complete(orbits(model, {"p", -1, 1})), SpecialType::torus).point.parameters[0] ==
        near(0.5, 1e-8));
}

TEST_CASE("A double multiplier is counted twice") {
  const Model model = Model::parse(
      "par p=-1\nr=x^2+y^2\nx'=(p-r)*x-y\ny'=(p-r)*y+x\nu[1..2]'=(r-0.6)*u[j]+0.1*delay(u[j],3)");
  const Diagram diagram = complete(orbits(model, {"p", -1, 1}));
  CHECK(only_point(diagram, SpecialType::orbit_branch_point).point.parameters[0] == near(0.5, 1e-7));
  CHECK(diagram.branches.at(1).points.back().unstable == 2);
}

TEST_CASE("A branch between two Hopf points is traced once, with no false bifurcation") {
  const Diagram diagram =
      complete(orbits(shipped("subsidy_refuge"), {"tau", 0, 12}, {.at = {{"tau", {10.3972}}}}));
  REQUIRE(diagram.branches.size() == 2);
  CHECK(diagram.branches[1].ends == std::array{End::hopf, End::hopf});
  CHECK(diagram.branches[1].points.back().parameters[0] == near(10.3972115227, 1e-10));
  CHECK(points_of(diagram, SpecialType::mark).size() == 2);
  CHECK(diagram.special.size() == 4);
}

TEST_CASE("An orbit reappears when the delay grows by its period") {
  const Model model = shipped("mackey_glass");
  const Orbit first = orbit_of(
      points_of(complete(orbits(model, {"tau", 0.2, 0.7}, {.at = {{"tau", {0.6}}}})), SpecialType::mark)
          .at(1)
          .point);
  const double later = 0.6 + first.period;
  const Diagram diagram = complete(orbits(model, {"tau", 2, 3}, {.at = {{"tau", {later}}}}));
  const Orbit second = orbit_of(points_of(diagram, SpecialType::mark).at(1).point);
  CHECK(second.period == near(first.period, 1e-8));
  CHECK(second.max[0] == near(first.max[0], 1e-8));
}

TEST_CASE("A fine mesh, which is solved without forming its matrix, gives the adaptive result") {
  const Diagram diagram =
      complete(orbits(shipped("mackey_glass"), {"tau", 0.2, 1.4}, {.mesh = MeshSize{120, 5}}));
  CHECK(only_point(diagram, SpecialType::period_doubling).point.parameters[0] == near(1.324921526, 1e-8));
}

TEST_CASE("A linear model's neutral orbits show no bifurcation") {
  const Diagram diagram = complete(orbits(Model::parse("par tau=1\nx'=-delay(x,tau)"), {"tau", 0, 3}));
  CHECK(diagram.branches.at(1).ends[1] == End::unbounded);
  CHECK(diagram.special.size() == 1);
}

TEST_CASE("Orbits born in the tail of a sigmoid reach the Hopf point that mirrors their own") {
  // u → 1 − u, v → 1 − v and p → 1.4 − p leave the model as it is.
  const Model cortex = Model::parse(
      "par p=1.2\ninit u=1, v=1e-13\nf(z)=1/(1+exp(-60*z))\n"
      "u'=-u+f(p-u(t-0.5)-0.4*v(t-0.2))\nv'=-v+f(0.5-u(t-0.2))");
  const Diagram diagram = complete(orbits(cortex, {"p", 0, 1.5}));
  REQUIRE(diagram.branches.size() == 2);
  const std::vector<Point>& points = diagram.branches[1].points;
  CHECK(points.front().parameters[0] + points.back().parameters[0] == near(1.4, 1e-10));
  CHECK(diagram.warnings.empty());
}

TEST_CASE("Relaxation cycles are followed through a sharp corner beside a pole") {
  const Model oregonator =
      Model::parse("par e=0.9\ninit x=0.04, z=0.04\nx'=(x*(1-x)-z*(x-0.0008)/(x+0.0008))/e\nz'=x-z");
  const Diagram diagram = complete(orbits(oregonator, {"e", 0.03, 1}, {.at = {{"e", {0.04}}}}));
  CHECK(diagram.branches.at(1).ends[1] == End::range);
  // From SciPy's integrator.
  CHECK(orbit_of(diagram.special.back().point).period == near(5.759, 1e-4));
}

TEST_CASE("A fast mode that the orbit does not show can still destabilise it") {
  const double frequency = GENERATE(7.3, 20.3, 60.3);
  const Model model = circle_with(fmt::format("u'=(r2-0.5)*u-{0}*v\nv'={0}*u+(r2-0.5)*v", frequency));
  const Diagram diagram = complete(orbits(model, {"m", -0.2, 0.6}));
  CHECK(only_point(diagram, SpecialType::torus).point.parameters[0] == near(0.5, 1e-8));
  CHECK(orbit_of(diagram.branches.at(1).points.back()).leading_multiplier == near(std::exp(0.2 * pi), 1e-7));
}

TEST_CASE("A stiff delayed mode has its own torus point and no other") {
  const Diagram diagram = complete(orbits(circle_with("u'=-300*u-600*r2*u(t-0.1)"), {"m", -0.2, 0.51}));
  double omega = 30;
  for (int iteration = 0; iteration < 30; ++iteration) omega = 10 * (pi - std::atan(omega / 300));
  REQUIRE(diagram.special.size() == 2);
  CHECK(only_point(diagram, SpecialType::torus).point.parameters[0] ==
        near(std::hypot(300, omega) / 600, 1e-7));
}

TEST_CASE("One pair of multipliers may enter just before another leaves") {
  const Model model =
      circle_with("u'=(r2-0.505)*u-0.3*w\nw'=0.3*u+(r2-0.505)*w\nv'=(0.5-r2)*v-0.11*z\nz'=0.11*v+(0.5-r2)*z");
  const std::vector<SpecialPoint> tori =
      points_of(complete(orbits(model, {"m", -0.2, 1})), SpecialType::torus);
  REQUIRE(tori.size() == 2);
  CHECK(tori[1].point.parameters[0] == near(0.505, 1e-8));
}

TEST_CASE("Orbits round zero are the same in any units") {
  const auto last_orbit = [](double size) {
    const Model wright = Model::parse(fmt::format("par a=1\nx'=-a*x(t-1)*(1+x/{})", size));
    return orbit_of(complete(orbits(wright, {"a", 1, 2})).branches.at(1).points.back());
  };
  const double size = GENERATE(1e-7, 1e8);
  CHECK(last_orbit(size).max[0] == near(size * last_orbit(1).max[0], 1e-7));
}
