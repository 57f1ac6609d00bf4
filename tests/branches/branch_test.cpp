#include "support.hpp"

TEST_CASE("A branch ends exactly on its edges and lists its stable intervals") {
  const Diagram diagram = complete(branch(shipped("intraguild_refuge"), {"tau", 0, 8}, {.min_points = 150}));
  const Branch& line = diagram.branches.at(0);
  CHECK(line.points.front().parameters[0] == 0);
  CHECK(line.points.back().parameters[0] == 8);
  CHECK(line.points.size() >= 150);
  REQUIRE(diagram.stable.size() == 2);
  CHECK(diagram.stable[0].high == near(0.1910978519524, 1e-10));
  CHECK(diagram.stable[1].low == near(7.476077880373, 1e-10));
}

TEST_CASE("Rescaling, reordering and reversing change nothing") {
  Random random(GENERATE(range(1U, 13U)));
  const auto magnitude = [&](double low, double high) { return std::pow(10, random.uniform(low, high)); };
  const double time = magnitude(-4, 4);
  const std::array<double, 3> units = {magnitude(-7, 8), magnitude(-7, 8), magnitude(-7, 8)};
  std::array<std::string, 3> equations = {
      "a'=ua*rate*(1.01*x/(1+k*y)*(1-x/(0.765*z))-0.58*0.86*x*y/(0.86*1.71*x+y))",
      "b'=ub*rate*(0.0031*y*(1-y/(0.351*z))+0.568*0.86*delay(x*y/(0.86*1.71*x+y),0.1/rate))",
      "c'=uc*rate*z*(2.41-2.01*x-2.51*y)"};
  const auto diagram_for = [&](double rate, std::array<double, 3> u, const Range& range) {
    const std::string text = fmt::format(
        "par k=0.5, rate={}, ua={}, ub={}, uc={}\ninit a=0.06*ua, b=0.9*ub, "
        "c=0.24*uc\nx=a/ua\ny=b/ub\nz=c/uc\n{}",
        rate, u[0], u[1], u[2], fmt::join(equations, "\n"));
    return complete(branch(Model::parse(text), range, {.box = {{"", 0, 1e10}}}));
  };
  const Diagram plain = diagram_for(1, {1, 1, 1}, {"k", 0.2, 1.2});
  std::swap(equations[0], equations[random.below(3)]);
  std::swap(equations[1], equations[1 + random.below(2)]);
  const Diagram changed = diagram_for(time, units, {"k", 1.2, 0.2});
  REQUIRE(plain.special.size() == 4);
  REQUIRE(changed.special.size() == 4);
  for (std::size_t k = 0; k < 4; ++k) {
    CHECK(changed.special[k].type == plain.special[k].type);
    CHECK(changed.special[k].criticality == plain.special[k].criticality);
    CHECK(changed.special[k].point.parameters[0] == near(plain.special[k].point.parameters[0], 1e-10));
    CHECK(changed.special[k].point.omega.value_or(0) ==
          near(time * plain.special[k].point.omega.value_or(0), 1e-9));
  }
}

TEST_CASE("Two Hopf points are found however close they are") {
  const double half_gap = GENERATE(1e-2, 1e-4, 1e-5, 1e-6);
  const double centre = GENERATE(0.31, 0.5, 0.777);
  const Model model = Model::parse(
      fmt::format("par p=0\nx'=-pi/2*(1+sin({}^2-(p-{})^2))*delay(x,1)*(1+x)", half_gap, centre));
  const std::vector<SpecialPoint> points = points_of(complete(branch(model, {"p", 0, 1})), SpecialType::hopf);
  REQUIRE(points.size() == 2);
  CHECK(points[1].point.parameters[0] - centre == near(half_gap, 1e-3));
}

TEST_CASE("Branch points are located and classified, and each branch is followed once") {
  const auto [text, kind, value] = GENERATE(table<std::string, std::string, double>(
      {{"par p=0.5\nx'=x*(p-1.3-delay(x,0.1))", "transcritical", 1.3},
       {"par p=0.5\ninit x=0.5\nx'=(x-p)*(sin(p-1.3)-3*(x-p))", "transcritical", 1.3},
       {"par p=0.5\nx'=-x+p/1.3*tanh(delay(x,1))", "pitchfork", 1.3},
       {"par p=2\ninit x=1\nx'=-x+p/1.3*tanh(delay(x,1))", "pitchfork", 1.3},
       {"par p=2\ninit x=1.6, y=1.6, z=1\nx'=10*(y-x)\ny'=p*x-y-x*z\nz'=x*y-8/3*z", "pitchfork", 1},
       {"par p=1.3\nx'=x*(p-1.3-x^2)", "pitchfork", 1.3},
       {"par p=2\ninit x=1\nx'=p*delay(x,0.1)/(1+delay(x,0.1)^10)-x", "degenerate", 1}}));
  INFO(text);
  const Diagram diagram = complete(branch(Model::parse(text), {"p", 0.5, 2}, {.switch_branches = true}));
  REQUIRE(diagram.special.size() == 1);
  CHECK(diagram.branches.size() == 2);
  CHECK(only_point(diagram, SpecialType::branch_point).point.parameters[0] == near(value, 1e-10));
  CHECK(diagram.special[0].classification == kind);
}

TEST_CASE("An imperfect bifurcation is not taken for a branch point") {
  const Diagram diagram = complete(branch(Model::parse("par p=-1\nx'=p*x-x^2+1e-7"), {"p", -1, 1}));
  CHECK(diagram.special.empty());
  CHECK(diagram.branches[0].points.back().state[0] == near(1, 1e-6));
}

TEST_CASE("An isola closes, with both folds and each mark") {
  const Diagram diagram = complete(
      branch(Model::parse("par p=0\ninit x=1\nx'=1-x^2-p^2"), {"p", -2, 2}, {.at = {{"p", {0, 0.999999}}}}));
  CHECK(diagram.branches[0].ends == std::array{End::closed, End::closed});
  const std::vector<SpecialPoint> folds = points_of(diagram, SpecialType::fold);
  REQUIRE(folds.size() == 2);
  CHECK(folds[1].point.parameters[0] == near(1, 1e-12));
  CHECK(coefficient(folds[1], "a").real() == near(-1, 1e-10));
  CHECK(points_of(diagram, SpecialType::mark).size() == 4);
  CHECK(diagram.stable.size() == 1);
}

TEST_CASE("Special points on an edge of the range are found") {
  CHECK(only_point(complete(branch(shipped("wright"), {"a", 0.5, pi / 2})), SpecialType::hopf)
            .point.parameters[0] == near(pi / 2, 1e-12));
  CHECK(only_point(complete(branch(shipped("wright"), {"a", pi / 2, 2})), SpecialType::hopf)
            .point.parameters[0] == near(pi / 2, 1e-12));
  CHECK(only_point(complete(branch(shipped("wright"), {"a", 0, 1})), SpecialType::branch_point)
            .point.parameters[0] == near(0, 1e-10));
}

TEST_CASE("Delays may pass each other") {
  // With equal delays this is Wright's equation at its Hopf point.
  const Model model = Model::parse("par s=0.2\nx'=-pi/4*(delay(x,s)+delay(x,1))*(1+x)");
  CHECK(points_of(complete(branch(model, {"s", 0, 1.5})), SpecialType::hopf).at(0).point.parameters[0] ==
        near(1, 1e-11));
}

TEST_CASE("The file's equilibrium is carried to other parameters") {
  // At p = 3 the start value lies on another equilibrium.
  const Model model = Model::parse("par p=0\ninit x=0\nx'=(p-x)*(x-p+3)");
  CHECK(complete(roots(model, {.set = {{"p", 3}}})).state[0] == near(3, 1e-12));
  CHECK(complete(roots(model, {.set = {{"p", 3}}, .init = {{"x", 0.001}}})).state[0] == near(0, 1e-12));
  CHECK(complete(branch(model, {"p", 3, 4})).branches[0].points[0].state[0] == near(3, 1e-12));
}

TEST_CASE("A range ends where a delay would turn negative") {
  const Diagram diagram = complete(branch(Model::parse("par p=1\nx'=-delay(x,p-0.25)"), {"p", -1, 2}));
  CHECK(diagram.branches[0].points[0].parameters[0] == near(0.25, 1e-14));
  CHECK_THAT(warnings_of(diagram), says("negative"));
}

TEST_CASE("A failure is reported with its cause and the part already computed") {
  const Diagram outside = branch(Model::parse("par p=1\ninit x=1\nx'=sqrt(p)-x"), {"p", -1, 2});
  CHECK(!outside.complete);
  CHECK_THAT(warnings_of(outside), says("model:3:4") && says("square root"));
  CHECK(outside.branches[0].points.back().parameters[0] == 2);

  const Diagram jump = branch(Model::parse("par a=0\nx'=-x+a-3*max(delay(x,1)-0.5,0)"), {"a", 0, 2});
  CHECK(!jump.complete);
  CHECK_THAT(warnings_of(jump), says("between a = 0.") && says("do not account for the root count"));
  CHECK_THAT(warnings_of(roots(Model::parse("x'=-x+abs(x)/2"))),
             says("model:1:7: the equilibrium lies on this kink"));
}

TEST_CASE("Nothing is invented where a rate's range starts at zero") {
  // Goodwin's oscillator is unstable for every small b, while its equilibrium goes to infinity.
  const Model goodwin =
      Model::parse("par b=0.6\ninit x=0.5, y=0.8, z=1.2\nx'=1/(1+z^9)-b*x\ny'=x-b*y\nz'=y-b*z");
  const Diagram diagram = complete(branch(goodwin, {"b", 0, 1}));
  CHECK(diagram.special.size() == 1);
  CHECK(diagram.stable.size() == 1);
  CHECK_THAT(warnings_of(diagram), says("runs off towards infinity as b nears 0,"));
  const Diagram logistic = complete(
      branch(Model::parse("par r=1\ninit x=1\nx'=r*x*(1-x(t-1))"), {"r", 0, 1}, {.switch_branches = true}));
  CHECK(only_point(logistic, SpecialType::branch_point).classification == "degenerate");
  CHECK(logistic.branches.size() == 1);
}

TEST_CASE("A branch that runs into endless crossings stops, and says so") {
  const Diagram diagram = complete(branch(Model::parse("par p=1\nx'=-x(t-1)/p"), {"p", 0, 1}));
  CHECK(diagram.branches[0].ends[0] == End::unbounded);
  CHECK(diagram.special.size() < 30);
  CHECK_THAT(warnings_of(diagram), says("followed only to"));
}

TEST_CASE("A branch ends on the box where a fractional power has no value beyond it") {
  const Model model = Model::parse("par b=0.2\ninit x=1\nx'=b*x(t-1)/(1+x(t-1)^9.65)-0.1*x");
  const Diagram diagram = complete(branch(model, {"b", 0, 0.3}, {.box = {{"", 0, 10}}}));
  CHECK(diagram.branches[0].ends[0] == End::box);
  CHECK(diagram.branches[0].points[0].parameters[0] == near(0.1, 1e-10));
}

TEST_CASE("A Hopf point at a fold is degenerate") {
  const Model rossler =
      Model::parse("par c=2\ninit x=0.02, y=-0.1, z=0.1\nx'=-y-z\ny'=x+0.2*y\nz'=0.2+z*(x-c)");
  const SpecialPoint point = only_point(complete(branch(rossler, {"c", 0, 6})), SpecialType::hopf);
  CHECK(point.criticality == Criticality::degenerate);
  CHECK(!point.hopf);
}

TEST_CASE("A parameter that no equation uses gets a warning") {
  CHECK_THAT(warnings_of(branch(Model::parse("par tau=1\nx'=-x(t-1)"), {"tau", 0, 3})), says("'tau'"));
}

TEST_CASE("A callback can stop the work") {
  int calls = 0;
  const Diagram diagram =
      branch(shipped("wright"), {"a", 1, 20}, {.progress = [&](std::string_view) { return ++calls < 10; }});
  CHECK(!diagram.complete);
  CHECK(calls == 10);
  CHECK(diagram.branches.at(0).ends[1] == End::interrupted);
  CHECK(points_of(diagram, SpecialType::hopf).size() == 1);
}

TEST_CASE("A state that rises from the tail of a Hill function is not running away") {
  const double n = GENERATE(10.0, 12.5);
  const Model toggle = Model::parse(
      fmt::format("par a=20, n={}\ninit u=20, v=0\nu'=a/(1+v(t-1)^n)-u\nv'=20/(1+u(t-1)^n)-v", n));
  const Diagram diagram = complete(branch(toggle, {"a", 0, 40}));
  CHECK(diagram.branches[0].ends == std::array{End::range, End::range});
  // At the fold the gain round the loop is 1.
  const std::vector<double> fold = only_point(diagram, SpecialType::fold).point.state;
  const auto elasticity = [&](double x) { return n / (1 + std::pow(x, -n)); };
  CHECK(elasticity(fold[0]) * elasticity(fold[1]) == near(1, 1e-8));
}

TEST_CASE("Without a box, a branch ends at zero where a fractional power has no value below it") {
  const Model goodwin =
      Model::parse("par a=1\ninit x=0.1, y=0.1, z=1\nx'=a/(1+z(t-5)^2.5)-0.1*x\ny'=x-0.1*y\nz'=y-0.1*z");
  const Diagram diagram = complete(branch(goodwin, {"a", 0, 10}));
  CHECK(diagram.branches[0].points[0].parameters[0] == near(0, 1e-5));
  CHECK_THAT(warnings_of(diagram), says("not defined"));
}

TEST_CASE("An extinction point that is passed in short steps is no fold") {
  // The Hopf point just beside it shortens the steps.
  const Diagram diagram = complete(branch(shipped("food_chain_fear"), {"beta", 0, 5}));
  CHECK(points_of(diagram, SpecialType::fold).empty());
  const SpecialPoint extinction = only_point(diagram, SpecialType::branch_point);
  CHECK(extinction.classification == "transcritical");
  CHECK(extinction.point.state[0] == near(0.3209 / 0.026, 1e-9));
}

TEST_CASE("A start within rounding of an extinction point does not change its kind") {
  const Model virus = Model::parse(
      "par b=0.00051282052\ninit x=975, y=0.5, "
      "z=7e-9\nx'=10-0.01*x-b*x*y\ny'=b*x*y-0.5*y-y*z\nz'=0.2*y(t-1)*z(t-1)-0.1*z");
  const SpecialPoint extinction =
      only_point(complete(branch(virus, {"b", 0, 0.01})), SpecialType::branch_point);
  CHECK(extinction.classification == "transcritical");
  CHECK(extinction.point.parameters[0] == near(0.5 / 975, 1e-10));
}

TEST_CASE("A branch stops short of a pole of its delay") {
  const Diagram diagram = complete(branch(Model::parse("par w=1\nx'=-x(t-1/w)"), {"w", 0, 2}));
  CHECK_THAT(warnings_of(diagram), says("a delay grows without bound"));
  CHECK(points_of(diagram, SpecialType::hopf).back().point.parameters[0] == near(2 / pi, 1e-10));
}

TEST_CASE("Lorenz's pitchfork is found from its side, whatever the range") {
  const Model lorenz = Model::parse("par r=20\ninit x=7, y=7, z=19\nx'=10*(y-x)\ny'=x*(r-z)-y\nz'=x*y-8/3*z");
  const double high = GENERATE(25.0, 45.0, 60.0, 70.0, 100.0);
  const SpecialPoint pitchfork =
      only_point(complete(branch(lorenz, {"r", 0, high})), SpecialType::branch_point);
  CHECK(pitchfork.classification == "pitchfork");
  CHECK(pitchfork.point.parameters[0] == near(1, 1e-10));
}

TEST_CASE("Extinction points depend neither on the range nor on the number of points") {
  const Model defence = Model::parse(
      "par K=5\ninit x=0.4, y=1.1\nx'=x*(1-x/K)-x*y/(1+x^2)\ny'=y*(x(t-0.2)/(1+x(t-0.2)^2)-0.337)");
  Random random(GENERATE(range(1U, 9U)));
  const Options options{.box = {{"", 0, 1e3}}, .switch_branches = true, .min_points = GENERATE(0, 1000)};
  const std::vector<SpecialPoint> points = points_of(
      complete(branch(defence, {"K", 0.1, random.uniform(6, 12)}, options)), SpecialType::branch_point);
  REQUIRE(points.size() == 2);
  for (const SpecialPoint& special : points) {
    const double capacity = special.point.parameters[0];
    CHECK(capacity / (1 + capacity * capacity) == near(0.337, 1e-10));
    CHECK(special.classification == "transcritical");
  }
}

TEST_CASE("A threshold is located among the slow roots of a population's turnover") {
  const Model malaria = Model::parse(
      "par c=0.5\ninit S=6e5, I=4000, R=4e5, U=2e6, V=4000\nbites=c*S*V/(S+I+R)\nfeeds=0.528*U*I/(S+I+R)\n"
      "S'=40-bites-4e-5*S+1e-3*R\nI'=delay(bites,5)-0.10004*I\nR'=0.1*I-1.04e-3*R\n"
      "U'=2e5-feeds-0.1*U\nV'=exp(-1)*delay(feeds,10)-0.1*V");
  const Diagram diagram =
      complete(branch(malaria, {"c", 0, 5.28}, {.box = {{"", 0, 1e9}}, .switch_branches = true}));
  CHECK(diagram.branches.size() == 2);
  CHECK(only_point(diagram, SpecialType::branch_point).point.parameters[0] ==
        near(0.010004 * std::exp(1) / 1.056, 1e-10));
}

TEST_CASE("Mackey and Glass's equilibrium dies out at a = b, for any whole Hill exponent") {
  const double exponent = GENERATE(3, 4, 5, 10, 20);
  Random random(GENERATE(range(1U, 7U)));
  const Model model = Model::parse("par b=0.1, n=10, tau=5\ninit x=1\nx'=0.2*x(t-tau)/(1+x(t-tau)^n)-b*x");
  const Options options{.set = {{"n", exponent}, {"tau", random.uniform(0, 30)}}, .box = {{"", -0.5, 10}}};
  const SpecialPoint extinction = only_point(
      complete(branch(model, {"b", 0.01, random.uniform(0.21, 0.5)}, options)), SpecialType::branch_point);
  CHECK(extinction.point.parameters[0] == near(0.2, 1e-12));
  CHECK(extinction.classification == "degenerate");
}

TEST_CASE("A steep transcritical point is not taken for a flat one") {
  const double slope = GENERATE(1e-3, 3e-5, 3e-6);
  const Model model = Model::parse(fmt::format("par a={0}\ninit x=1\nx'=x*(a-{0}*x)", slope));
  const Diagram diagram = complete(branch(model, {"a", -1, 1}));
  CHECK(only_point(diagram, SpecialType::branch_point).classification == "transcritical");
}

TEST_CASE("A logistic function is followed far into its tail") {
  const std::string sigmoid =
      GENERATE("2/(1+exp(-900*(p-x(t-0.001))))", "2*(exp(900*(p-x))/(exp(900*(p-x))+1))");
  const Diagram diagram =
      complete(branch(Model::parse("par p=1\ninit x=1\nx'=-x+" + sigmoid), {"p", 0.5, 5}));
  CHECK(diagram.branches[0].points.back().state[0] == near(2, 1e-14));
}

TEST_CASE("A phase may drift through many turns, and its branch closes only when it repeats") {
  const Model loop = Model::parse("par tau=0, w=0\nx'=w-0.2*sin(x(t-tau)+tau)");
  CHECK(only_point(complete(branch(loop, {"tau", 0, 9})), SpecialType::hopf).point.state[0] ==
        near(-2.5 * pi, 1e-10));
  CHECK(complete(roots(loop, {.set = {{"tau", 7}}})).state[0] == near(-7, 1e-12));
  CHECK(complete(branch(loop, {"w", -1, 1})).branches[0].ends[1] == End::closed);
}

TEST_CASE("A branch point at zero is of the same kind in any units") {
  const double size = GENERATE(1e-7, 1e-4, 1.0, 1e6, 1e8);
  const auto [form, kind] = GENERATE(table<std::string, std::string>(
      {{"x'=b*x*(1-x/n)-x", "transcritical"}, {"x'=b*n*tanh(x(t-1)/n)-x", "pitchfork"}}));
  const Model model = Model::parse(fmt::format("par b=0.5, n={}\n{}", size, form));
  const Diagram diagram = complete(branch(model, {"b", 0.5, 3}, {.switch_branches = true}));
  REQUIRE(diagram.special.size() == 1);
  CHECK(diagram.special[0].classification == kind);
  CHECK(diagram.branches.size() == 2);
}

TEST_CASE("Branches that cross at a small angle are parted, and those that touch are reported") {
  const Options options{.at = {{"p", {0.5}}}, .switch_branches = true};
  const Diagram crossing =
      complete(branch(Model::parse("par p=-1\nx'=(p^2-1e-5)*x-x^2"), {"p", -1, 1.3}, options));
  CHECK(crossing.special.back().point.state[0] == near(0.24999, 1e-12));
  CHECK_THAT(warnings_of(branch(Model::parse("par p=-1\nx'=p^3*x-x^2"), {"p", -1, 1.3}, options)),
             says("cannot part"));
}

TEST_CASE("Endless folds stop with a warning") {
  const Diagram diagram =
      complete(branch(Model::parse("par e=0.1\ninit x=0.5\nx'=0.5-sin(x)-e*x"), {"e", -0.5, 1}));
  CHECK_THAT(warnings_of(diagram), says("runs off towards infinity"));
}

TEST_CASE("A mark right beside an extinction point stays on its branch") {
  const Model predator =
      Model::parse("par e=0.8\ninit x=0.6, y=1.3\nx'=x*(1-x/3)-x*y/(1+x)\ny'=e*x*y/(1+x)-0.3*y");
  const double e = 0.4 + GENERATE(1, -1) * GENERATE(1e-4, 1e-5, 1e-6, 1e-7, 1e-8);
  const Diagram diagram =
      complete(branch(predator, {"e", 0.35, GENERATE(1.0, 3.0, 30.0)}, {.at = {{"e", {e}}}}));
  const double x = 0.3 / (e - 0.3);
  CHECK(only_point(diagram, SpecialType::mark).point.state[1] - (1 - x / 3) * (1 + x) == near(0, 1e-9));
}
