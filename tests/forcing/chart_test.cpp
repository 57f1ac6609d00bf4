#include "forcing/models.hpp"

TEST_CASE("A chart is exact where the period is a delay, and a jump moves") {
  const Model model = Model::parse("par L=1, on=0.5\nx'=-heav(on*L-mod(t,L))*x(t-L)");
  const Diagram chart = complete(curves(model, {"L", 1, 4}, {"on", 0.1, 0.9}));
  REQUIRE(chart.branches.size() == 1);
  CHECK(chart.branches[0].kind == BranchKind::torus);
  for (const Point& point : chart.branches[0].points)
    CHECK(point.parameters[0] * point.parameters[1] == near(pi / 2, 1e-8));
  REQUIRE(chart.regions.size() == 2);
  for (const Region& region : chart.regions)
    CHECK(region.unstable == std::vector{region.inside[0] * region.inside[1] < pi / 2 ? 0 : 2});
}

TEST_CASE("An island of instability is found, and closes") {
  const Model model = Model::parse("par p=0, q=0\nx'=(0.01-(p-0.4)^2-(q-0.6)^2+cos(t))*x");
  const Diagram chart = complete(curves(model, {"p", 0, 1}, {"q", 0, 1}));
  REQUIRE(chart.branches.size() == 1);
  CHECK(chart.branches[0].ends[0] == End::closed);
  for (const Point& point : chart.branches[0].points)
    CHECK(std::hypot(point.parameters[0] - 0.4, point.parameters[1] - 0.6) == near(0.1, 1e-7));
  REQUIRE(chart.regions.size() == 2);
  for (const Region& region : chart.regions)
    CHECK(region.area == near(region.is_stable() ? 1 - pi / 100 : pi / 100, 0.05));
}

TEST_CASE("A nonlinear response has its closed-form fold and torus curves") {
  const Diagram chart = complete(curves(driven_circle(), {"F", 0.3, 0.8}, {"nu", 0.1, 0.8}));
  std::size_t folds = 0;
  std::size_t tori = 0;
  for (const Branch& curve : chart.branches) {
    const bool is_fold = curve.kind == BranchKind::orbit_fold;
    ++(is_fold ? folds : tori);
    for (const Point& point : curve.points) {
      const double r = std::pow(orbit_of(point).max[0], 2);
      const double detuning = std::pow(point.parameters[1], 2);
      CHECK((is_fold ? (1 - r) * (1 - 3 * r) + detuning : 1 - 2 * r) == near(0, 1e-5));
      CHECK(std::sqrt(r * ((1 - r) * (1 - r) + detuning)) == near(point.parameters[0], 1e-6));
    }
  }
  CHECK(folds == 1);
  CHECK(tori == 1);
  CHECK(only_point(chart, SpecialType::orbit_cusp).point.parameters[1] == near(1 / std::sqrt(3), 1e-4));
}

TEST_CASE("A torus curve does not leap over a thin lens") {
  // Semi-discretization gives the multipliers −1.0024 and −0.9966 at (0.469696, 0.115).
  const Model model =
      Model::parse("par Om=0.5, w=0.02\nx''=-0.04*x'-x+w*(delay(x,2*pi/Om*(1-0.3*cos(Om*t/2)))-x)");
  const Diagram chart = complete(curves(model, {"Om", 0.44, 0.52}, {"w", 0, 0.3}));
  const auto lens = std::find_if(chart.branches.begin(), chart.branches.end(), [](const Branch& curve) {
    return curve.kind == BranchKind::period_doubling;
  });
  REQUIRE(lens != chart.branches.end());
  CHECK(lens->ends[0] == End::closed);
  CHECK(lens->points.at(0).parameters[0] == near(0.4697, 1e-3));
}
