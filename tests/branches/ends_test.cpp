// The ends that steps can only approach, and the limits on a branch.
#include "support.hpp"

TEST_CASE("A branch that saturates on its way to infinity ends there, and invents nothing") {
  // The predator's intake a (1 − exp(−x)) can no longer match d beyond d = a.
  const Model model = Model::parse(
      "par d=0.3\ninit x=0.4, y=0.7\nx'=x*(1-x/2)-(1-exp(-x))*y\ny'=0.7*(1-exp(-x(t-1)))*y(t-1)-d*y");
  const Diagram diagram = complete(branch(model, {"d", 0.2, GENERATE(0.7, 0.9, 5.0)}));
  CHECK(diagram.branches.at(0).ends[1] == End::unbounded);
  CHECK_THAT(warnings_of(diagram),
             says("runs off towards infinity as d nears 0.7") && !says("imaginary axis"));
  REQUIRE(diagram.stable.size() == 1);
  CHECK(diagram.stable[0].high == near(0.7 * (1 - std::exp(-2)), 1e-10));
}

TEST_CASE("A steep stretch is not taken for an escape") {
  // x rises a million times over within 0.1% of the range, through many Hopf points, and falls again.
  const Model model = Model::parse("par p=-1\ninit x=1\nx'=1/(p^2+1e-6)-x\ny'=-(40*x/1e6)*y(t-1)");
  const Diagram diagram = complete(branch(model, {"p", -1, 1.1}));
  CHECK(diagram.branches.at(0).ends == std::array{End::range, End::range});
  // The gain passes π/2 + 2πk for k = 0 to 6, on each side.
  CHECK(points_of(diagram, SpecialType::hopf).size() == 14);
}

TEST_CASE("A branch ends where a continuum of equilibria begins") {
  // Two cars on a ring, which stand still at headways below 1. The start may be on either side.
  const Model ring = Model::parse(
      fmt::format("par s={}\nV(h)=if(h>1)then((h-1)^3/(1+(h-1)^3))else(0)\ninit h=s, u=0.001, v=0.001\n"
                  "h'=v-u\nu'=V(h(t-1))-u\nv'=V(2*s-h(t-1))-v",
                  GENERATE(1.1, 0.5)));
  const Diagram diagram = complete(branch(ring, {"s", 0, 4}));
  const Branch& line = diagram.branches.at(0);
  CHECK(line.ends == std::array{End::continuum, End::range});
  CHECK(line.points.front().parameters[0] == near(1, 1e-4));
  CHECK(line.points.size() < 1000);
  CHECK_THAT(warnings_of(diagram), says("continuum of equilibria begins"));
}

TEST_CASE("A zero root that persists at an isolated equilibrium is no continuum") {
  const Diagram diagram = complete(branch(Model::parse("par p=1\nx'=-p*x^3\ny'=-y(t-p)"), {"p", 0.5, 2}));
  CHECK(diagram.branches.at(0).ends == std::array{End::range, End::range});
  CHECK(only_point(diagram, SpecialType::hopf).point.parameters[0] == near(pi / 2, 1e-10));
}

TEST_CASE("A branch and a chart go on beyond a pole of the coefficients, which is named") {
  const Model model = Model::parse("par a=1.5, b=0.5\nx'=-x+x(t-1)*0.2/(2*b-a)-x^3");
  const Diagram line = complete(branch(model, {"a", 0, 2}));
  REQUIRE(line.branches.size() == 2);
  CHECK_THAT(warnings_of(line), says("pole as a nears 1,"));
  CHECK(only_point(line, SpecialType::branch_point).point.parameters[0] == near(0.8, 1e-10));

  const Diagram chart = complete(curves(model, {"a", 0, 2}, {"b", 0, 1.1}));
  CHECK_THAT(warnings_of(chart), says("pole on the line b = 0.5*a;"));
  CHECK(std::count_if(chart.regions.begin(), chart.regions.end(),
                      [](auto& region) { return region.is_stable(); }) == 2);
}

TEST_CASE("Endless crossings end at a stated limit, and the text stays short") {
  const Diagram diagram =
      orbits(Model::parse("par tau=2\nv'=3.55*v(t-tau)*cos(2*pi*12e6*tau)-v"), {"tau", 2, 4});
  CHECK(!diagram.complete);
  CHECK(diagram.branches.size() == 1);
  CHECK_THAT(warnings_of(diagram), says("the limit of 2000 special points"));
  const std::string text = to_text(diagram);
  CHECK(std::count(text.begin(), text.end(), '\n') < 1000);
}

TEST_CASE("No limit is named for an escape whose parameter has not converged") {
  // The equilibrium exp(1 / b) is finite for every b > 0.
  const Diagram diagram =
      complete(branch(Model::parse("par b=0.5\ninit x=7\nx'=x*(1-b*ln(x(t-1)))"), {"b", 0, 3}));
  CHECK(diagram.branches.at(0).ends[0] == End::unbounded);
  CHECK_THAT(warnings_of(diagram), says("and beyond") && !says("nears"));
}

TEST_CASE("A state under a logarithm is left before it is too small for a right Hopf point") {
  // x = exp(−0.2/r), and the roots cross where 400 r = π/2 + 2πk. At the first, x is 8e-23.
  const Model model = Model::parse("par r=0.5\ninit x=0.67\nx'=-r*x*ln(x(t-400))-0.2*x");
  const Diagram diagram = complete(branch(model, {"r", 0, 0.025}));
  CHECK_THAT(warnings_of(diagram), says("a branch ends at r = 0.00"));
  CHECK(only_point(diagram, SpecialType::hopf).point.parameters[0] == near(2.5 * pi / 400, 1e-9));
}
