#include "support.hpp"

TEST_CASE("A doubled branch that returns is traced once") {
  const Model ikeda = Model::parse("par m=1\nx'=-x+m*sin(delay(x,1)-0.3)\ninit x=-0.9");
  const Diagram diagram = complete(orbits(ikeda, {"m", 0, 5}, {.switch_branches = true}));
  REQUIRE(diagram.branches.size() == 3);
  CHECK(diagram.branches[2].ends == std::array{End::period_doubling, End::period_doubling});
}

TEST_CASE("A loop of mirror images between two pitchforks of orbits is followed once") {
  const Model model = circle_with("u'=(0.04-(r2-0.5)^2)*u-u^3");
  const Diagram diagram =
      complete(orbits(model, {"m", -0.2, 1}, {.at = {{"m", {0.5}}}, .switch_branches = true}));
  REQUIRE(diagram.branches.size() == 3);
  CHECK(diagram.branches[2].ends == std::array{End::closed, End::closed});
  CHECK(points_of(diagram, SpecialType::orbit_fold).empty());
  const std::vector<SpecialPoint> pitchforks = points_of(diagram, SpecialType::orbit_branch_point);
  REQUIRE(pitchforks.size() == 2);
  CHECK(pitchforks[1].point.parameters[0] == near(0.7, 1e-7));
  std::vector<double> heights;
  for (const SpecialPoint& mark : points_of(diagram, SpecialType::mark)) {
    if (mark.branch == 2) heights.push_back(orbit_of(mark.point).max[2]);
  }
  REQUIRE(heights.size() == 2);
  CHECK(heights[0] * heights[1] == near(-0.04, 1e-7));
}

TEST_CASE("The other branch of a transcritical point of orbits is followed both ways") {
  const Diagram diagram =
      complete(orbits(circle_with("u'=(r2-0.5)*u-u^2"), {"m", -0.2, 1}, {.switch_branches = true}));
  REQUIRE(diagram.branches.size() == 3);
  CHECK(only_point(diagram, SpecialType::orbit_branch_point).point.parameters[0] == near(0.5, 1e-7));
  for (const Point& point : diagram.branches[2].points)
    CHECK(orbit_of(point).max[2] == Approx(point.parameters[0] - 0.5).margin(1e-6));
  CHECK(std::abs(diagram.branches[2].points.front().parameters[0] -
                 diagram.branches[2].points.back().parameters[0]) == near(1, 1e-6));
}

TEST_CASE("A population with deep troughs dies out at a branch point") {
  const Diagram diagram = complete(
      orbits(circle_with("init u=0.5\nu'=(0.5-r2+12*x-u)*u"), {"m", -0.2, 1}, {.switch_branches = true}));
  REQUIRE(diagram.branches.size() == 3);
  CHECK(only_point(diagram, SpecialType::orbit_branch_point).point.parameters[0] == near(0.5, 1e-6));
  CHECK(diagram.stable.back().high == 1);
}

TEST_CASE("A pitchfork that is met from its side branch is one branch point, whatever the range") {
  const Model laser = Model::parse(
      "par eta=0.0002\ninit x=0.2, "
      "y=-0.1\nx'=n*(x-3*y)+eta*x(t-476)\ny'=n*(y+3*x)-eta*y(t-476)\nn'=(0.0417-n-(1+2*n)*(x^2+y^2))/1428");
  const Diagram diagram = complete(orbits(laser, {"eta", GENERATE(0.0, 0.0005), 0.0082}));
  CHECK(only_point(diagram, SpecialType::orbit_branch_point).point.parameters[0] == near(0.00803203, 1e-6));
  CHECK(diagram.branches.at(1).ends[1] == End::hopf);
}

TEST_CASE("An isola is found by simulation, and closed") {
  const Model model =
      Model::parse("par p=0\ninit x=1.5\nr=x^2+y^2\ng=0.25-p^2-(r-1)^2\nx'=g*x-(1+r)*y\ny'=g*y+(1+r)*x");
  CHECK(complete(orbits(model, {"p", -1, 1})).branches.size() == 1);
  const Diagram diagram =
      complete(orbits(model, {"p", -1, 1}, {.at = {{"p", {0}}}, .from_simulation = true}));
  CHECK(diagram.branches.at(1).ends == std::array{End::closed, End::closed});
  const std::vector<SpecialPoint> folds = points_of(diagram, SpecialType::orbit_fold);
  REQUIRE(folds.size() == 2);
  CHECK(folds[0].point.parameters[0] == near(-0.5, 1e-8));
  CHECK(folds[1].point.parameters[0] == near(0.5, 1e-8));
  CHECK(points_of(diagram, SpecialType::mark).size() == 3);
}

TEST_CASE("A simulated cycle that other starts reach too is followed once") {
  const double delay = GENERATE(1.0, 1.4);
  const Diagram diagram =
      complete(orbits(shipped("mackey_glass"), {"tau", 0.2, 1.5},
                      {.set = {{"tau", delay}}, .switch_branches = true, .from_simulation = true}));
  CHECK(diagram.branches.size() == 3);
  CHECK(only_point(diagram, SpecialType::period_doubling).point.parameters[0] == near(1.324921526, 1e-8));
}

TEST_CASE("A simulation that gives no cycle says what it gives") {
  const Diagram diagram =
      orbits(shipped("mackey_glass"), {"tau", 0.2, 1}, {.set = {{"tau", 0.3}}, .from_simulation = true});
  CHECK(!diagram.complete);
  CHECK_THAT(warnings_of(diagram), says("comes to rest at (x = 1)"));
  CHECK(diagram.branches.size() == 2);
}

TEST_CASE("Branches of orbits that only nearly meet have no branch point") {
  // Pyragas control leaves the cycle as it is only if the delay is exactly its period.
  const Model model = Model::parse(
      "par b=0.03, tau=6\ninit x=0.07\nu=x(t-tau)-x\nv=y(t-tau)-y\n"
      "x'=-0.005*x-y+(x^2+y^2)*(x+10*y)+b*(u-v)/sqrt(2)\ny'=-0.005*y+x+(x^2+y^2)*(y-10*x)+b*(u+v)/sqrt(2)");
  const auto branch_points = [&](double delay) {
    return points_of(complete(atlas(model, {"b", 0, 0.5}, {.set = {{"tau", delay}}})),
                     SpecialType::orbit_branch_point);
  };
  const std::vector<SpecialPoint> exact = branch_points(2 * pi / 0.95);
  REQUIRE(exact.size() == 1);
  // The radial multiplier passes 1 at b = −1 / (τ (γ sin β + cos β)), with γ = −10.
  CHECK(exact[0].point.parameters[0] == near(0.95 * std::sqrt(2) / (2 * pi * 9), 1e-6));
  CHECK(branch_points(6.6139).empty());
}
