#include "support.hpp"

namespace {

ForcingPeriod period_of(const std::string& forcing, const std::string& more = "") {
  const Model model = Model::parse(fmt::format("par a=1, w=3, L=2\nx'=-a*x+{}\n{}", forcing, more));
  return complete(branch(model, {"a", 1, 2})).forcing.value_or(ForcingPeriod{});
}

}  // namespace

TEST_CASE("The period of a forcing is the least one that its formulas have") {
  const std::vector<std::pair<std::string, double>> cases = {{"cos(t)", 2 * pi},
                                                             {"sin(w*t+1)", 2 * pi / 3},
                                                             {"cos(2*pi*(t-0.3)/L)", 2},
                                                             {"cos(2*t)+sin(3*t)", 2 * pi},
                                                             {"cos(w*t)*cos(1.5*w*t)", 4 * pi / 3},
                                                             {"sin(t)^2", pi},
                                                             {"abs(sin(pi*t))", 1},
                                                             {"heav(0.5-mod(t,L))", 2},
                                                             {"t/L-floor(t/L)", 2},
                                                             {"exp(delay(cos(t),L))", 2 * pi}};
  for (const auto& [forcing, expected] : cases) {
    INFO(forcing);
    CHECK(period_of(forcing).value == near(expected, 1e-14));
  }
  CHECK(period_of("cos(2*pi*t/L)").formula == "L");
}

TEST_CASE("A pulse of any length keeps its whole period") {
  Random random(3);
  for (int round = 0; round < 100; ++round) {
    const double on = std::pow(10, random.uniform(-4, 0.2));
    INFO(on);
    CHECK(period_of(fmt::format("heav({}-mod(t,L))", on)).value == 2);
  }
  CHECK(period_of("heav(0.2-mod(t,L))+heav(0.2001-mod(t+1,L))").value == 2);
  CHECK(period_of("heav(0.2-mod(t,L))+heav(0.2-mod(t+1,L))").value == 1);
  CHECK(period_of("sin(t)^2+cos(t)^2").value == near(2 * pi, 1e-14));
}

TEST_CASE("A declared period overrides the one found, and is checked") {
  CHECK(period_of("cos(w*t)", "@ period=4*pi/w").value == near(4 * pi / 3, 1e-14));
  CHECK_THROWS_WITH(period_of("cos(w*t)", "@ period=pi/w"), says("model:3:") && says("do not repeat"));
  CHECK_THROWS_WITH(period_of("cos(t)", "@ period=-2*pi"), says("model:3:") && says("positive"));
  CHECK_THROWS_WITH(period_of("cos(t)", "@ period=year"), says("model:3:") && says("year"));
}

TEST_CASE("A file with any text after `@ period=` still runs where no period is needed") {
  for (const std::string value : {"year", "1+", "x", ""}) {
    const Model model = Model::parse("x'=cos(t)\n@ total=1, period=" + value);
    CHECK(complete(simulate(model)).final_state.at(0) == near(std::sin(1), 1e-7));
  }
}

TEST_CASE("A forcing without a period is refused, with its place and its frequencies") {
  CHECK_THROWS_WITH(period_of("cos(t)+cos(sqrt(2)*t)"),
                    says("model:2:") && says("no common period") && says("1.414213562"));
  CHECK_THROWS_WITH(period_of("cos(t)+cos(a*t)"), says("as the parameters vary"));
  CHECK_THROWS_WITH(period_of("exp(-t)"), says("model:2:") && says("no period"));
  CHECK_THROWS_WITH(period_of("sin(t^2)"), says("no period"));
  CHECK_THROWS_WITH(period_of("sin((L-2)*t)"), says("frequency is zero"));
  CHECK_THROWS_WITH(roots(shipped("mathieu")), says("autonomous"));
}
