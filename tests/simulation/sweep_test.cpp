#include "hopfline/simulation/recurrence.hpp"
#include "support.hpp"

namespace {

SweepPoint long_run_at(const std::string& text, const std::string& name, double value) {
  return complete(sweep(Model::parse(text), {name, value, 1.001 * value}, {.min_points = 2})).points.at(0);
}

}  // namespace

TEST_CASE("A slow decay is not taken for an orbit") {
  // The Hopf point is at 0.1911.
  const SweepPoint point =
      complete(sweep(shipped("intraguild_refuge"), {"tau", 0.1, 0.19}, {.min_points = 2})).points[1];
  CHECK((!point.settled || point.maxima == point.minima));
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

TEST_CASE("A phase that turns steadily has a Lyapunov exponent of zero") {
  const Model laser = Model::parse("par k=0.1\ninit w=0\nw'=1+k*sin(w(t-1)-w)");
  for (const SweepPoint& point : complete(sweep(laser, {"k", 0.1, 0.3}, {.min_points = 3})).points)
    CHECK(point.lyapunov == near(0, 1e-6));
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

TEST_CASE("A sweep's labels, periods and extrema are those of the stable orbits") {
  const Model model = shipped("mackey_glass");
  const SweepResult runs = complete(sweep(model, {"tau", 0.3, 1.6}, {.min_points = 27}));
  Marks marks{"tau", {}};
  for (const SweepPoint& run : runs.points) marks.values.push_back(run.parameter);
  const Diagram diagram =
      complete(orbits(model, {"tau", 0.29, 1.61}, {.at = {marks}, .switch_branches = true}));
  std::vector<SpecialPoint> stable = points_of(diagram, SpecialType::mark);
  std::erase_if(stable, [](const SpecialPoint& mark) { return mark.point.unstable > 0; });
  REQUIRE(stable.size() == runs.points.size());
  for (std::size_t k = 0; k < stable.size(); ++k) {
    const SweepPoint& run = runs.points[k];
    INFO(run.parameter);
    CHECK(run.behaviour == (stable[k].point.orbit ? Behaviour::periodic : Behaviour::steady));
    if (!stable[k].point.orbit) continue;
    const Orbit orbit = orbit_of(stable[k].point);
    CHECK(run.period.value_or(0) == near(orbit.period, 1e-3));
    CHECK(run.maxima[0].back() == near(orbit.max[0], 1e-4));
    CHECK(run.minima[0].front() == near(orbit.min[0], 2e-4));
  }
}

TEST_CASE("A slow approach to a cycle is extrapolated to the right size") {
  const SweepPoint point =
      long_run_at("par p=1\ninit x=0.2\nr=x^2+y^2\nx'=(p-r)*x-y\ny'=(p-r)*y+x", "p", 1e-3);
  CHECK(point.behaviour == Behaviour::periodic);
  CHECK(point.maxima[0].at(0) == near(std::sqrt(1e-3), 3e-4));
}

TEST_CASE("A cycle of several extrema is not taken for a trend of fewer") {
  Random random(7);
  for (int trial = 0; trial < 2000; ++trial) {
    std::vector<double> cycle(2 + trial % 4);
    for (std::size_t k = 0; k < cycle.size(); ++k) cycle[k] = static_cast<double>(k) + random.uniform(0, 0.5);
    const double offset = random.uniform(-0.01, 0.01);
    const double ratio = random.uniform(0.3, 0.95);
    std::vector<double> values(20 + trial % 97);
    for (std::size_t k = 0; k < values.size(); ++k)
      values[k] = cycle[k % cycle.size()] + offset * std::pow(ratio, k);
    std::vector<double> found = detail::find_recurrence(values, {5e-4, 1e-4}, false).cycle;
    if (found.empty()) continue;
    std::sort(found.begin(), found.end());
    CAPTURE(trial);
    REQUIRE(found.size() == cycle.size());
    for (std::size_t k = 0; k < cycle.size(); ++k) CHECK(std::abs(found[k] - cycle[k]) < 5e-4);
  }
}

TEST_CASE("Two unrelated frequencies are quasi-periodic, and two related ones periodic") {
  const std::string text =
      "par w=1\ninit x=1, "
      "u=1\nx'=(1-x^2-y^2)*x-y\ny'=(1-x^2-y^2)*y+x\nu'=(1-u^2-v^2)*u-w*v\nv'=(1-u^2-v^2)*v+w*u\nz'=x+u-z";
  CHECK(long_run_at(text, "w", std::numbers::sqrt2).behaviour == Behaviour::quasi_periodic);
  CHECK(long_run_at(text, "w", 1.5).period.value_or(0) == near(4 * pi, 1e-4));
}

TEST_CASE("Chaos that wanders without bound is chaotic") {
  const Model model = Model::parse("par tau=8\ninit x=1\nx'=y(t-tau)\ny'=z\nz'=1.2*(sin(0.3*pi*x)-y-z)");
  for (const SweepPoint& point : complete(sweep(model, {"tau", 5, 10}, {.min_points = 6})).points)
    CHECK(point.behaviour == Behaviour::chaotic);
}

TEST_CASE("A state that drifts beside one that settles has not settled") {
  CHECK(long_run_at("par p=1\nx'=1-x\ny'=p*x", "p", 1).behaviour == Behaviour::not_settled);
}

TEST_CASE("A rare species that can invade is waited for") {
  const SweepPoint point = long_run_at("par p=1\ninit x=0.5, y=1e-30\nx'=x*(1-x)\ny'=y*(p*x-y)", "p", 0.01);
  CHECK(point.maxima[1].at(0) == near(0.01, 1e-3));
  CHECK(long_run_at("par p=1\ninit x=0.5, y=0\nx'=x*(1-x)\ny'=y*(p*x-y)", "p", 0.01).is_unstable);
}

TEST_CASE("A sweep finds a fast oscillation that sets in while the solution creeps") {
  const SweepPoint point = long_run_at("par k=1\ns'=1-s\nx'=1-1000*x-k*s*x(t-0.003)-x^3", "k", 2000);
  CHECK(point.behaviour == Behaviour::periodic);
  CHECK(point.maxima[1].at(0) == near(30.48697, 2e-4));
}

TEST_CASE("A power that leaves zero gives one cycle, however it is written") {
  const std::string force = GENERATE("max(h,0)^0.75", "if(h>0)then(h^0.75)else(0)");
  const SweepPoint point = long_run_at(
      "par w=1\ninit x=0.01\nh=1+x(t-4*pi)-x\nx'=v\nv'=-0.04*v-x+w*4/3*((" + force + ")-1)", "w", 0.37);
  REQUIRE(point.maxima[0].size() == 1);
  CHECK(point.maxima[0][0] == near(1.06799011, 2e-4));
}

TEST_CASE("A stiff relaxation cycle has its asymptotic period") {
  const SweepPoint point = long_run_at("par m=1\ninit x=2\nx'=y\ny'=m*(1-x^2)*y-x", "m", 350);
  // Dorodnitsyn's expansion.
  CHECK(point.period.value_or(0) == near((3 - std::log(4)) * 350 + 7.014 / std::cbrt(350), 1e-4));
}

TEST_CASE("Transient chaos beside rest is waited out") {
  // Lorenz's attractor is born at 24.06.
  const Model lorenz = Model::parse("par r=28\ninit x=1, y=1, z=1\nx'=10*(y-x)\ny'=r*x-y-x*z\nz'=x*y-8/3*z");
  for (const SweepPoint& point : complete(sweep(lorenz, {"r", 20, 22.6}, {.min_points = 14})).points)
    CHECK(point.behaviour == Behaviour::steady);
}

TEST_CASE("Uncoupled oscillators of unrelated periods are quasi-periodic") {
  const SweepPoint point = long_run_at(
      "par w=1\ninit x=1, "
      "u=1\nx'=(1-x^2-y^2)*x-y\ny'=(1-x^2-y^2)*y+x\nu'=(1-u^2-v^2)*u-w*v\nv'=(1-u^2-v^2)*v+w*u",
      "w", std::numbers::phi);
  CHECK(point.behaviour == Behaviour::quasi_periodic);
}

TEST_CASE("An oscillation that has decayed to about the threshold of rest is steady") {
  const Model model = Model::parse(
      "par m=1\ninit x=0.5, y=0.5\nx'=x*(1-(x(t-0.6*m)+x(t-0.9*m))/2)-0.78*x*y\ny'=y*(x-0.21-0.3*y)");
  REQUIRE(points_of(complete(branch(model, {"m", 2.7, 2.9})), SpecialType::hopf).empty());
  const SweepResult result = complete(sweep(model, {"m", 2.7, 2.9}));
  for (const SweepPoint& point : result.points) CHECK(point.behaviour == Behaviour::steady);
}

TEST_CASE("A slow spiral into an equilibrium is not extrapolated to a tiny cycle") {
  const Model model = Model::parse(
      "par tau=0.01\ninit S=0.2, I=0.001\nS'=0.02-0.02*S-500*S*I\n"
      "I'=500*exp(-0.02*tau)*S(t-tau)*I(t-tau)-50.02*I");
  const auto result = complete(sweep(model, {"tau", 0.0803, 0.1525}, {.min_points = 2}));
  REQUIRE(result.points.size() >= 2);
  for (const SweepPoint& point : result.points) {
    CHECK(point.behaviour == Behaviour::steady);
    CHECK(point.maxima[0][0] == near(50.02 / 500 * std::exp(0.02 * point.parameter), 1e-4));
  }
}
