#include "hopfline/expression/evaluator.hpp"
#include "support.hpp"

namespace {

/// The right-hand sides at the start values.
std::vector<double> rates(const std::string& text) {
  const Model model = Model::parse(text);
  const detail::ModelData& data = model.data();
  const detail::Tape tape(data, data.equations, {});
  detail::Evaluator evaluator(tape, data.parameter_values());
  evaluator.set_constant_history(detail::evaluate(data.graph, data.starts, data.parameter_values()).data());
  REQUIRE(evaluator.run_outputs());
  std::vector<double> values;
  for (std::size_t row = 0; row < data.states.size(); ++row) values.push_back(evaluator.output(row));
  return values;
}

double value_of(const std::string& formula) { return rates("x'=" + formula)[0]; }

std::string warnings_for(const std::string& text) {
  return fmt::format("{}", fmt::join(Model::parse(text).data().messages.warnings(), "\n"));
}

}  // namespace

TEST_CASE("Operators have XPPAUT's precedence") {
  const auto [formula, expected] = GENERATE(table<std::string, double>({{"-2^2", -4},
                                                                        {"2^3^2", 64},
                                                                        {"2*3>4", 0},
                                                                        {"(2*3)>4", 1},
                                                                        {"2^-1", 0.5},
                                                                        {"3*-2", -6},
                                                                        {"2**3", 8},
                                                                        {"8/4/2", 1},
                                                                        {"1-2-3", -4},
                                                                        {"1<2&3<2", 0},
                                                                        {"1<2|3<2", 1},
                                                                        {"2 − 3·4 × 2", -22},
                                                                        {"if(1>=1)then(5)else(6)", 5},
                                                                        {"mod(-1,3)", 2},
                                                                        {"flr(-0.5)", -1},
                                                                        {"heav(0)+sign(-3)", 0},
                                                                        {"min(1,2)+max(1,2)", 3},
                                                                        {"pow(4,.5)", 2},
                                                                        {"sech(0)", 1},
                                                                        {"1E2+1.e-1*0", 100},
                                                                        {"ln(exp(2))-log(1)", 2},
                                                                        {"log10(1000)", 3},
                                                                        {"sum(1,4)of(i'^2)", 30},
                                                                        {"cos(PI)", -1}}));
  INFO(formula);
  CHECK(value_of(formula) == near(expected, 1e-15));
}

TEST_CASE("A reading that differs from the usual one gets a warning") {
  CHECK_THAT(warnings_for("x'=2^3^2"), says("model:1:7: as in XPPAUT, powers group from the left"));
  CHECK_THAT(warnings_for("x'=2*3>4"), says("comparison"));
  CHECK_THAT(warnings_for("x'=x>1+2"), says("comparison"));
  CHECK_THAT(warnings_for("par a=1, b=2*a\nx'=b"), says("!b"));
  CHECK_THAT(warnings_for("par a=1 days\nx'=a"), says("'days'"));
  CHECK_THAT(warnings_for("par E=1\nx'=e^x"), says("'e' is not declared, and is read as 'E'"));
  CHECK_THAT(warnings_for("S'=-s*S"), says("'s' is not declared"));
  CHECK_THAT(warnings_for("g(t)=x^2\nx'=-g(t-1)"), says("write x(t)"));
  CHECK_THAT(warnings_for("N0=90\nN'=-N"), says("init N="));
  CHECK(warnings_for("x'=(2^3)^2+2*(x>1)+(x>0&x<1)+(x^2>1)").empty());
}

TEST_CASE("Declarations take every spelling") {
  CHECK(rates("p a=1 b=2,c\nparam e = 1/4; f=-1\nx'=a+b+c+e+f")[0] == 2.25);
  CHECK(rates("p = 3\nd = 4\nn k=2\nnum m=1\ndx/dt=p*d+k+m\nd\nx'=anything (")[0] == 15);
  CHECK(rates("init x=1\ni x=2\nx(0)=3\nx'(t)=x")[0] == 3);
  CHECK(rates("x(0)=2+t\ndx(t)/dt=x")[0] == 2);
  CHECK(rates("x'=f(b,1)\nf(a,x)=a-x+c\nc=2*e\n!b=2*a\ne=1\npar a=5")[0] == 11);
  CHECK(rates("\" note\nx'=1+\\\n 2 # comment\nset s {a=1}\nb x-x'\nonly x\n@ xp=t, meth=cvode total=5")[0] ==
        3);
  CHECK(rates("par A=1, a=2, Gamma=4\ninit T=8\nT'=A+a+gamma+T")[0] == 15);
  CHECK(rates("par µ=2, r₁=3\nx′=μ*r1")[0] == 6);
}

TEST_CASE("Arrays expand as text") {
  CHECK(rates("par k[1..3]=[j*2]\ninit u[1..3]=[j]\nu1'=k1\nu[2..3]'=k[j]*u[j-1]+[j-4]") ==
        std::vector<double>{2, 2, 11});
  CHECK(Model::parse("%[0..1]\nv[j]'=1\nw[j]'=2\n%").states() ==
        std::vector<std::string>{"v0", "w0", "v1", "w1"});
  CHECK(rates("init u[0..2]=[j+1]\nu[0..2]'=sum(0,2)of(i'*shift(u0,i'))")[0] == 8);
}

TEST_CASE("All ways to write a delay give the same roots") {
  const std::string equation =
      GENERATE(as<std::string>(), "x'=-2*x(t-a-b)", "x'=-2*x(t - (a+b))", "x'=delay(-2*x,a+b)",
               "y=delay(x,a)\nx'=-2*delay(y,b)", "f(u)=delay(u,c)\n!c=a+b\nx'=-2*f(x)");
  const RootsResult result =
      complete(roots(Model::parse(fmt::format("par a=0.5, b={}\n{}", pi / 4 - 0.5, equation))));
  CHECK(std::abs(result.roots[0].value - std::complex(0.0, 2.0)) < 1e-13);
}

TEST_CASE("A delay is named by its value in the parameters") {
  const RootsResult result = roots(
      Model::parse("par a=1, b=2\nf(u)=delay(x,u)\ng(t)=x(t-1)\nx'=-f(2*a)-x(t-a-b)-g(t-2)-f(a/(a+b))"));
  std::vector<std::string> names;
  for (const NamedValue& delay : result.delays) names.push_back(delay.name);
  CHECK_THAT(names, Catch::Matchers::UnorderedEquals(std::vector<std::string>{"2*a", "a+b", "3", "a/(a+b)"}));
}

TEST_CASE("Mistakes and unsupported constructs are named with their place") {
  const auto [text, message] = GENERATE(table<std::string, std::string>(
      {{"par gamma=1\nx'=-gama*x", "model:2:5: unknown name 'gama'; did you mean 'gamma'?"},
       {"x'=1+\\\n  sine(x)", "model:2:3: unknown function 'sine'; did you mean 'sin'?"},
       {"par a=0,5\nx'=a", "model:1:8: a decimal comma is not read; write 0.5"},
       {"x'=0,5*x", "write 0.5"},
       {"x'=2x", "write 2*x"},
       {"par a=2x\nx'=a", "write 2*x"},
       {"x'=(1+x)(1-x)", "write )*("},
       {"par r=1\nx'=r(1-x)", "write r*(...)"},
       {"x'=(1+x", "expected ')'"},
       {"x'=x²", "x^2"},
       {"x'=1e999", "out of range"},
       {"par a=1/0\nx'=a", "not a finite number"},
       {"a=b\nb=a\nx'=a", "cycle"},
       {"f(u)=f(u)\nx'=f(x)", "cycle"},
       {"par a=1\npar a=2\nx'=a", "model:2:5: 'a' is already declared on line 1"},
       {"par Ab=1, aB=2\nx'=ab", "could be 'Ab' or 'aB'"},
       {"init y=1\nx'=1", "'y', which is not a state"},
       {"!a=x\nx'=a", "depends on a state"},
       {"u[0..2]'=u[j-1]", "negative"},
       {"x'=sin(x,1)", "takes 1"},
       {"", "no equation"},
       {"x'=\x1b", "control character"},
       {"x'=int{exp(-t)#x}", "Volterra"},
       {"x'=int[.5]{1#x}", "Volterra"},
       {"volt u=1", "volterra"},
       {"table w % 3 0 1 t", "'table'"},
       {"special k=conv(even,3,1,w,u)", "'special'"},
       {"global 1 x {x=0}", "'global'"},
       {"export {x} {y}", "'export'"},
       {"x'=1\nwiener w", "model:2:1: 'wiener'"},
       {"markov z 2", "'markov'"},
       {"x'=ran(1)", "'ran'"},
       {"x'=normal(0,1)", "'normal'"},
       {"0=x-1", "algebraic"},
       {"x'=del_shft(x,0,1)", "'del_shft'"},
       {"options a.opt", "'options'"},
       {"x''=-x''(t-1)", "neutral"},
       {"x'=-delay(x',1)", "neutral"},
       {"par a=1\nx'=a'", "'a' is not a state"},
       {"x'=integral(x,t,0,1)", "another name"},
       {"m*x''=-x", "alone on the left"},
       {"b*x'=-x", "alone on the left"},
       {"d^2x/dt^2=-x", "x'' = "},
       {"x'=integral(x(t-s),s,0,inf)", "gamma_delay"},
       {"x'=integral(x,0,1)", "integral(F, s, LO, HI)"},
       {"x'=gamma_delay(x,1)", "gamma_delay(F, MEAN, SHAPE)"},
       {"x'=gamma_delay(x,x,2)", "cannot depend on a state"},
       {"x'=int{exp(-t)#x}", "integral(K(s)*delay(F, s), s, 0, T)"},
       {"x(t+1)=x", "map"},
       {"x'=x\n@ meth=discrete", "map"},
       {"#include a.ode", "#include"}}));
  INFO(text);
  CHECK_THROWS_WITH(Model::parse(text), says(message));
}

TEST_CASE("Only what the equations reach is judged") {
  const Model model = Model::parse("x'=-x\nunused=ran(1)\naux noise=ran(1)\naux wave=sin(t)");
  CHECK_THAT(warnings_of(complete(roots(model))), says("the column 'noise' is left out"));
}

TEST_CASE("As in XPPAUT, a later init moves the value at time 0 and leaves the history") {
  CHECK(complete(simulate(Model::parse("x(0)=2\ninit x=5\nx'=-delay(x,1)"), {.until = 1})).final_state[0] ==
        near(3, 1e-8));
  CHECK(complete(simulate(Model::parse("init x=5\nx(0)=2\nx'=-delay(x,1)"), {.until = 0.5})).final_state[0] ==
        near(1, 1e-8));
}

TEST_CASE("Where XPPAUT reads a text otherwise, a warning says so") {
  const auto [text, value, warning] = GENERATE(table<std::string, double, std::string>(
      {{"x(0)=cos(t)\nx'=1", 2, "XPPAUT would not evaluate"},
       {"x(0)=2+sin(t)\nx'=1", 3, ""},
       {"par A=5\nf(a)=a+A\nx'=f(1)", 6, "would read the argument 'a'"},
       {"x'=mod(5,-3)", -1, "XPPAUT gives 2"},
       {"x'=mod(-5,3)", 1, ""},
       {"x'=flr(log10(1000))", 3, ""},
       {"x'=1\n@ dt=-0.01", 1, "runs time backwards"}}));
  INFO(text);
  const Trajectory run = complete(simulate(Model::parse(text), {.until = 1}));
  CHECK(run.final_state[0] == near(value, 1e-9));
  CHECK(run.warnings.size() == std::size_t{!warning.empty()});
  CHECK_THAT(warnings_of(run), says(warning));
}

TEST_CASE("A map is refused under its number too") {
  CHECK_THROWS_WITH(Model::parse("x'=x/2\n@ meth=0"), says("model:2:3") && says("a map"));
}

TEST_CASE("Numbers are read exactly") {
  Random random(5);
  for (int trial = 0; trial < 200; ++trial) {
    const double value = random.signed_size(1, 2) * std::pow(10, random.uniform(-320, 300));
    REQUIRE(Model::parse(fmt::format("par a={}\nx'=a", value)).parameters()[0].value == value);
  }
  CHECK_THROWS_WITH(Model::parse("x'=1e999"), says("out of range"));
}
