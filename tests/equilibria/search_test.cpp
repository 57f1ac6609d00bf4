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
  CHECK_THAT(warnings_of(complete(equilibria(Model::parse("x'=sin(x)")))),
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
  CHECK_THAT(warnings_of(immunity), says("s + i, together with what is in transit") && !says("Replace"));
  CHECK(complete(roots(Model::parse("init x=1e-3\nx'=x(t-1)/(1+x(t-1)^10)-x"))).unstable == 0);
  const EquilibriaResult line = equilibria(Model::parse("s'=-s*i\ni'=s*i-i"), {.box = {{"", 0, 2}}});
  CHECK(!line.complete);
  CHECK_THAT(warnings_of(line), says("not isolated"));
}
