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

TEST_CASE("A slow decay is not taken for an orbit") {
  // The Hopf point is at 0.1911.
  const SweepPoint point =
      complete(sweep(shipped("intraguild_refuge"), {"tau", 0.1, 0.19}, {.min_points = 2})).points[1];
  CHECK((!point.settled || point.maxima == point.minima));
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

TEST_CASE("A sweep shows Mackey and Glass's route to chaos") {
  const Model model = shipped("mackey_glass");
  const SweepResult result = complete(sweep(model, {"tau", 0.3, 1.8}, {.min_points = 16}));
  CHECK(result.points[0].lyapunov == near(roots(model, {.set = {{"tau", 0.3}}}).roots[0].value.real(), 2e-2));
  CHECK(result.points[7].maxima[0].size() == 1);
  CHECK(std::abs(result.points[7].lyapunov) < 2e-3);
  CHECK(result.points[11].maxima[0].size() == 2);
  CHECK(result.points[15].maxima[0].size() > 50);
  CHECK(result.points[15].lyapunov > 0.03);
}

TEST_CASE("The Lorenz attractor has its known exponent") {
  const Model lorenz = Model::parse("par r=28\ninit x=1, y=1, z=20\nx'=10*(y-x)\ny'=r*x-y-x*z\nz'=x*y-8/3*z");
  CHECK(complete(sweep(lorenz, {"r", 28, 28.001}, {.min_points = 2, .until = 1500})).points[0].lyapunov ==
        near(0.906, 0.05));
}

TEST_CASE("A state returns from below the smallest double, by itself or when it is fed") {
  // It falls to exp(−800).
  CHECK(final_value("init x=1, s=-40\nx'=s*x\ns'=1", 80) == near(1, 1e-7));
  const Model fed = Model::parse("init x=1, y=1, s=-1\nx'=1000*(heav(s)-x)\ny'=1000*(x-y)\ns'=1");
  CHECK(complete(simulate(fed, {.until = 2})).final_state[1] == near(1, 1e-8));
}

TEST_CASE("A phase that turns steadily has a Lyapunov exponent of zero") {
  const Model laser = Model::parse("par k=0.1\ninit w=0\nw'=1+k*sin(w(t-1)-w)");
  for (const SweepPoint& point : complete(sweep(laser, {"k", 0.1, 0.3}, {.min_points = 3})).points)
    CHECK(point.lyapunov == near(0, 1e-6));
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

TEST_CASE("A sweep finds nothing but rest or one cycle in the plane") {
  const Model oregonator =
      Model::parse("par f=1\ninit x=0.7, z=0.7\nx'=25*(x*(1-x)-f*z*(x-0.0008)/(x+0.0008))\nz'=x-z");
  for (const SweepPoint& point : complete(sweep(oregonator, {"f", 0.9, 2.94}, {.min_points = 3})).points) {
    CHECK(point.maxima[0].size() == 1);
    CHECK((point.maxima == point.minima) ==
          (roots(oregonator, {.set = {{"f", point.parameter}}}).unstable == 0));
  }
}

TEST_CASE("A sweep does not rest on an equilibrium that only symmetry makes stable") {
  const Model ring =
      Model::parse("par a=10\ninit x=2, y=2, z=2\nx'=a/(1+z^4)-x\ny'=a/(1+x^4)-y\nz'=a/(1+y^4)-z");
  for (const SweepPoint& point : complete(sweep(ring, {"a", 10, 50}, {.min_points = 2})).points)
    CHECK(point.maxima[0][0] > 2 * point.minima[0][0]);
}

TEST_CASE("No smooth pulse as wide as the samples' spacing is stepped over") {
  CHECK(final_value("x'=exp(-(y-50)^2/8)\ny'=1", 100) == near(std::sqrt(8 * pi), 1e-7));
  CHECK(final_value("x(0)=1+exp(-((t+5)/0.3)^2)\nx'=0.1*x*(1-x(t-10))", 10) ==
        near(std::exp(-0.03 * std::sqrt(pi)), 1e-7));
}

TEST_CASE("A spike that a long delay brings back is not lost in the rest between") {
  const Model neuron = Model::parse(
      "par tau=100\ninit "
      "w=-0.62\nv(0)=-1.2+3*heav(t+0.2)\nv'=20*(v-v^3/3-w+0.4*(v(t-tau)+1.1994))\nw'=v+0.7-0.8*w");
  for (const SweepPoint& point : complete(sweep(neuron, {"tau", 100, 400}, {.min_points = 2})).points) {
    CHECK(point.maxima[0].back() > 2);
    CHECK(point.maxima[0].size() < 10);
    CHECK(std::abs(point.lyapunov) * point.duration < 4);
  }
}

TEST_CASE("A sweep waits for a slow variable beside a fast one") {
  const Model model = Model::parse("par p=1\ninit x=0.5, y=0.5\nx'=0.001*x*(1-x)\ny'=p*(1-y)");
  for (const SweepPoint& point : complete(sweep(model, {"p", 100, 1000}, {.min_points = 4})).points)
    CHECK(point.maxima[0][0] == near(1, 1e-4));
}

TEST_CASE("A run that starts on a cycle has an exponent of zero") {
  const Model model = Model::parse("par p=1\ninit x=1\nr=x^2+y^2\nx'=p*(1-r)*x-y\ny'=p*(1-r)*y+x");
  CHECK(complete(sweep(model, {"p", 0.01, 1}, {.min_points = 2})).points[0].lyapunov == near(0, 1e-3));
}

TEST_CASE("Idle states do not loosen the error of the others") {
  const auto error_with = [](const std::string& others) {
    const Model model = Model::parse("init x=1\nx'=y\ny'=-x\n" + others);
    return complete(simulate(model, {.until = 20, .tolerance = 1e-4, .interval = 20})).final_state[0] -
           std::cos(20);
  };
  CHECK(error_with("u[1..200]'=0*x\ninit u[1..200]=1") == near(error_with(""), 0.01));
}
