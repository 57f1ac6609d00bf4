// The attractors of an atlas, and how they are shown.
#include "hopfline/report/words/outcomes.hpp"
#include "support.hpp"

namespace {

bool is_within(const Region& region, PlanePoint point) {
  if (region.outline.empty()) return region.interval[0] <= point[0] && point[0] < region.interval[1];
  bool is_inside = false;
  for (const std::vector<PlanePoint>& loop : region.outline) {
    for (std::size_t k = 0; k < loop.size(); ++k) {
      const auto [a, b] = std::pair(loop[k], loop[(k + 1) % loop.size()]);
      if ((a[1] > point[1]) != (b[1] > point[1]) &&
          point[0] < a[0] + (point[1] - a[1]) / (b[1] - a[1]) * (b[0] - a[0]))
        is_inside = !is_inside;
    }
  }
  return is_inside;
}

std::string outcome_at(const Diagram& map, double first, double second = 0) {
  const auto region = std::find_if(map.regions.begin(), map.regions.end(), [&](const Region& one) {
    return is_within(one, {first, second});
  });
  return region == map.regions.end() ? "no region" : detail::outcome_of(map, *region);
}

Model test_model(const std::string& name) { return Model::load("tests/program/models/" + name + ".ode"); }

}  // namespace

TEST_CASE("An atlas says who survives, and whether they oscillate") {
  const Diagram map = complete(atlas(test_model("gestation"), {"K", 0.05, 3}, {"tau", 0, 2.5}));
  CHECK_THAT(warnings_of(map), says("the box is 0:inf"));
  // The predator needs K > 3/7, and without the delay the cycles begin at K = 13/7.
  CHECK(outcome_at(map, 0.40, 1) == "x alone");
  CHECK(outcome_at(map, 0.46, 1) == "coexistence");
  CHECK(outcome_at(map, 1.75, 0.01) == "coexistence");
  CHECK(outcome_at(map, 1.95, 0.01) == "oscillation");
  CHECK(to_text(map).starts_with("What the model does in the long run"));

  const ScratchFolder folder;
  write_report(map, folder.path);
  CHECK_THAT(read_file(folder.path / "atlas.svg"),
             says("x alone") && says("oscillation") && says("url(#hatch-1)"));
  CHECK_THAT(read_file(folder.path / "regions.csv"),
             says("region,outcome,area,kind,present,evidence,K,tau\n") && says(",orbit,x y,solved,"));
  CHECK_THAT(to_json(map),
             says(R"("attractors":[{"kind":"equilibrium","present":["x"],"evidence":"solved"}])"));
}

TEST_CASE("The outcomes of random points match a normal form's") {
  const Model model = Model::parse("par p=-0.1, q=0.3\nr2=x^2+y^2\ng=p+q*r2-r2^2\nx'=g*x-y\ny'=g*y+x");
  const Diagram map = complete(atlas(model, {"p", -0.4, 0.3}, {"q", -0.5, 1}));
  Random random(12);
  for (int trial = 0; trial < 300; ++trial) {
    const double p = random.uniform(-0.39, 0.29);
    const double q = random.uniform(-0.49, 0.99);
    const double fold = q > 0 ? -q * q / 4 : 0;
    if (std::min(std::abs(p), std::abs(p - fold)) < 0.01) continue;
    CAPTURE(p, q);
    CHECK(outcome_at(map, p, q) == (p > 0      ? "oscillation"
                                    : p > fold ? "rest at zero or oscillation"
                                               : "rest at zero"));
  }
}

TEST_CASE("A cycle that no Hopf point leads to is found and followed") {
  const Diagram range = complete(atlas(test_model("ocean"), {"delta", 0, 10}, {.at = {{"delta", {3}}}}));
  CHECK(outcome_at(range, 1) == "two steady states");
  CHECK(outcome_at(range, 1.7) == "two steady states or oscillation");
  CHECK(outcome_at(range, 3) == "oscillation");
  std::vector<SpecialPoint> marks = points_of(range, SpecialType::mark);
  std::erase_if(marks, [](const SpecialPoint& mark) { return !mark.point.orbit || mark.point.unstable > 0; });
  REQUIRE(marks.size() == 1);
  CHECK(orbit_of(marks[0].point).period == near(10.51636815323, 1e-7));
  CHECK(range.regions.front().interval[0] == 0);
  CHECK(range.regions.back().interval[1] == 10);
  for (std::size_t k = 1; k < range.regions.size(); ++k)
    CHECK(range.regions[k].interval[0] == range.regions[k - 1].interval[1]);
}

TEST_CASE("Equilibria that are not connected to the start are charted") {
  // The start is on x = 5, and an island lies over the disc p² + q² < 1.
  const Model model = Model::parse("par p=1.5, q=0\ninit x=5\nx'=(5-x)*((x-2)^2+p^2+q^2-1)");
  const Diagram map = complete(atlas(model, {"p", -2, 2}, {"q", -2, 2}));
  CHECK(outcome_at(map, 0.6, -0.7) == "two steady states");
  CHECK(outcome_at(map, 0.8, -0.7) == "steady state");
}

TEST_CASE("A thin region along the edge of the window agrees with the line in it") {
  // The outermost line is at p = 0.99.
  const Model model = Model::parse("par p=0.5, q=1\ninit x=0.5\nx'=x*(0.9886-p-q*x(t-0.1))");
  CHECK(outcome_at(complete(atlas(model, {"p", 0, 1}, {"q", 1, 2})), 0.997, 1.5) == "extinction");
}

TEST_CASE("A family that only just enters the range is found") {
  const Model model = Model::parse("par p=0\ninit x=5\nx'=(5-x)*((x-2)^2+0.99-p)");
  const Diagram range = complete(atlas(model, {"p", -1, 1}));
  CHECK(outcome_at(range, 0.98) == "steady state");
  CHECK(outcome_at(range, 0.995) == "two steady states");
}

TEST_CASE("A predator invades the cycle of its prey") {
  // The mean of x over Hutchinson's cycle is 1, so y grows if c > 1.
  const Model model =
      Model::parse("par r=1, c=2\ninit x=0.5, y=0.1\nx'=r*x*(1-x(t-1))-x*y\ny'=0.2*y*(c*x-1-y)");
  const Diagram map = complete(atlas(model, {"r", 1, 2.2}, {"c", 0.7, 1.2}));
  CHECK(outcome_at(map, 1.3, 0.9) == "x alone");
  CHECK(outcome_at(map, 1.3, 1.1) == "coexistence");
  CHECK(outcome_at(map, 2, 0.98) == "oscillation of x alone");
  CHECK(outcome_at(map, 2, 1.02) == "oscillation");
}

TEST_CASE("An equilibrium with a zero root attracts only if its normal form does") {
  // Beside zero, x′ = (r − 1) x².
  const Diagram range =
      complete(atlas(Model::parse("par r=2\ninit x=1\nx'=r*x^2/(1+x)-x*x(t-0.1)"), {"r", 0.2, 2}));
  CHECK(outcome_at(range, 0.5) == "extinction");
  CHECK(outcome_at(range, 1.5) == "steady state");

  const Model two = Model::parse("par r=2, b=1\ninit x=1\nx'=r*x^2/(1+x)-b*x*x(t-0.1)");
  const Diagram map = complete(atlas(two, {"r", 0.7, 2}, {"b", 0.5, 1.5}));
  CHECK(outcome_at(map, 1, 1.1) == "extinction");
  CHECK(outcome_at(map, 1.2, 1.1) == "steady state");
}

TEST_CASE("What lies beyond a cascade is irregular, and what no run can wait for is named") {
  const Diagram chaos = complete(atlas(shipped("mackey_glass"), {"tau", 1.2, 1.8}));
  CHECK(outcome_at(chaos, 1.4) == "oscillation");
  CHECK(outcome_at(chaos, 1.75) == "irregular motion");

  const Diagram bursts = complete(atlas(shipped("hutchinson"), {"r", 1, 40}));
  CHECK(outcome_at(bursts, 3) == "oscillation");
  CHECK(outcome_at(bursts, 35) == "bursts too slow to follow");
  CHECK_THAT(warnings_of(bursts), says("no simulation can show what follows"));
}

TEST_CASE("Chaos that gives way to a cycle is no attractor") {
  // Ikeda's equation has a window from 3.8745, in which every long run ends on one of two mirror cycles.
  const Model ikeda = Model::parse("par mu=1\ninit x=1\nx'=-x+mu*sin(x(t-2))");
  CHECK(outcome_at(atlas(ikeda, {"mu", 0.5, 8}), 3.91) == "two oscillations");
}

TEST_CASE("A branch that a simulation finds again is listed once") {
  const Diagram map = complete(atlas(shipped("intraguild_refuge"), {"k", 0, 1.5}, {"mu", 0, 0.5}));
  CHECK(outcome_at(map, 0.5, 0.01) == "oscillation");
}

TEST_CASE("An atlas that cannot be reconciled is incomplete") {
  // The cycles of a double Hopf root are not followed.
  const Model ring = Model::parse("par g=1\nx'=-x-g*tanh(x(t-1))\ny'=-y-g*tanh(y(t-1))");
  CHECK_FALSE(atlas(ring, {"g", 2, 2.5}).complete);
}

TEST_CASE("An atlas can be interrupted at any stage") {
  const std::string stage = GENERATE("following orbits", "checking by simulation", "surveying the window",
                                     "following bifurcations of orbits");
  const Diagram map = atlas(shipped("mackey_glass"), {"tau", 0.2, 1.5}, {"beta", 1.5, 3.5},
                            {.progress = [&](std::string_view activity) { return activity != stage; }});
  CHECK_FALSE(map.complete);
  CHECK_THAT(warnings_of(map), says("interrupted"));
}

TEST_CASE("The atlas takes one range or two") {
  CHECK_THAT(shell("hopfline atlas models/wright.ode").err, says("needs --vary once or twice"));
  CHECK(shell("hopfline atlas models/mackey_glass.ode --vary tau=1:2 --vary beta=1:2 --vary n=1:2").status ==
        2);
  CHECK(shell("hopfline atlas models/mackey_glass.ode --vary tau=1:2 --vary beta=1:2 --time-in-delays")
            .status == 2);
}
