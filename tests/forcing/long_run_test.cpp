#include "forcing/models.hpp"

TEST_CASE("A sweep tells locking from quasi-periodic motion") {
  // The drive captures the oscillator at the fold F = 0.199.
  const SweepResult result = complete(sweep(driven_circle(), {"F", 0.1, 0.6}, {.min_points = 2}));
  REQUIRE(result.points.size() == 2);
  CHECK(result.points[0].behaviour == Behaviour::quasi_periodic);
  CHECK(result.points[0].multiple == 0);
  CHECK(result.points[0].stroboscopic.at(0).size() > 20);
  const SweepPoint& locked = result.points[1];
  CHECK(locked.behaviour == Behaviour::periodic);
  REQUIRE(locked.multiple == 1);
  const double r =
      std::pow(locked.stroboscopic.at(0).at(0), 2) + std::pow(locked.stroboscopic.at(1).at(0), 2);
  CHECK(r * ((1 - r) * (1 - r) + 0.04) == near(0.36, 1e-3));
}

TEST_CASE("A sweep finds a subharmonic, and its values at whole periods") {
  const SweepResult result = complete(sweep(pumped_circle(), {"m", -0.6, 0.1}, {.min_points = 2}));
  CHECK(result.points.at(0).behaviour == Behaviour::steady);
  CHECK(result.points.at(0).lyapunov == near(-0.3, 0.02));
  const SweepPoint& doubled = result.points.at(1);
  CHECK(doubled.multiple == 2);
  CHECK(doubled.period.value_or(0) == near(2 * pi, 1e-12));
  REQUIRE(doubled.stroboscopic.at(0).size() == 2);
  CHECK(doubled.stroboscopic[0][0] * doubled.stroboscopic[0][1] == near(-0.4, 1e-3));

  const ScratchFolder folder;
  write_report(result, folder.path);
  CHECK_THAT(read_file(folder.path / "stroboscopic_x.svg"), says("locked"));
  CHECK_THAT(read_file(folder.path / "extrema.csv"), says("x,stroboscopic,"));
}

TEST_CASE("Ueda's oscillator is chaotic, with its known exponent") {
  const Model model = Model::parse("par B=7.5\ninit x=3\nx''=-0.05*x'-x^3+B*cos(t)");
  const SweepPoint point =
      complete(sweep(model, {"B", 7.5, 7.51}, {.min_points = 2, .until = 2e4})).points.at(0);
  CHECK(point.behaviour == Behaviour::chaotic);
  CHECK(point.lyapunov == near(0.1, 0.1));
}

TEST_CASE("An atlas of a forced model has its subharmonics") {
  const Diagram line = complete(atlas(pumped_circle(), {"m", -0.6, 0.1}));
  REQUIRE(line.regions.size() == 2);
  CHECK(line.regions[0].interval[1] == near(-0.3, 1e-7));
  CHECK(line.regions[0].attractors.at(0).present.empty());
  CHECK(line.regions[1].attractors.at(0).multiple == 2);

  const Diagram plane = complete(atlas(pumped_circle(), {"m", -0.6, -0.05}, {"e", 0.1, 0.5}));
  REQUIRE(plane.regions.size() == 2);
  for (const Region& region : plane.regions) {
    REQUIRE(region.attractors.size() == 1);
    CHECK((region.attractors[0].multiple == 2) == (region.inside[0] + region.inside[1] > 0));
  }
}

TEST_CASE("An atlas of a linear model has no attractor where its response is unstable") {
  const Diagram line = complete(atlas(Model::parse("par a=1\nx'=-a*x(t-1)+cos(t)"), {"a", 1, 2}));
  REQUIRE(line.regions.size() == 2);
  CHECK(line.regions[0].attractors.at(0).multiple == 1);
  CHECK(line.regions[1].interval[0] == near(pi / 2, 1e-7));
  CHECK(line.regions[1].attractors.empty());
}

TEST_CASE("An atlas finds a locking window of under 3% of its range") {
  const Model model = Model::parse("par tau=0.5\ninit h=0.1\nh'=-tanh(11*h(t-tau))+cos(2*pi*t)");
  const Diagram line = complete(atlas(model, {"tau", 0.1, 1.2}));
  // Separate simulations lock to 2 periods at 0.488 and 0.514, and to 4 at 0.986 and 1.014.
  for (const auto& [place, multiple] : {std::pair(0.5, 2), std::pair(1.0, 4)}) {
    const auto region = std::find_if(line.regions.begin(), line.regions.end(),
                                     [at = place](const Region& one) { return one.interval[1] > at; });
    REQUIRE(region != line.regions.end());
    CHECK(region->attractors.at(0).multiple == multiple);
  }
}

TEST_CASE("A rare population keeps its digits under a compound condition") {
  const Model model = Model::parse(
      "init x=1\nterm=if((mod(t,7)>1 & mod(t,7)<3) | (mod(t,7)>4 & "
      "mod(t,7)<5))then(0.5)else(1)\nx'=-0.1*term*x");
  CHECK(complete(simulate(model, {.until = 700})).final_state.at(0) == near(std::exp(-55), 1e-6));
}
