#include <set>

#include "support.hpp"

namespace {

double stable_area(const Diagram& chart) {
  double area = 0;
  for (const Region& region : chart.regions) area += region.is_stable() ? region.area : 0;
  return area;
}

}  // namespace

TEST_CASE("The refuge model's chart has two arcs, and each region the count found there directly") {
  const Model model = shipped("intraguild_refuge");
  const Diagram chart = complete(curves(model, {"k", 0, 1}, {"tau", 0, 8}));
  CHECK(chart.branches.size() == 2);
  // The second arc comes within a pixel of k = 1, but does not cut the stable region there in two.
  REQUIRE(chart.regions.size() == 3);
  for (const Region& region : chart.regions) {
    CHECK(region.unstable ==
          std::vector{roots(model, {.set = {{"k", region.inside[0]}, {"tau", region.inside[1]}}}).unstable});
  }
}

TEST_CASE("An island of 2% of the window is found wherever it lies, and closes") {
  Random random(GENERATE(range(1U, 13U)));
  const double a = random.uniform(0.03, 0.97);
  const double b = random.uniform(0.03, 0.97);
  // A Gaussian has no tail to give it away.
  const Model model = Model::parse(
      fmt::format("par a=0, b=0\nx'=-pi/4*(1+2*2^(-((a-{})^2+(b-{})^2)/0.0001))*delay(x,1)*(1+x)", a, b));
  const Diagram chart = complete(curves(model, {"a", 0, 1}, {"b", 0, 1}));
  REQUIRE(chart.branches.size() == 1);
  CHECK(chart.branches[0].ends[0] == End::closed);
  for (const Point& point : chart.branches[0].points)
    CHECK(std::hypot(point.parameters[0] - a, point.parameters[1] - b) == near(0.01, 1e-9));
}

TEST_CASE("Hayes' chart has its closed form") {
  const Diagram chart =
      complete(curves(Model::parse("par a=-1, b=-0.5\nx'=a*x+b*delay(x,1)-x^2"), {"a", -2, 2}, {"b", -3, 1}));
  REQUIRE(chart.branches.size() == 2);
  for (const Branch& curve : chart.branches) {
    for (const Point& point : curve.points) {
      const double omega = point.omega.value_or(0);
      if (curve.kind == BranchKind::branch_point)
        CHECK(point.parameters[0] + point.parameters[1] == near(0, 1e-10));
      if (omega > 0) CHECK(point.parameters[1] == near(-omega / std::sin(omega), 1e-9));
    }
  }
  CHECK(only_point(chart, SpecialType::bogdanov_takens).point.parameters[0] == near(1, 1e-9));
}

TEST_CASE("Two delays can be the parameters") {
  const Diagram chart = complete(
      curves(Model::parse("par s=1, u=2\nx'=-0.5*x-delay(x,s)-0.5*delay(x,u)"), {"s", 0, 10}, {"u", 0, 10}));
  REQUIRE(chart.branches.size() >= 3);
  for (const Branch& curve : chart.branches) {
    for (const Point& point : curve.points) {
      const std::complex<double> root(0, point.omega.value_or(0));
      CHECK(std::abs(root + 0.5 + std::exp(-root * point.parameters[0]) +
                     0.5 * std::exp(-root * point.parameters[1])) < 1e-10);
    }
  }
}

TEST_CASE("Curves end where a delay that depends on both parameters vanishes") {
  const Diagram chart = complete(curves(
      Model::parse("par s=2, u=0.5\nx'=u*y-x*delay(x,s-u)-x+0.7*u*x\ny'=-x"), {"s", 0, 3}, {"u", 0.2, 3}));
  const Branch& curve = chart.branches.at(0);
  const Point& end = curve.ends[0] == End::zero_delay ? curve.points.front() : curve.points.back();
  CHECK(end.parameters[0] == near(1 / 0.7, 1e-10));
  CHECK(end.parameters[1] == near(1 / 0.7, 1e-10));
}

TEST_CASE("The stable region lies between the extinction boundary and the Hopf curve") {
  // Rosenzweig and MacArthur's model, stable for d/(1−d) < K < (1+d)/(1−d).
  const Model model =
      Model::parse("par K=1, d=0.3\ninit x=0.4, y=0.8\nx'=x*(1-x/K)-x*y/(1+x)\ny'=x*y/(1+x)-d*y");
  const Diagram chart = complete(curves(model, {"K", 0.05, 4}, {"d", 0.1, 0.5}, {.box = {{"", 0, 100}}}));
  CHECK(chart.branches.size() == 2);
  CHECK(stable_area(chart) == near(std::log(0.9 / 0.5) / (3.95 * 0.4), 0.01));
  // At d = 0 the model is degenerate, which must not spoil the rest.
  CHECK(curves(model, {"K", 0, 5}, {"d", 0, 1}).complete);
}

TEST_CASE("A Bogdanov-Takens point is found at round values and on an edge") {
  const double top = GENERATE(0.64, 0.7, 0.88);
  const Diagram chart = complete(curves(shipped("holling_tanner"), {"beta", 0.4, 0.6}, {"delta", 0.4, top}));
  CHECK(only_point(chart, SpecialType::bogdanov_takens).point.parameters[1] == near(0.64, 1e-9));
}

TEST_CASE("Regions are not split by a degenerate edge or by a pole") {
  CHECK(complete(
            curves(Model::parse("par r=1, tau=1\ninit x=1\nx'=r*x*(1-x(t-tau))"), {"r", 0, 3}, {"tau", 0, 3}))
            .regions.size() == 3);
  const Model chemostat = Model::parse(
      "par D=0.3, tau=1\ninit S=0.3, x=7\nuptake=S*x/(0.5+S)\n"
      "S'=D*(10-S)-uptake\nx'=exp(-D*tau)*delay(uptake,tau)-D*x");
  for (const Region& region : complete(curves(chemostat, {"D", 0.01, 1}, {"tau", 0, 5})).regions)
    CHECK(region.unstable.size() <= 1);
}

TEST_CASE("With switching, a chart holds the family beyond a pitchfork") {
  const Model toggle =
      Model::parse("par n=3, tau=1\ninit u=2.9, v=0.1\nu'=3/(1+v(t-tau)^n)-u\nv'=3/(1+u(t-tau)^n)-v");
  const Diagram from_side = complete(curves(toggle, {"n", 1, 5}, {"tau", 0, 5}, {.switch_branches = true}));
  const Diagram symmetric =
      complete(curves(toggle, {"n", 1, 5}, {"tau", 0, 5}, {.init = {{"u", 1.2}, {"v", 1.2}}}));
  CHECK(symmetric.branches.size() > 2);
  CHECK(from_side.branches.size() == symmetric.branches.size());
}

TEST_CASE("No real root is invented between a complex pair") {
  const Model neuron = Model::parse(
      "par I=0, tau=3\ninit v=-1.2, w=-0.6\nv'=v-v^3/3-w+I+0.5*(v(t-tau)-v)\nw'=0.08*(v+0.7-0.8*w)");
  for (const Branch& curve : complete(curves(neuron, {"I", 0, 2}, {"tau", 0, 40})).branches) {
    for (const Point& point : curve.points) REQUIRE(point.unstable % 2 == 0);
  }
}

TEST_CASE("A chart does not stray onto another family") {
  const Diagram chart = complete(curves(Model::load("tests/program/models/maturation.ode"), {"b", 1, 400},
                                        {"tau", 0, 15}, {.box = {{"", 0, 10}}}));
  REQUIRE(chart.branches.size() == 3);
  for (const Branch& curve : chart.branches)
    CHECK((curve.kind == BranchKind::hopf) == (curve.points[0].state[0] > 0));
}

TEST_CASE("A ratio-dependent model's chart has the curve on which it dies out at 0/0") {
  const Model model = Model::parse(
      "par a=1.3, d=0.4\ninit x=0.35, y=0.35\nx'=x*(1-x(t-0.3))-a*x*y/(x+y)\ny'=0.8*x*y/(x+y)-d*y");
  const Diagram chart = complete(curves(model, {"a", 0.5, 2.5}, {"d", 0.1, 0.75}));
  REQUIRE(chart.branches.size() == 2);
  const Branch& extinction = chart.branches[chart.branches[0].kind == BranchKind::hopf ? 1 : 0];
  CHECK(extinction.kind == BranchKind::branch_point);
  for (const Point& point : extinction.points)
    CHECK(point.parameters[0] * (1 - point.parameters[1] / 0.8) == near(1, 1e-6));
}

TEST_CASE("A region counts each equilibrium once, and none is lost beside an edge") {
  const Model toggle =
      Model::parse("par a=3.001, n=4\ninit u=3, v=0.04\nu'=3/(1+v(t-1)^n)-u\nv'=a/(1+u(t-1)^n)-v");
  const Model predator =
      Model::parse("par K=2, d=0.3\ninit x=1, y=1\nx'=x*(1-x/K)-x*y/(1+x)\ny'=0.6*x*y/(1+x)-d*y");
  const Options positive{.box = {{"", 0, 1e3}}};
  const Diagram sheets = complete(curves(toggle, {"a", 0, 6}, {"n", 1.2, 8}, positive));
  CHECK(sheets.regions.size() == 4);
  for (const Region& region : sheets.regions) {
    const Options inside{.set = {{"a", region.inside[0]}, {"n", region.inside[1]}}, .box = positive.box};
    CHECK(region.unstable.size() == equilibria(toggle, inside).equilibria.size());
  }
  CHECK(
      complete(curves(predator, {"K", 0, 10}, {"d", 0, 0.7}, {.box = positive.box, .switch_branches = true}))
          .regions.size() == 3);
}

TEST_CASE("The pole of l1 at a zero-Hopf point on the box is no generalized Hopf point") {
  const Model chain = Model::parse(
      "par b=2.1, d=0.01\ninit x=0.8, y=0.125, z=12\nx'=x*(1-x)-5*x*y/(1+b*x)\n"
      "y'=5*x*y/(1+b*x)-0.1*y*z/(1+2*y)-0.4*y\nz'=0.1*y*z/(1+2*y)-d*z");
  const Diagram chart = complete(curves(chain, {"b", 1, 6}, {"d", 0, 0.03}, {.box = {{"", 0, 1e3}}}));
  CHECK(points_of(chart, SpecialType::zero_hopf).size() == 1);
  CHECK(points_of(chart, SpecialType::generalized_hopf).empty());
}

TEST_CASE("A family is followed into a tongue between the survey's columns") {
  const Model eco = Model::parse(
      "par b=0.1, e=0.6\ninit S=25, I=7.14, "
      "P=85.7\nS'=2*S*(1-(S+I)/50)-b*S*I\nI'=b*S*I-0.5*I-0.4*I*P/(10+I)\n"
      "P'=0.4*e*I(t-0.5)*P(t-0.5)/(10+I(t-0.5))-0.1*P");
  const Diagram chart = complete(curves(eco, {"b", 0, 0.3}, {"e", 0, 1.8}, {.box = {{"", 0, 1e4}}}));
  CHECK(chart.regions.size() == 3);
  for (const Region& region : chart.regions) {
    const double b = region.inside[0];
    const double infected = 1 / (0.4 * region.inside[1] - 0.1);
    const bool exists = infected > 0 && b * (50 - infected * (1 + 25 * b)) > 0.5;
    CHECK(region.unstable.size() == std::size_t{exists});
  }
}

TEST_CASE("Lines that start at or beside an extinction point stay on their family") {
  const Model predator =
      Model::parse("par e=0.8, d=0.3\ninit x=0.6, y=1.3\nx'=x*(1-x/3)-x*y/(1+x)\ny'=e*x*y/(1+x)-d*y");
  const Diagram boxed = complete(curves(predator, {"e", 0, 1}, {"d", 0, 1}, {.box = {{"", 0, 1e9}}}));
  const Diagram open = complete(curves(predator, {"d", 0, 1}, {"e", 0, 1}));
  // The predator lives for d < 3e/4, and the equilibrium is finite for d < e.
  for (const Region& region : boxed.regions)
    CHECK(region.unstable.size() == std::size_t{region.inside[1] < 0.75 * region.inside[0]});
  for (const Region& region : open.regions)
    CHECK(region.unstable.size() == std::size_t{region.inside[0] < region.inside[1]});
}

TEST_CASE("A chart covers the part of its window where a reaction is very fast") {
  const Model reactor = Model::parse(
      "par b=14, tau=0.1\ninit x=0.07, "
      "y=0.3\nrate=0.05*(1-x)*exp(y)\nx'=rate-x\ny'=b*rate-3.1*y+0.1*y(t-tau)");
  CHECK(stable_area(complete(curves(reactor, {"tau", 0, 0.3}, {"b", 2.8, 70}))) == near(1, 1e-9));
}

TEST_CASE("A line along an edge stops short of a pole, like any other") {
  const Model epidemic = Model::parse(
      "par b=1, tau=3\ninit S=0.4, "
      "I=0.09\nnew=b*S*I(t-tau)/(1+0.5*I(t-tau))\nS'=0.05-new-0.05*S\nI'=new-0.35*I");
  const Diagram chart =
      complete(curves(epidemic, {"tau", 0, 4.5}, {"b", 0, 2}, {.box = {{"", -HUGE_VAL, HUGE_VAL}}}));
  CHECK_THAT(warnings_of(chart), says("run off towards infinity"));
  CHECK(chart.branches.size() < 40);
}

TEST_CASE("A circle of equilibria is no cusp") {
  const Diagram tongue =
      complete(curves(Model::parse("par w=0.3, k=1\np'=w-k*sin(p(t-0.1))"), {"w", -2, 2}, {"k", 0, 4}));
  CHECK(points_of(tongue, SpecialType::cusp).empty());
  CHECK(stable_area(tongue) == near(0.75, 0.01));
}

TEST_CASE("A ring has the curve on which its double root passes zero") {
  // Brusselators on three cells, whose Laplacian has the double eigenvalue k = 0.9.
  const Model ring = Model::parse(
      "par b=2, d=4\nu[0..2](0)=2\nv[0..2](0)=1\nmean=(u0+u1+u2)/3\nlevel=(v0+v1+v2)/3\n"
      "u[0..2]'=2-(b+1)*u[j]+u[j]^2*v[j]+0.9*(mean-u[j])\nv[0..2]'=b*u[j]-u[j]^2*v[j]+0.9*d*(level-v[j])");
  const Diagram chart = complete(curves(ring, {"b", 2, 4.9}, {"d", 2, 8}, {.at = {{"d", {7}}}}));
  REQUIRE(chart.branches.size() == 1);
  const auto turing = [](double d) { return 1.9 + 4 / d + 4 / (0.9 * d); };
  for (const Point& point : chart.branches[0].points)
    CHECK(point.parameters[0] == near(turing(point.parameters[1]), 1e-9));
  CHECK(only_point(chart, SpecialType::mark).point.parameters[0] == near(turing(7), 1e-9));
}

TEST_CASE("An extinction curve may run into an edge at zero") {
  const Model epidemic = Model::parse(
      "par b=500, s=45\ninit S=0.146, E=0.0003, "
      "I=0.0002\nS'=0.018-b*S*I(t-0.01)-0.02*S\nE'=b*S*I(t-0.01)-(s+0.02)*E\nI'=s*E-73.02*I");
  const Diagram chart = complete(curves(epidemic, {"s", 0, 450}, {"b", 0, 5000}, {.box = {{"", 0, 10}}}));
  for (const Point& point : chart.branches.at(0).points) {
    const double s = point.parameters[0];
    CHECK(0.9 * point.parameters[1] * s / (s + 0.02) == near(73.02, 1e-8));
  }
}

TEST_CASE("Two curves are both found though they run side by side") {
  const Model pair = Model::parse("par a=1, tau=1\nx'=-a*x(t-tau)*(1+x)\ny'=-1.0001*a*y(t-tau)*(1+y)");
  CHECK(complete(curves(pair, {"a", 0.5, 2.5}, {"tau", 0.5, 2})).branches.size() == 2);
}

TEST_CASE("Three generalized Hopf points close together are all found") {
  Random random(GENERATE(range(1U, 9U)));
  const double middle = random.uniform(0.2, 0.8);
  const Model model = Model::parse(fmt::format(
      "par a=-0.1, b=0.1\nr=x^2+y^2\ng=a+(b-{0})*((b-{0})^2-0.007^2)*r-r^2\nx'=g*x-2*y\ny'=g*y+2*x", middle));
  CHECK(points_of(complete(curves(model, {"a", -0.5, 0.5}, {"b", 0, 1})), SpecialType::generalized_hopf)
            .size() == 3);
}

TEST_CASE("A Bogdanov-Takens point is found on a straight fold curve") {
  const Model defence = Model::parse(
      "par k=0.448, tau=2.64\ninit x=3.01, y=0.31\nf(u)=0.369*0.883*u/(1+1.41*(0.883*u)^2)\n"
      "x'=4.68*x/(1+k*y)-f(x)*y-1.362*x^2\ny'=0.704*exp(-0.165*tau)*delay(f(x)*y,tau)-0.04075*y");
  const Point takens =
      only_point(complete(curves(defence, {"k", 0, 1.79}, {"tau", 0, 10})), SpecialType::bogdanov_takens)
          .point;
  // At the peak of f, and where the prey's own growth is level.
  const double x = 1 / (0.883 * std::sqrt(1.41));
  const double peak = 0.369 * 0.883 * x / 2;
  CHECK(takens.parameters[1] == near(std::log(0.704 * peak / 0.04075) / 0.165, 1e-10));
  CHECK(takens.parameters[0] == near((4.68 / (2 * 1.362 * x) - 1) * peak / (1.362 * x * x), 1e-9));
}

TEST_CASE("Three cusps close together are all found, or flagged") {
  Random random(GENERATE(range(1U, 7U)));
  const double gap = GENERATE(5e-3, 1e-3, 1e-6);
  // On the fold curve x = a = 0, the quadratic coefficient is the cubic in b.
  const Model model =
      Model::parse(fmt::format("par a=-0.01, b=0.05\ninit x=0.1\nx'=a+(b-{0})*((b-{0})^2-{1}^2)*x^2+x^3",
                               random.uniform(0.3, 0.7), gap));
  const Diagram chart = curves(model, {"a", -0.02, 0.03}, {"b", 0, 1});
  INFO(warnings_of(chart));
  const std::size_t found = points_of(chart, SpecialType::cusp).size() +
                            points_of(chart, SpecialType::degenerate_branch_point).size();
  if (gap > 1e-4) {
    CHECK(found == 3);
  } else {
    CHECK_THAT(warnings_of(chart), says("too close together") || says("failed"));
  }
}

TEST_CASE("Endless curves at negative populations give way to the chart of the others") {
  // Beyond extinction at d = 0.19 the prey grows towards a pole at d = 0.33, and with it the gain of its
  // delayed term.
  const Model model = Model::parse(
      "par d=0.16, tau=2.5\ninit x=2, "
      "y=1.2\nx'=2.27*x-0.5*x*y/(1+0.45*x)-0.76*x*x(t-tau)\ny'=0.15*x*y/(1+0.45*x)-d*y");
  const Diagram chart = complete(curves(model, {"d", 0.03, 0.32}, {"tau", 0, 20}));
  CHECK_THAT(warnings_of(chart), says("--box 0:inf"));
  CHECK(chart.branches.size() ==
        curves(model, {"d", 0.03, 0.32}, {"tau", 0, 20}, {.box = {{"", 0, HUGE_VAL}}}).branches.size());
}

TEST_CASE("A Hopf curve may end where its equilibrium dies out at a 0/0") {
  const Model model = Model::parse(
      "par r=0.519, tau=1.6\ninit x=0.477, y=0.115\neaten=0.4177*x*y/(0.4596*x+y)\n"
      "x'=r*x/(1+y)-eaten-0.6745*x^2\ny'=0.838*exp(-0.107*tau)*delay(eaten,tau)-0.421*y");
  CHECK_THAT(warnings_of(complete(curves(model, {"r", 0.1, 1.038}, {"tau", 0, 5}))),
             says("its frequency vanishes"));
}

TEST_CASE("A region that is too thin to outline is named in a warning") {
  // The origin is stable in an ellipse round (0.5, 0.4) with the half-axes 0.2 and 0.2 w, or outside it.
  const double sign = GENERATE(1, -1);
  const Model model =
      Model::parse(fmt::format("par a=0, b=0, w=1\ng={}*(((a-0.5)/0.2)^2+((b-0.4)/0.2/w)^2-1)\nm=g*w^2\n"
                               "x'=(m-x^2-y^2)*x-y\ny'=(m-x^2-y^2)*y+x",
                               sign));
  const Diagram wide = complete(curves(model, {"b", 0, 1}, {"a", 0, 1}));
  CHECK(wide.regions.size() == 2);
  CHECK(wide.warnings.empty());
  const Diagram thin = complete(curves(model, {"b", 0, 1}, {"a", 0, 1}, {.set = {{"w", 0.02}}}));
  CHECK(thin.regions.size() == 1);
  CHECK_THAT(warnings_of(thin), says(sign > 0 ? "slivers of stability" : "slivers of instability"));
}

TEST_CASE("Where curves crowd, the stable region stays on its own side of its boundary") {
  // Oscillator k loses stability at a = 0.5 + 0.008 k.
  const Model model = Model::parse(
      "par a=0, b=0\nx[0..7]'=(a-0.5-0.008*[j])*x[j]-(1+0.37*[j])*y[j]-x[j]^3\n"
      "y[0..7]'=(a-0.5-0.008*[j])*y[j]+(1+0.37*[j])*x[j]+0*b");
  const Diagram chart = complete(curves(model, {"a", 0, 2}, {"b", 0, 1}));
  const auto stable =
      std::find_if(chart.regions.begin(), chart.regions.end(), std::mem_fn(&Region::is_stable));
  REQUIRE(stable != chart.regions.end());
  CHECK(std::abs(stable->area - 0.25) <= 1.0 / 256);
}

TEST_CASE("A region that lies between the rows of the survey gets its count") {
  // There is a stable triangle over each (nπ, (n + 1)π), on alternate sides of b = 0.
  const Diagram chart = complete(
      curves(Model::parse("par b=0.1, tau=6\nx''=-x+b*x(t-tau)"), {"b", -0.2, 0.2}, {"tau", 0, 100}));
  std::set<int> triangles;
  for (const Region& region : chart.regions) {
    if (!region.is_stable()) continue;
    const auto n = static_cast<int>(region.inside[1] / pi);
    CHECK((region.inside[0] > 0) == (n % 2 == 0));
    triangles.insert(n);
  }
  CHECK(triangles.size() >= 31);
}

TEST_CASE("A curve that fails at a sharp turn is dropped if another copy gets round") {
  const Diagram chart =
      complete(curves(Model::parse("par d=1, e=1\nx''=-0.01*x'-(d+e*cos(t))*x"), {"d", -1, 10}, {"e", 0, 5}));
  // Mathieu's tongues at 1/4, 9/4 and 25/4.
  CHECK(std::count_if(chart.branches.begin(), chart.branches.end(),
                      [](const Branch& curve) { return curve.kind == BranchKind::period_doubling; }) == 3);
}
