#include <complex>
#include <functional>

#include "hopfline/expression/jets.hpp"
#include "support.hpp"

namespace {

using Complex = std::complex<double>;
using Function = Complex (*)(Complex);

/// A Taylor coefficient by Cauchy's integral, which shares nothing with our recurrences.
double cauchy_coefficient(Function function, double x, int order) {
  constexpr int points = 64;
  constexpr double radius = 0.2;
  Complex sum = 0;
  for (int k = 0; k < points; ++k) {
    const Complex offset = std::polar(radius, 2 * pi * k / points);
    sum += function(x + offset) / std::pow(offset, order);
  }
  return sum.real() / points;
}

Complex erf_series(Complex z) {
  Complex sum = 0;
  Complex term = z;
  for (int k = 0; k < 40; ++k, term *= -z * z / (1.0 * k)) sum += term / (2.0 * k + 1);
  return 2 * std::numbers::inv_sqrtpi * sum;
}

}  // namespace

TEST_CASE("Derivatives up to the fifth are exact for every function") {
  const std::vector<std::pair<std::string, Function>> cases = {
      {"exp(x)/(1+x)-x^3", [](Complex z) { return std::exp(z) / (1.0 + z) - z * z * z; }},
      {"log(x)*sqrt(x)", [](Complex z) { return std::log(z) * std::sqrt(z); }},
      {"sin(x)+cos(2*x)*tan(x)", [](Complex z) { return std::sin(z) + std::cos(2.0 * z) * std::tan(z); }},
      {"asin(x)*acos(x)+atan(x)", [](Complex z) { return std::asin(z) * std::acos(z) + std::atan(z); }},
      {"sinh(x)*cosh(x)+tanh(x)", [](Complex z) { return std::sinh(z) * std::cosh(z) + std::tanh(z); }},
      {"asinh(x)+acosh(1+x)*atanh(x)",
       [](Complex z) { return std::asinh(z) + std::acosh(1.0 + z) * std::atanh(z); }},
      {"x^2.5+x^x+2^x+x^7",
       [](Complex z) { return std::pow(z, 2.5) + std::pow(z, z) + std::pow(2.0, z) + std::pow(z, 7); }},
      {"erf(x)-2*erfc(x)", [](Complex z) { return 3.0 * erf_series(z) - 2.0; }},
      {"atan2(x^2,1+x)", [](Complex z) { return std::atan(z * z / (1.0 + z)); }},
      {"abs(-x)^5+max(x^6,0)+flr(x)", [](Complex z) { return std::pow(z, 5) + std::pow(z, 6); }},
      {"if(x>1)then(sqrt(x-1))else(exp(x))", [](Complex z) { return std::exp(z); }}};
  constexpr double x = 0.45;
  for (const auto& [formula, function] : cases) {
    INFO(formula);
    const Model model = Model::parse("x'=" + formula);
    const detail::Tape tape(model.data(), model.data().equations, {});
    detail::Evaluator evaluator(tape, {});
    evaluator.slot(0) = x;
    REQUIRE(evaluator.run_with_derivatives());
    CHECK(evaluator.jacobian(0) == near(cauchy_coefficient(function, x, 1), 1e-12));
    detail::JetEvaluator jets(tape, detail::Monomials({detail::Exponents{5}}));
    *jets[0] = 1;
    jets.run(evaluator, false);
    for (int order = 1; order <= 5; ++order)
      CHECK(jets[tape.outputs[0]][order - 1].real() == near(cauchy_coefficient(function, x, order), 1e-9));
  }
}

TEST_CASE("A value that is not finite is traced to its place") {
  const RootsResult result = roots(Model::parse("par a=0\nx'=1+x^2+a/(a*a)"));
  CHECK(!result.complete);
  CHECK_THAT(warnings_of(result), says("model:2:11: the value is not finite here: 0/0"));
}
