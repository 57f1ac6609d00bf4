#include "hopfline/expression/evaluator.hpp"
#include "hopfline/expression/model_data.hpp"
#include "hopfline/problem/coordinates.hpp"
#include "support.hpp"

namespace {

/// The rate of ln x, from ln x now and a delay ago, and ln y.
double logarithmic_rate(const std::string& formula, double now, double before, double other,
                        bool is_rewritten) {
  const Model model = Model::parse("par n=2.5\nx'=" + formula + "\ny'=-y");
  const detail::Coordinates coordinates(model.data(), {}, detail::Vector::Constant(2, is_rewritten ? 2 : 0));
  detail::Evaluator equations(coordinates.tape, model.data().parameter_values());
  for (std::size_t slot = 0; slot < coordinates.tape.slots.size(); ++slot) {
    const double logarithm = std::array{now, other, before}.at(slot);
    equations.slot(slot) = is_rewritten ? logarithm - std::log(2) : std::exp(logarithm);
  }
  REQUIRE(equations.run_with_derivatives());
  return equations.output(0) / (is_rewritten ? 1 : std::exp(now));
}

}  // namespace

TEST_CASE("An equation in logarithms is the equation divided by its state") {
  const std::string formula = GENERATE("x*(1-x(t-1))-x*y/(x+2*y)", "0.1+x(t-1)^n/(1+x(t-1)^n)-3*x",
                                       "y*(1-exp(-2*x))+log(1+x*y)-tanh(x(t-1))", "-x*log(x/3)+sqrt(x*y)",
                                       "max(x-y,0)-min(x,x(t-1))+abs(x*y-x)", "2*(x(t-1)*exp(-x(t-1))-x)",
                                       "x*(1-x/y)+sin(x)*cos(y)+x^y");
  INFO(formula);
  Random random(5);
  for (int trial = 0; trial < 10; ++trial) {
    const std::array<double, 3> at = {random.uniform(-3, 1), random.uniform(-3, 1), random.uniform(-3, 1)};
    CHECK(logarithmic_rate(formula, at[0], at[1], at[2], true) ==
          Approx(logarithmic_rate(formula, at[0], at[1], at[2], false)).epsilon(1e-11).margin(1e-12));
  }
}

TEST_CASE("An equation in logarithms has its limit where the states underflow") {
  const auto rate = [](const std::string& formula) {
    return logarithmic_rate(formula, -2000, -1999, -2000, true);
  };
  CHECK(rate("x*(3-x(t-1))") == near(3, 1e-12));
  CHECK(rate("2*x(t-1)/(1+x(t-1)^n)-x") == near(2 * std::numbers::e - 1, 1e-12));
  CHECK(rate("x*y/(x+3*y)") == near(0.25, 1e-12));
  CHECK(rate("1-exp(-2*x)") == near(2, 1e-12));
  CHECK(rate("log(1+3*x)+tanh(y)") == near(4, 1e-12));
  CHECK(rate("heav(-n)-x") == near(-1, 1e-12));
}
