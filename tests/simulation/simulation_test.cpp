#include "support.hpp"

namespace {

double final_value(const std::string& text, double until) {
  return complete(simulate(Model::parse(text), {.until = until})).final_state[0];
}

}  // namespace

TEST_CASE("The method of steps gives its polynomial, with dense output") {
  const Trajectory run = complete(simulate(Model::parse("init x=1\nx'=-delay(x,1)\naux past=delay(x,2)"),
                                           {.until = 6, .interval = 0.25}));
  const auto exact = [](double t) {
    double sum = 1;
    for (int k = 1; k <= t + 1; ++k) sum += std::pow(-(t - k + 1), k) / std::tgamma(k + 1);
    return sum;
  };
  REQUIRE(run.times.size() == 25);
  for (std::size_t row = 0; row < run.times.size(); ++row) {
    CHECK(run.values[2 * row] == Approx(exact(run.times[row])).margin(1e-8));
    CHECK(run.values[2 * row + 1] == Approx(exact(run.times[row] - 2)).margin(1e-8));
  }
}

TEST_CASE("A history may be given, and may jump at the start") {
  CHECK(final_value("x(0)=cos(t)\nx'=-delay(x,pi/2)", 10) == near(std::cos(10), 1e-7));
  CHECK(final_value("x(0)=0*t\ninit x=1\nx'=delay(x,1)", 2.5) == near(2.625, 1e-8));
}

TEST_CASE("Tiny and zero delays take no tiny steps") {
  const double delay = GENERATE(0.0, 1e-9, 1e-5, 1e-2);
  double rate = -1;
  for (int iteration = 0; iteration < 50; ++iteration) rate = -std::exp(-rate * delay);
  const Trajectory run =
      complete(simulate(Model::parse(fmt::format("x(0)=exp({}*t)\nx'=-delay(x,{})", rate, delay)),
                        {.until = 5, .interval = 5}));
  CHECK(run.final_state[0] == near(std::exp(5 * rate), 1e-7));
  CHECK(run.steps < 1000);
}

TEST_CASE("Stiff models, explicit time and jumps in the equations are handled") {
  const Trajectory stiff = complete(
      simulate(Model::parse("x(0)=cos(t)\nx'=-1e7*(x-cos(t))-sin(t)+delay(x,1)-cos(t-1)"), {.until = 10}));
  CHECK(stiff.final_state[0] == near(std::cos(10), 1e-8));
  CHECK(stiff.steps < 10'000);
  CHECK(final_value("x'=heav(t-50)*heav(50.5-t)", 100) == near(0.5, 1e-8));
  CHECK(final_value("init x=1\nx'=-sign(delay(x,1))", 5.5) == near(-0.5, 1e-7));
}

TEST_CASE("A population stays accurate however low it falls") {
  const double logarithm = final_value("y'=4*(1-exp(y(t-1)))\ninit y=log(0.5)", 30);
  CHECK(final_value("init x=0.5\nx'=4*x*(1-x(t-1))", 30) == near(std::exp(logarithm), 1e-5));
  // Here a relative accuracy cannot be had, and must not be sought.
  CHECK(complete(simulate(Model::parse("init x=1\nx'=1-(1+x)^2"), {.until = 1000, .interval = 1000})).steps <
        5000);
}

TEST_CASE("Blow-up is reported with its time") {
  const Trajectory run = simulate(Model::parse("init x=0.5\nx'=x^2"), {.until = 5});
  CHECK(!run.complete);
  CHECK(run.final_time == near(2, 1e-7));
  CHECK_THAT(warnings_of(run), says("blows up at t = "));
  CHECK(run.times.size() > 100);
}

TEST_CASE("The stored history does not grow with the time") {
  const auto stored = [](double until) {
    return complete(simulate(shipped("wright"), {.set = {{"a", 2}}, .init = {{"x", 0.1}}, .until = until}))
        .most_steps_stored;
  };
  CHECK(stored(400) < 2 * stored(40));
}

TEST_CASE("A state returns from below the smallest double, by itself or when it is fed") {
  // It falls to exp(−800).
  CHECK(final_value("init x=1, s=-40\nx'=s*x\ns'=1", 80) == near(1, 1e-7));
  const Model fed = Model::parse("init x=1, y=1, s=-1\nx'=1000*(heav(s)-x)\ny'=1000*(x-y)\ns'=1");
  CHECK(complete(simulate(fed, {.until = 2})).final_state[1] == near(1, 1e-8));
}

TEST_CASE("No pulse is stepped over, however short") {
  const auto gain = [](const std::string& text, double until) {
    return complete(simulate(Model::parse(text), {.until = until})).final_state[0];
  };
  CHECK(gain("x'=100*heav(0.01-mod(t,7))", 696) == near(100, 1e-6));
  CHECK(gain("x'=20*max(0,1-20*abs(t-300))", 1e5) == near(1, 1e-6));
  CHECK(gain("x'=heav(s-50)*heav(51-s)\ns'=1", 100) == near(1, 1e-6));
  CHECK(gain("x'=heav(sin(2*pi*s)-0.99)\ns'=1", 300) == near(300 * std::acos(0.99) / pi, 1e-6));
  CHECK(gain("x(0)=100*heav(t+0.51)*heav(-0.5-t)\nx'=x(t-1)", 1) == near(1, 1e-6));
}

TEST_CASE("No smooth pulse as wide as the samples' spacing is stepped over") {
  CHECK(final_value("x'=exp(-(y-50)^2/8)\ny'=1", 100) == near(std::sqrt(8 * pi), 1e-7));
  CHECK(final_value("x(0)=1+exp(-((t+5)/0.3)^2)\nx'=0.1*x*(1-x(t-10))", 10) ==
        near(std::exp(-0.03 * std::sqrt(pi)), 1e-7));
}

TEST_CASE("Idle states do not loosen the error of the others") {
  const auto error_with = [](const std::string& others) {
    const Model model = Model::parse("init x=1\nx'=y\ny'=-x\n" + others);
    return complete(simulate(model, {.until = 20, .tolerance = 1e-4, .interval = 20})).final_state[0] -
           std::cos(20);
  };
  CHECK(error_with("u[1..200]'=0*x\ninit u[1..200]=1") == near(error_with(""), 0.01));
}

TEST_CASE("A model that is not stiff takes long steps") {
  const Trajectory run =
      complete(simulate(Model::parse("x(0)=cos(t)\nx'=-delay(x,pi/2)"), {.until = 200 * pi, .interval = 10}));
  CHECK(run.final_state[0] == near(1, 1e-7));
  CHECK(run.steps < 3000);
}

TEST_CASE("The Oregonator has its reference value, through stiff and fast stretches") {
  // From the test set of Hairer and Wanner.
  const Trajectory run = complete(simulate(shipped("oregonator"), {.until = 360, .interval = 360}));
  CHECK(run.final_state[1] == near(1228.178521549917, 1e-7));
  CHECK(run.steps < 6000);
}

TEST_CASE("Long steps do not damp a fast instability") {
  // The mode's roots reach 120 ± 834i.
  const Model model = Model::parse("s'=(1-s)/3\nx'=1-1000*x-2000*s*x(t-0.003)-x^3");
  const Trajectory run = complete(simulate(model, {.until = 8, .tolerance = 1e-5, .interval = 8}));
  CHECK(std::abs(run.extremes[1].back()[1]) > 10);
}

TEST_CASE("A run that ends on an unstable equilibrium says so") {
  const auto warnings = [](double coupling) {
    return warnings_of(complete(simulate(
        Model::parse(fmt::format("init x=1, y=1\nx'=-x-{0}*y\ny'=-y-{0}*x", coupling)), {.until = 30})));
  };
  CHECK_THAT(warnings(2), says("unstable equilibrium, with the root 1;"));
  CHECK(warnings(0.5).empty());
}

TEST_CASE("The extremes of a long run miss no spike") {
  const Trajectory run = complete(simulate(
      shipped("hutchinson"),
      {.set = {{"r", 5}}, .init = {{"x", 0.1}}, .until = 40'000, .tolerance = 1e-6, .interval = 1000}));
  const std::vector<PlanePoint>& extremes = run.extremes.at(0);
  REQUIRE(extremes.size() == 2000);
  for (std::size_t k = 10; k < extremes.size(); k += 2) {
    const auto [low, high] = std::minmax(extremes[k][1], extremes[k + 1][1]);
    REQUIRE(low == near(2.3191034e-60, 1e-5));
    REQUIRE(high == near(54.7832325, 1e-6));
  }
}

TEST_CASE("A state that has underflowed takes up an inflow that rises from below the smallest double") {
  const double exact = 0.221481556;  // The convolution of the pulse with exp(−t) − exp(−2t), by quadrature.
  CHECK(final_value("init c=1\nc'=-2*c+g\ng'=-g+exp(-(t-400)^2)", 402) == near(exact, 1e-7));
  CHECK(final_value("init x=1\nq'=x\nx'=-1e5*(x-y)\ny'=-y+exp(-(t-50)^2)", 100) ==
        near(std::sqrt(pi) + 1e-5, 1e-7));
}
