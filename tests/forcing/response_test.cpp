#include "forcing/models.hpp"

namespace {

/// x″ = −(d ± 0.6) x, with the plus sign for a share `on` of each period 2π.
const std::string meissner = "par d=1, on=0.3\nx''=-(d+0.6*sign(2*pi*on-mod(t,2*pi)))*x";

double meissner_trace(double d, double on) {
  const std::complex<double> fast = std::sqrt(std::complex(d + 0.6));
  const std::complex<double> slow = std::sqrt(std::complex(d - 0.6));
  const std::complex<double> first = 2 * pi * on * fast;
  const std::complex<double> second = 2 * pi * (1 - on) * slow;
  return std::real(2.0 * std::cos(first) * std::cos(second) -
                   (fast / slow + slow / fast) * std::sin(first) * std::sin(second));
}

void check_places(const Diagram& diagram, SpecialType type, const std::vector<double>& expected,
                  double tolerance) {
  const std::vector<SpecialPoint> found = points_of(diagram, type);
  REQUIRE(found.size() == expected.size());
  for (std::size_t k = 0; k < found.size(); ++k)
    CHECK(found[k].point.parameters[0] == near(expected[k], tolerance));
}

}  // namespace

TEST_CASE("Mathieu's equation changes stability at its tabulated characteristic values") {
  const Diagram diagram = complete(branch(shipped("mathieu"), {"delta", -1, 3}, {.set = {{"kappa", 0}}}));
  // A quarter of a0, b2, a2 and of b1, a1, b3, a3, for q = 2.
  check_places(diagram, SpecialType::orbit_branch_point, {-0.3784892213, 0.9180581766, 1.2931662833}, 1e-8);
  check_places(diagram, SpecialType::period_doubling,
               {-0.3476691253, 0.5947999701, 2.2851569344, 2.3425806209}, 1e-8);
  CHECK(diagram.stable.size() == 4);
}

TEST_CASE("Multipliers keep their digits while a jump of the coefficients moves") {
  const Diagram diagram = complete(branch(Model::parse(meissner), {"on", 0.02, 0.98}));
  for (const Point& point : diagram.branches.at(0).points) {
    const Orbit orbit = orbit_of(point);
    REQUIRE(orbit.multipliers.size() == 2);
    CHECK(std::abs(orbit.multipliers[0] + orbit.multipliers[1] - meissner_trace(1, point.parameters[0])) <
          1e-8);
  }
  std::size_t crossings = 0;
  const auto is_stable = [](int k) { return std::abs(meissner_trace(1, 0.02 + 0.96e-3 * k)) < 2; };
  for (int k = 0; k < 1000; ++k) crossings += is_stable(k) != is_stable(k + 1) ? 1 : 0;
  REQUIRE(crossings > 0);
  CHECK(diagram.special.size() == crossings);
}

TEST_CASE("A linear model has its closed-form response, stable or not, at any frequency") {
  const Model model = Model::parse("par a=1, w=2\nx'=-a*x(t-1)+cos(w*t)");
  for (const double a : {1.0, 2.0}) {
    const Diagram diagram = complete(orbits(model, {"w", 0.7, 5}, {.set = {{"a", a}}}));
    for (const Point& point : diagram.branches.at(0).points) {
      const std::complex<double> root(0, point.parameters[0]);
      CHECK(orbit_of(point).period == near(2 * pi / root.imag(), 1e-12));
      CHECK(orbit_of(point).max[0] == near(1 / std::abs(root + a * std::exp(-root)), 1e-7));
      CHECK(point.unstable == (a < pi / 2 ? 0 : 2));
    }
  }
  check_places(complete(branch(model, {"a", 1, 2})), SpecialType::torus, {pi / 2}, 1e-8);
}

TEST_CASE("A response is followed round its folds") {
  const Diagram diagram = complete(branch(driven_circle(), {"F", 0.1, 0.8}));
  std::vector<double> folds;
  for (const double sign : {1, -1}) {
    const double r = (2 + sign * std::sqrt(1 - 3 * 0.04)) / 3;
    folds.push_back(std::sqrt(r * ((1 - r) * (1 - r) + 0.04)));
  }
  check_places(diagram, SpecialType::orbit_fold, folds, 1e-8);
  for (const Point& point : diagram.branches.at(0).points) {
    const double r = std::pow(orbit_of(point).max[0], 2);
    CHECK(std::sqrt(r * ((1 - r) * (1 - r) + 0.04)) == near(point.parameters[0], 1e-6));
  }
}

TEST_CASE("Switching follows a subharmonic, and finds none in a linear model") {
  const Diagram diagram =
      complete(orbits(pumped_circle(), {"m", -0.5, 0.2}, {.at = {{"m", {0.1}}}, .switch_branches = true}));
  check_places(diagram, SpecialType::period_doubling, {-0.3}, 1e-8);
  const std::vector<SpecialPoint> marks = points_of(diagram, SpecialType::mark);
  REQUIRE(marks.size() == 2);
  for (const SpecialPoint& mark : marks) {
    const Orbit orbit = orbit_of(mark.point);
    CHECK(orbit.period == near(pi * orbit.multiple, 1e-12));
    CHECK(orbit.max[0] == near(orbit.multiple == 2 ? std::sqrt(0.4) : 0, 1e-7));
    CHECK(mark.point.unstable == (orbit.multiple == 2 ? 0 : 1));
  }
  CHECK(complete(orbits(shipped("mathieu"), {"delta", 0, 1}, {.switch_branches = true})).branches.size() ==
        1);
}

TEST_CASE("A seasonal population dies out where its mean rate of growth is zero") {
  const Model model = Model::parse("par d=0.2\ninit x=1\nx'=x*(1+0.8*cos(2*pi*t)-d-x(t-0.4))");
  const Diagram diagram = complete(branch(model, {"d", 0.1, 1.5}, {.box = {{"x", 0, 100}}}));
  check_places(diagram, SpecialType::orbit_branch_point, {1}, 1e-6);
}

TEST_CASE("A multiplier too large for a number still counts as unstable") {
  const Model model = Model::parse("par a=800\nx'=a*(1+0.3*cos(2*pi*t))*x-x^2");
  const Diagram diagram = complete(branch(model, {"a", 800, 900}));
  for (const Point& point : diagram.branches.at(0).points) CHECK(point.unstable == 1);
}

TEST_CASE("Random gains with the period of their delay lose stability at a mean of π/2 over that delay") {
  // A solution with x(t − L) = x(t)/μ gives μ = exp(−a · mean · L/μ).
  Random random(14);
  for (int round = 0; round < 8; ++round) {
    const double period = std::pow(10, random.uniform(-6, 6));
    const double on = random.uniform(0.05, 0.95);
    const double level = random.uniform(0.2, 1);
    const double wave = random.signed_size(0.1, 1);
    const std::string text =
        fmt::format("par a=1, L={}\nx'=-a/L*({}+heav({}-mod(t/L+{},1))+{}*sin(4*pi*t/L))*x(t-L)", period,
                    level, on, wave, wave);
    INFO(text);
    const double expected = pi / 2 / (level + on);
    check_places(complete(branch(Model::parse(text), {"a", 0.3 * expected, 1.4 * expected})),
                 SpecialType::torus, {expected}, 1e-8);
  }
}

TEST_CASE("Every point of Meissner's chart has a multiplier at 1 or −1, and its regions are right") {
  const Diagram chart = complete(curves(Model::parse(meissner), {"d", 0.1, 0.9}, {"on", 0.1, 0.9}));
  REQUIRE(chart.branches.size() >= 2);
  for (const Branch& curve : chart.branches) {
    for (const Point& point : curve.points) {
      CHECK(meissner_trace(point.parameters[0], point.parameters[1]) ==
            near(curve.kind == BranchKind::period_doubling ? -2 : 2, 1e-6));
    }
  }
  REQUIRE(chart.regions.size() >= 3);
  for (const Region& region : chart.regions)
    CHECK(region.is_stable() == (std::abs(meissner_trace(region.inside[0], region.inside[1])) < 2));
}
