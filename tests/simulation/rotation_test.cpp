// Phases that keep going round.
#include "support.hpp"

namespace {

SweepPoint long_run_at(const Model& model, const std::string& name, double value) {
  return complete(sweep(model, {name, value, 1.0001 * value}, {.min_points = 2})).points.at(0);
}

const Attractor& only_attractor_at(const Diagram& map, double value) {
  const auto region = std::find_if(map.regions.begin(), map.regions.end(),
                                   [&](const Region& one) { return value < one.interval[1]; });
  REQUIRE(region != map.regions.end());
  REQUIRE(region->attractors.size() == 1);
  return region->attractors[0];
}

}  // namespace

TEST_CASE("A phase that runs has the period of Adler's equation") {
  const double w = GENERATE(1.001, 1.5, -3.0, 40.0);
  const double turn = GENERATE(2 * pi, 1.0);
  const Model model =
      Model::parse(fmt::format("par w=1\nx'={0}/(2*pi)*(sign({1})*w-sin(2*pi*x/{0}))", turn, w));
  const SweepPoint point = long_run_at(model, "w", std::abs(w));
  CHECK(point.behaviour == Behaviour::periodic);
  CHECK(point.running == std::vector<std::string>{"x"});
  CHECK(point.period.value_or(0) == near(2 * pi / std::sqrt(w * w - 1), 1e-3));
  CHECK(point.turns == std::vector{w > 0 ? 1 : -1});
  CHECK(point.maxima[0] == std::vector{turn});
}

TEST_CASE("Two phases with a delayed link lock at their common frequency, or else make a torus") {
  const Model model = Model::parse("par k=0.5\ninit b=1\na'=1+k*sin(b(t-0.5)-a)\nb'=1.3+k*sin(a(t-0.5)-b)");
  const SweepPoint locked = long_run_at(model, "k", 0.5);
  REQUIRE(locked.behaviour == Behaviour::periodic);
  // With b − a = d, half the sum and half the difference of the equations give cos d and sin d.
  const double omega = 2 * pi / locked.period.value_or(0);
  CHECK(std::hypot((1.15 - omega) / std::sin(omega / 2), 0.15 / std::cos(omega / 2)) == near(0.5, 1e-3));
  CHECK(long_run_at(model, "k", 0.1).behaviour == Behaviour::quasi_periodic);
}

TEST_CASE("A swing over several turns is no rotation") {
  const Model model =
      Model::parse("par k=1\ninit u=1\nu'=(1-u^2-v^2)*u-v\nv'=(1-u^2-v^2)*v+u\nx'=20*u-k*sin(x)");
  const SweepPoint point = long_run_at(model, "k", 1);
  CHECK(point.behaviour == Behaviour::periodic);
  CHECK(point.running.empty());
  CHECK(point.maxima[2].back() - point.minima[2].front() > 6 * pi);
}

TEST_CASE("A forced phase locks to the forcing on a Shapiro step") {
  // With φ = x − t − 0.1 sin t, this is φ′ = w − sin φ.
  const Model model = Model::parse("par w=0.5\nx'=1+0.1*cos(t)+w-sin(x-t-0.1*sin(t))\n@ period=2*pi");
  const SweepPoint locked = long_run_at(model, "w", 0.5);
  CHECK(locked.multiple == 1);
  CHECK(locked.running.size() == 1);
  REQUIRE(locked.stroboscopic[0].size() == 1);
  CHECK(locked.stroboscopic[0][0] == near(pi / 6, 1e-3));
  CHECK(long_run_at(model, "w", std::sqrt(1 + std::numbers::phi * std::numbers::phi)).behaviour ==
        Behaviour::quasi_periodic);
}

TEST_CASE("An atlas names a rotation, also beside a steady state") {
  const Diagram map =
      complete(atlas(Model::parse("par w=0.5\ninit x=0.52\nx'=w-sin(x(t-2.5))"), {"w", 0, 1.5}));
  CHECK(only_attractor_at(map, 1.2).running == std::vector<std::string>{"x"});
  CHECK(only_attractor_at(map, 0.1).running.empty());
  CHECK_THAT(to_text(map), says("steady state or rotation of x") && !says("too slow"));
  CHECK_THAT(to_json(map), says(R"("running":["x"])"));
}

TEST_CASE("Responses that differ by whole turns of a phase are one") {
  const Diagram map =
      complete(atlas(Model::parse("par i=0\nx'=i-sin(x(t-0.3))+0.5*cos(0.8*t)"), {"i", 0, 0.8}));
  CHECK(only_attractor_at(map, 0.4).multiple == 1);
}

TEST_CASE("A fast rotation that is still gaining speed is no torus") {
  // A damped planar flow has none, and the mean speed tends to the torque over the damping.
  const Model model = Model::parse("par i=1\nx''=i-0.1*x'-sin(x)");
  const SweepResult result = complete(sweep(model, {"i", 1.05, 1.5}, {.min_points = 30}));
  for (const SweepPoint& point : result.points) {
    CHECK(point.behaviour == Behaviour::periodic);
    CHECK(point.period.value_or(0) == near(2 * pi * 0.1 / point.parameter, 2e-3));
  }
}

TEST_CASE("An atlas tries a phase all round its circle") {
  // A theta neuron keeps itself firing only if it starts beyond its threshold.
  const Model model =
      Model::parse("par tau=4\ninit x=-0.6\nx'=1-cos(x)+(1+cos(x))*(-0.1+(1-cos(x(t-tau)))^5*8/63)");
  CHECK_THAT(to_text(complete(atlas(model, {"tau", 14, 15}))), says("steady state or rotation of x"));
}

TEST_CASE("Phases are no populations, and need no equilibrium") {
  const Model rotators = Model::parse(
      "par w=0.9\ninit x=1, y=1.2\nx'=w-sin(x)+0.5*sin(y(t-2)-x)\ny'=w-sin(y)+0.5*sin(x(t-2)-y)");
  const Diagram map = complete(atlas(rotators, {"w", 0.5, 1.5}));
  CHECK(std::isinf(map.box[0].low));
  CHECK(only_point(map, SpecialType::fold).point.parameters[0] == near(1, 1e-9));
  CHECK(only_attractor_at(complete(atlas(rotators, {"w", 2, 3})), 2.5).turns == std::vector{1, 1});
}

TEST_CASE("A thin Shapiro step is not spread over the torus round it") {
  const Model model = Model::parse("par i=0.5\nx'=i-sin(x)+cos(t)+0.2*sin(x(t-1)-x)");
  const Diagram map = complete(atlas(model, {"i", 0, 2.5}));
  // A plain Runge-Kutta run makes 0.272 turns in a period at 0.88.
  CHECK(only_attractor_at(map, 0.88).kind == AttractorKind::irregular);
  CHECK(only_attractor_at(map, 1.5).turns == std::vector{1});
  CHECK(only_attractor_at(map, 2.37).turns == std::vector{2});
}

TEST_CASE("A symmetric pendulum rotates either way") {
  const Model model = Model::parse("par f=1.35\nx''=-x'/2-sin(x)+f*cos(2*t/3)");
  CHECK_THAT(to_text(complete(atlas(model, {"f", 1.34, 1.36}))),
             says("two opposite rotations of x by 1 turn in 1 period"));
}
