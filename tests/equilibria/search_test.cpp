#include "support.hpp"

TEST_CASE("Random Lotka-Volterra systems have one equilibrium for each feasible set of species") {
  Random random(GENERATE(range(1U, 6U)));
  // With a triangular interaction matrix, each set's equilibrium follows by substitution.
  constexpr std::size_t species = 5;
  std::array<std::array<double, species>, species> effect{};
  std::string text;
  for (std::size_t i = 0; i < species; ++i) {
    text += fmt::format("x{0}'=x{0}*(1-delay(x{0},0.5)", i);
    for (std::size_t j = 0; j < i; ++j)
      text += fmt::format("-{}*x{}", effect[i][j] = random.uniform(-0.5, 1), j);
    text += ")\n";
  }
  std::size_t feasible = 0;
  for (unsigned present = 0; present < 1U << species; ++present) {
    std::array<double, species> x{};
    for (std::size_t i = 0; i < species; ++i) {
      if ((present >> i & 1U) != 0) x[i] = 1 - std::inner_product(x.begin(), x.end(), effect[i].begin(), 0.0);
    }
    feasible += std::size_t{*std::min_element(x.begin(), x.end()) >= 0};
  }
  CHECK(complete(equilibria(Model::parse(text), {.box = {{"", 0, 20}}})).equilibria.size() == feasible);
}

TEST_CASE("Equilibria of very different sizes, and a double one, are each found once") {
  const EquilibriaResult spread =
      complete(equilibria(Model::parse("x'=-x*(x-1e-7)*(x-1)*(x-1e8)"), {.box = {{"", 0, 1e9}}}));
  REQUIRE(spread.equilibria.size() == 4);
  CHECK(spread.equilibria[1].state[0] == near(1e-7, 1e-12));
  CHECK(complete(equilibria(Model::parse("x'=(x-1)^2*(2-x)"), {.box = {{"", 0, 5}}})).equilibria.size() == 2);
}

TEST_CASE("Without a box, one is chosen that suits the model") {
  const EquilibriaResult populations = complete(equilibria(shipped("subsidy_refuge")));
  CHECK(populations.box[0].low == 0);
  CHECK(populations.equilibria.size() == 4);
  CHECK(complete(equilibria(shipped("two_neurons"), {.set = {{"a21", 3}}})).equilibria.size() == 3);
}

TEST_CASE("The chosen box grows to hold equilibria far from the start values") {
  const EquilibriaResult flies =
      complete(equilibria(Model::parse("init N=1\nN'=8*N(t-1)*exp(-N(t-1)/1e5)-N")));
  REQUIRE(flies.equilibria.size() == 2);
  CHECK(flies.equilibria[1].state[0] == near(1e5 * std::log(8), 1e-12));
  CHECK(flies.box[0].high > flies.equilibria[1].state[0]);
  const Model toggle = Model::parse("init u=20, v=0\nu'=20/(1+v^8)-u\nv'=20/(1+u^8)-v");
  CHECK(complete(equilibria(toggle)).equilibria.size() == 3);
  CHECK_THAT(warnings_of(complete(equilibria(Model::parse("x'=sin(1.1*x)")))),
             says("many more equilibria outside"));
}

TEST_CASE("A poor start leads to the equilibrium with every species") {
  const double start = GENERATE(0.01, 1.0, 3.0);
  const RootsResult result =
      complete(roots(shipped("intraguild_refuge"), {.init = {{"x", start}, {"y", start}, {"z", start}}}));
  CHECK(result.state[0] == near(0.06315365902213, 1e-11));
}

TEST_CASE("Equilibria that are not isolated are named as such") {
  const RootsResult conserved =
      roots(Model::parse("init a=1, b=2\na'=-2*a^2+2*delay(b,1)\nb'=a^2-delay(b,1)"));
  CHECK(!conserved.complete);
  CHECK_THAT(warnings_of(conserved),
             says("0.5*a + b is conserved") && says("`b = total - 0.5*a` and `par total=2.5`"));
  const RootsResult immunity = roots(Model::parse("init s=1, i=1\ns'=i(t-9)-s*i\ni'=s*i-i"));
  CHECK(!immunity.complete);
  CHECK_THAT(warnings_of(immunity), says("s + i, together with what is in transit") &&
                                        says("s = total - i - integral(delay(F, s), s, 0,"));
  CHECK(complete(roots(Model::parse("init x=1e-3\nx'=x(t-1)/(1+x(t-1)^10)-x"))).unstable == 0);
  const EquilibriaResult line = equilibria(Model::parse("s'=-s*i\ni'=s*i-i"), {.box = {{"", 0, 2}}});
  CHECK(!line.complete);
  CHECK_THAT(warnings_of(line), says("not isolated"));
}

TEST_CASE("No equilibrium is invented far out, where a Newton step is small beside the state") {
  const Model model = Model::parse(
      GENERATE("x'=1.5-sin(1.1*x)", "x'=v\nv'=1.2-v-sin(x)", "init x=1\nx'=1-x/(1+x)", "x'=1-tanh(x)"));
  CHECK_THAT(warnings_of(roots(model)), says("no equilibrium was found"));
  CHECK(complete(equilibria(model)).equilibria.empty());
}

TEST_CASE("An equilibrium that runs off to infinity is not carried there") {
  const Model model = Model::parse("par a=0.5\ninit x=1\nx'=a-x/(1+x)");
  CHECK_THAT(warnings_of(roots(model, {.set = {{"a", 1}}})), says("no equilibrium was found"));
}

TEST_CASE("A fast reaction does not hide the slow equations") {
  // Every equilibrium has y = 14x/3, and there are three.
  const Model reactor = Model::parse("init x=0.2, y=1\nrate=0.1*(1-x)*exp(y)\nx'=rate-x\ny'=14*rate-3*y");
  const EquilibriaResult all = complete(equilibria(reactor, {.box = {{"x", 0, 1}, {"y", 0, 100}}}));
  CHECK(all.equilibria.size() == 3);
  const RootsResult hot = complete(roots(reactor, {.init = {{"x", 1}, {"y", 90}}}));
  CHECK(hot.state[1] == near(14 * hot.state[0] / 3, 1e-12));
}

TEST_CASE("The equilibria of a phase are given for one turn") {
  const double period = GENERATE(2 * pi, 1.0);
  const Model loop = Model::parse(fmt::format("par w=0.5\np'=w-sin(2*pi/{}*p(t-0.1))", period));
  const EquilibriaResult result = complete(equilibria(loop));
  CHECK_THAT(warnings_of(result), says("periodic in p"));
  REQUIRE(result.equilibria.size() == 2);
  CHECK(result.equilibria[1].state[0] == near(5 * period / 12, 1e-12));
  CHECK(points_of(complete(branch(loop, {"w", -2, 2})), SpecialType::fold).size() == 2);
  CHECK(complete(equilibria(loop, {.box = {{"", 0, 3 * period}}})).equilibria.size() == 6);
}

TEST_CASE("Each of three weakly coupled switches has its three states, however steep it is") {
  const Model switches = Model::parse(
      "f(u)=tanh(200*u)\nx'=-x+f(x-0.2)+0.1*tanh(y(t-1))\ny'=-y+f(y+0.2)+0.1*tanh(z(t-1))\nz'=-z+f(z+0.15)+0."
      "1*tanh(x(t-1))");
  CHECK(complete(equilibria(switches)).equilibria.size() == 27);
}

TEST_CASE("A multiple equilibrium is listed once, though rounding scatters it") {
  const EquilibriaResult triple =
      complete(equilibria(Model::parse("init x=1\nx'=tanh(x(t-1))-x"), {.box = {{"", -2, 2}}}));
  REQUIRE(triple.equilibria.size() == 1);
  CHECK(triple.equilibria[0].state[0] == 0);
  CHECK(complete(equilibria(Model::parse("x'=1-cos(x)"), {.box = {{"", -7, 7}}})).equilibria.size() == 3);
}

TEST_CASE("States of very different scales do not make a conserved total") {
  const Model chain = Model::parse("par g=1\nx'=-x-g*1e-7*tanh(w/1e8)\ny'=1e5*x-y\nz'=1e5*y-z\nw'=1e5*z-w");
  CHECK(only_point(complete(branch(chain, {"g", 0, 5})), SpecialType::hopf).point.parameters[0] ==
        near(4, 1e-10));
}

TEST_CASE("A start with every species leads to coexistence, and that warning comes first") {
  const Model model = Model::parse(
      "par tau=0.5, K=100\ninit x=5, y=5\nx'=3*x*(1-x/K)-x*y/(x+2)-0.02*x\ny'=2*y*(1-y(t-tau)/(x(t-tau)+2))");
  const Diagram diagram = complete(branch(model, {"tau", 0, 3}));
  CHECK(diagram.branches.at(0).points[0].state[0] == near(66, 1e-12));
  const Diagram with_others = branch(Model::parse("par a=0.5\ninit x=30\nx'=x*(a-x/(1+x))"), {"a", 0.2, 2});
  REQUIRE(with_others.warnings.size() == 2);
  CHECK_THAT(with_others.warnings[0], says("with every species"));
}

TEST_CASE("A start that is small beside the model's sizes is close to an equilibrium at zero") {
  const double unit = GENERATE(1e-9, 1.0, 1e9);
  const RootsResult result =
      complete(roots(Model::parse(fmt::format("init x=0.001*{0}\nx'=-x+2*{0}*tanh(x(t-1)/{0})", unit))));
  CHECK(result.state[0] == 0);
  CHECK(result.warnings.empty());
}

TEST_CASE("A continuous symmetry is named, with how to remove it") {
  const Model laser = Model::parse(
      "par k=0.1\ninit "
      "x=1\nx'=N*(x-4*y)+k*(x(t-9)+y(t-9))\ny'=N*(y+4*x)+k*(y(t-9)-x(t-9))\nN'=(1-N-(1+2*N)*(x^2+y^2))/100");
  CHECK_THAT(warnings_of(branch(laser, {"k", 0.01, 0.2})),
             says("a rotation of (x, y)") && says("To remove it"));
  CHECK_THAT(warnings_of(equilibria(laser)), says("a rotation of (x, y)"));
  const Diagram phases =
      branch(Model::parse("par k=1\na'=0.2+k*sin(b(t-1)-a)\nb'=0.3+2*k*sin(a(t-1)-b)"), {"k", 0.5, 2});
  CHECK(!phases.complete);
  CHECK_THAT(warnings_of(phases), says("a shift of (a, b)"));
  // The origin of a normal form is isolated, and is what its start values mean.
  CHECK(branch(Model::parse("par m=-1\nx'=m*x-y-x*(x^2+y^2)\ny'=m*y+x-y*(x^2+y^2)"), {"m", -1, 1})
            .warnings.empty());
}

TEST_CASE("States that enter only through products or from downstream get sizes that fit") {
  const double unit = GENERATE(1e-20, 1.0, 1e20);
  const Model lorenz =
      Model::parse(fmt::format("par r=28\nz=w/{0}\nx'=10*(y-x)\ny'=x*(r-z)-y\nw'={0}*(x*y-8/3*z)", unit));
  CHECK(complete(equilibria(lorenz)).equilibria.size() == 3);
  const Model chain = Model::parse(fmt::format("par a=1\nx'=-a*x(t-1)*(1+x)\ny'=x-y\nz'={}*y^2-z", unit));
  CHECK(only_point(complete(branch(chain, {"a", 1, 2})), SpecialType::hopf).criticality ==
        Criticality::supercritical);
}

TEST_CASE("A start beside a pitchfork point takes the main branch") {
  const Diagram diagram =
      complete(branch(Model::parse("par a=1\ninit x=0.1\nx'=-x+a*tanh(x(t-1))"), {"a", -3, 3}));
  REQUIRE(diagram.stable.size() == 1);
  // There a = 1 / cos ω, with tan ω = −ω.
  CHECK(diagram.stable[0].low == near(-2.261826334, 1e-9));
  CHECK(diagram.stable[0].high == near(1, 1e-9));
}

TEST_CASE("A small inoculum is told of the equilibrium at which it takes hold") {
  const RootsResult result =
      complete(roots(Model::parse("init s=1, i=1e-6\ns'=1-s-2*s*i\ni'=2*s(t-1)*i(t-1)-i")));
  CHECK(result.state[1] == 0);
  CHECK_THAT(warnings_of(result), says("such as (s = 0.5, i = 0.5)"));
}

TEST_CASE("A model that keeps only small states positive is searched at negative ones too") {
  // x = 20 sin x has a solution at 0, and five on each side.
  CHECK(complete(equilibria(Model::parse("init x=1.5\nx'=-x+20*sin(x(t-1))"))).equilibria.size() == 11);
}

TEST_CASE("The list of critical delays says when rounding may hide one") {
  const auto with_rate = [](double rate) {
    return warnings_of(roots(Model::parse("par tau=1, e=1\nx'=-2*y(t-tau)-x\ny'=(z-y)/e\nz'=(x-z)/e"),
                             {.set = {{"e", 1 / rate}}}));
  };
  CHECK_THAT(with_rate(1), !says("critical delay"));
  CHECK_THAT(with_rate(1e9), says("may hide a critical delay"));
}
