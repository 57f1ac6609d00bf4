// Properties of random predator-prey models, against closed forms.

#include "support.hpp"

namespace {

/// x′ = x (1 − x/K) − f(x) y and y′ = e f(x(t − τ)) y(t − τ) − d y, in units of its own.
struct PredatorAndPrey {
  explicit PredatorAndPrey(Random& random)
      : response(random.below(3)),
        h(random.uniform(0.3, 2)),
        e(random.uniform(0.3, 0.9)),
        capacity(random.uniform(2, 6)),
        prey(random.uniform(0.15, 0.8) * capacity) {}

  /// Holling's types II and III, and Ivlev's.
  [[nodiscard]] double intake(double x) const {
    return std::array{x / (1 + h * x), x * x / (1 + h * x * x), 1 - std::exp(-h * x)}.at(response);
  }
  [[nodiscard]] double slope(double x) const {
    return std::array{1 / std::pow(1 + h * x, 2), 2 * x / std::pow(1 + h * x * x, 2), h * std::exp(-h * x)}
        .at(response);
  }
  [[nodiscard]] double death() const { return e * intake(prey); }
  [[nodiscard]] double predator() const { return prey * (1 - prey / capacity) / intake(prey); }

  /// With start values that are off by the factor `error`.
  [[nodiscard]] Model model(double clock = 1, double x_unit = 1, double y_unit = 1, double error = 1) const {
    constexpr std::array forms = {"u/(1+h*u)", "u^2/(1+h*u^2)", "1-exp(-h*u)"};
    return Model::parse(
        fmt::format("par d={}, tau=0.1\nnumber h={}, e={}, K={}, c={}, a={}, b={}\ninit p={}*a, "
                    "q={}*b\nx=p/a\ny=q/b\nf(u)={}\n"
                    "p'=c*a*(x*(1-x/K)-f(x)*y)\nq'=c*b*(e*delay(f(x)*y,tau/c)-d*y)",
                    death(), h, e, capacity, clock, x_unit, y_unit, error * prey, error * predator(),
                    forms.at(response)));
  }

  /// The delays up to `longest` at which λ² + p₁λ + p₀ + (q₁λ + q₀) exp(−λτ) has the roots ±iω.
  [[nodiscard]] std::vector<double> critical_delays(double longest) const {
    const double own = 1 - 2 * prey / capacity - slope(prey) * predator();
    const double p1 = death() - own;
    const double p0 = -own * death();
    const double q1 = -death();
    const double q0 = death() * (own + slope(prey) * predator());
    const double middle = (q1 * q1 + 2 * p0 - p1 * p1) / 2;
    std::vector<double> delays;
    for (const double sign : {1.0, -1.0}) {
      const double omega = std::sqrt(middle + sign * std::sqrt(middle * middle - p0 * p0 + q0 * q0));
      if (!(omega > 0)) continue;
      const double angle =
          -std::arg(-std::complex(p0 - omega * omega, p1 * omega) / std::complex(q0, q1 * omega));
      for (int turn = angle < 0 ? 1 : 0; angle + 2 * pi * turn < omega * longest; ++turn)
        delays.push_back((angle + 2 * pi * turn) / omega);
    }
    std::sort(delays.begin(), delays.end());
    return delays;
  }

  std::size_t response;
  double h;
  double e;
  double capacity;
  double prey;
};

}  // namespace

TEST_CASE(
    "Random populations have the critical delays of their closed form, in any units and from a poor start") {
  Random random(GENERATE(range(1U, 41U)));
  const PredatorAndPrey system(random);
  const auto unit = [&] { return std::pow(10, random.uniform(-30, 30)); };
  const std::array units = {unit(), unit(), unit()};
  const Model model = system.model(units[0], units[1], units[2], std::pow(10, random.uniform(-1, 1)));
  const Diagram diagram = complete(branch(model, {"tau", 0, 40}));

  CHECK(diagram.branches.at(0).points[0].state[1] == near(system.predator() * units[2], 1e-10));
  const std::vector<double> expected = system.critical_delays(40);
  REQUIRE(diagram.special.size() == expected.size());
  for (std::size_t k = 0; k < expected.size(); ++k)
    CHECK(diagram.special[k].point.parameters[0] == near(expected[k], 1e-9));
}

TEST_CASE("Random populations have a complete chart, whose regions have the counts found there directly") {
  Random random(GENERATE(range(101U, 113U)));
  const PredatorAndPrey system(random);
  const Model model = system.model();
  // The window reaches past the predator's extinction, and past the pole at which its intake saturates.
  const Diagram chart = complete(
      curves(model, {"d", system.death() / 4, 1.5 * system.e / std::min(system.h, 1.0)}, {"tau", 0, 10}));
  const double extinction = system.e * system.intake(system.capacity);
  for (const Branch& curve : chart.branches) {
    if (curve.kind == BranchKind::branch_point && curve.points[0].state[0] > 0)
      CHECK(curve.points[0].parameters[0] == near(extinction, 1e-9));
  }
  CHECK(chart.regions.size() > 1);
  for (const Region& region : chart.regions) {
    if (region.inside[0] > extinction) continue;
    CHECK(region.unstable.at(0) ==
          complete(roots(model, {.set = {{"d", region.inside[0]}, {"tau", region.inside[1]}}})).unstable);
  }
}
