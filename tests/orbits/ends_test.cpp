#include "support.hpp"

TEST_CASE("A branch stops where its period diverges") {
  // The Lorenz system's homoclinic explosion, at r = 13.92656.
  const Model lorenz = Model::parse("par r=20\ninit x=7, y=7, z=19\nx'=10*(y-x)\ny'=r*x-y-x*z\nz'=x*y-8/3*z");
  const Diagram diagram = complete(orbits(lorenz, {"r", 2, 30}));
  CHECK(diagram.branches.at(1).ends[1] == End::period_diverges);
  CHECK(diagram.branches[1].points.back().parameters[0] == near(13.92656, 1e-4));
  CHECK(diagram.special.size() == 1);
}

TEST_CASE("Orbits that grow through endless folds stop with a warning") {
  const Diagram diagram =
      complete(orbits(Model::parse("par p=1.5\nx'=v\nv'=sin(x)-p*x(t-0.5)-1.5*v(t-0.5)"), {"p", 1.2, 4}));
  CHECK(diagram.branches.at(1).ends[1] == End::unbounded);
  CHECK_THAT(warnings_of(diagram), says("grow without bound"));
}

TEST_CASE("A planar canard has exact multipliers, and no false fold") {
  const Model van_der_pol = Model::parse("par a=1.1\ninit x=1.1, y=-0.65\nx'=100*(y-x^3/3+x)\ny'=a-x");
  const Diagram diagram = complete(orbits(van_der_pol, {"a", 0.99, 1.2}));
  // Liénard's theorem allows one cycle, which is stable.
  CHECK(diagram.special.size() == 1);
  CHECK(diagram.warnings.empty());
  for (const Point& point : diagram.branches.at(1).points) REQUIRE(point.unstable == 0);
}

TEST_CASE("Troughs far below the smallest double cost no accuracy") {
  const Diagram diagram = complete(orbits(shipped("hutchinson"), {"r", 1, 7}, {.at = {{"r", {5}}}}));
  REQUIRE(diagram.special.size() == 3);
  const Orbit deep = orbit_of(diagram.special.back().point);
  CHECK(deep.period == near(29.88537346289, 1e-8));
  CHECK(deep.min[0] == near(2.3191034e-60, 1e-6));
  const Diagram by_hand = complete(orbits(Model::parse("par r=1\ny'=r*(1-exp(y(t-1)))"), {"r", 1, 7}));
  CHECK(orbit_of(diagram.branches.at(1).points.back()).period ==
        near(orbit_of(by_hand.branches.at(1).points.back()).period, 1e-6));
}

TEST_CASE("A state that only passes through zero is not taken in its logarithm") {
  const Model model = circle_with("init u=0.5\nu'=0.5+x-u");
  const Diagram diagram = complete(orbits(model, {"m", -0.2, 1}, {.min_points = 400}));
  CHECK(orbit_of(diagram.branches.at(1).points.back()).min[2] == near(0.5 - std::sqrt(0.5), 1e-7));
}

TEST_CASE("A cycle that grows as a rate goes to zero is unbounded") {
  const Diagram diagram =
      complete(orbits(Model::parse("par a=1\ninit x=1, y=4\nx'=a+y*x^2-5*x\ny'=4*x-y*x^2"), {"a", 0, 6}));
  CHECK(diagram.branches.at(1).ends[1] == End::unbounded);
}

TEST_CASE("A canard explosion is named once, with a fold that has its multiplier") {
  const Model stem_cells = Model::parse(
      "par g=0.1\ninit "
      "q=1.1\nb(x)=8/(1+(x/0.08086)^2)\nq'=-(0.022+b(q))*q+2*exp(-2.8*g)*b(q(t-2.8))*q(t-2.8)");
  const Diagram diagram = complete(orbits(stem_cells, {"g", 0.1, 0.228}, {.box = {{"", 0, 100}}}));
  REQUIRE(diagram.special.size() == 2);
  const SpecialPoint fold = only_point(diagram, SpecialType::orbit_fold);
  CHECK(fold.classification == "canard");
  CHECK(orbit_of(fold.point).leading_multiplier == near(1, 1e-2));
  CHECK(diagram.warnings.size() == 1);
  CHECK(diagram.branches.at(1).ends[1] == End::range);
  CHECK(diagram.stable.size() == 2);
}

TEST_CASE("A subcritical Hopf point has no stable orbits beside it") {
  const Model model = Model::parse("par w=0.25\nu=x(t-4*pi)-x\nx'=v\nv'=-0.04*v-x+w*(u-u^2/8+5*u^3/96)");

  const double high = GENERATE(0.31, 0.5);
  CHECK(complete(orbits(model, {"w", 0.2, high})).stable.size() == 1);
}

TEST_CASE("A multiplier near the circle is found beside a huge one") {
  const Model model = circle_with("u'=(1+20*r2)*u\nv'=(r2-0.7)*v-1.3*w+u*x\nw'=(r2-0.7)*w+1.3*v");
  const Diagram diagram = complete(orbits(model, {"m", -0.2, 1}));
  CHECK(only_point(diagram, SpecialType::torus).point.parameters[0] == near(0.7, 1e-7));
  CHECK(std::log(orbit_of(diagram.branches.at(1).points.back()).leading_multiplier) == near(42 * pi, 1e-6));
}

TEST_CASE("Orbits with a negative population end without a failure when they become hard") {
  const Model model = Model::parse(
      "par tau=1\ninit x=2.57, "
      "y=0.142\nf=1-exp(-0.5*x)\nx'=1.2*x/(1+0.3*y)-f*y-0.43*x*x(t-tau)\ny'=0.5*f*y-0.36*y");
  const Diagram diagram = complete(orbits(model, {"tau", 0, 3}));
  CHECK(orbit_of(diagram.branches.at(1).points.back()).max[1] < 0);
  const Diagram boxed = complete(orbits(model, {"tau", 0, 3}, {.box = {{"", 0, 100}}}));
  CHECK(boxed.branches.at(1).ends[1] == End::box);
  CHECK(boxed.branches[1].points.back().parameters[0] ==
        near(points_of(diagram, SpecialType::orbit_branch_point).back().point.parameters[0], 1e-5));
}

TEST_CASE("A canard explosion that grows a hundredfold is no escape") {
  const Model oregonator = Model::parse(
      "par f=1\ninit x=488, y=1, "
      "z=488\nx'=77.27*(y+x*(1-8.375e-6*x-y))\ny'=(f*z-(1+x)*y)/77.27\nz'=0.161*(x-z)");
  const Diagram diagram = complete(orbits(oregonator, {"f", 0.3, 3}));
  REQUIRE(diagram.branches.size() == 3);
  CHECK(diagram.branches[1].ends[1] == End::canard);
  CHECK(diagram.branches[2].ends[1] == End::canard);
}
