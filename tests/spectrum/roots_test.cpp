#include <Eigen/LU>

#include "support.hpp"

namespace {

using Complex = std::complex<double>;

/// x′ = Σ A_j x(t − τ_j)
struct LinearSystem {
  explicit LinearSystem(Random& random) : size(1 + static_cast<int>(random.below(4))) {
    for (std::size_t lag = 0, lags = 2 + random.below(3); lag < lags; ++lag) {
      delays.push_back(lag == 0 ? 0 : random.uniform(0, 6));
      matrices.emplace_back(size, size);
      for (double& entry : matrices.back().reshaped())
        entry = lag > 0 && random.below(3) == 0 ? 0 : random.uniform(-1.5, 1.5);
    }
  }

  /// With the delays multiplied by the parameter s.
  [[nodiscard]] Model model() const {
    std::string text = "par s=1\n";
    for (int i = 0; i < size; ++i) {
      text += fmt::format("\nx{}'=0", i);
      for (std::size_t lag = 0; lag < delays.size(); ++lag) {
        for (int j = 0; j < size; ++j) {
          text += lag == 0 ? fmt::format("+{}*x{}", matrices[0](i, j), j)
                           : fmt::format("+{}*delay(x{},{}*s)", matrices[lag](i, j), j, delays[lag]);
        }
      }
    }
    return Model::parse(text);
  }

  [[nodiscard]] Complex determinant(Complex lambda, double stretch = 1) const {
    Eigen::Matrix4cd matrix = Eigen::Matrix4cd::Identity();
    matrix.diagonal().head(size) *= lambda;
    for (std::size_t lag = 0; lag < delays.size(); ++lag)
      matrix.topLeftCorner(size, size) -= std::exp(-lambda * stretch * delays[lag]) * matrices[lag];
    return matrix.determinant();
  }

  /// Mikhailov's criterion, by brute force on a fixed grid.
  [[nodiscard]] int unstable(double stretch = 1) const {
    double bound = 0;
    for (const Eigen::MatrixXd& matrix : matrices) bound += matrix.norm();
    double phase = 0;
    Complex last = determinant(0, stretch);
    for (double omega = 0; omega < 50 * bound;) {
      omega += omega < bound ? 1e-3 : 0.02 * omega;
      const Complex next = determinant({0, omega}, stretch);
      phase += std::arg(next / std::exchange(last, next));
    }
    return static_cast<int>(std::lround(size / 2.0 - phase / pi));
  }

  int size;
  std::vector<double> delays;
  std::vector<Eigen::MatrixXd> matrices;
};

}  // namespace

TEST_CASE("Random linear systems have the unstable count of Mikhailov's criterion") {
  Random random(GENERATE(range(1U, 41U)));
  const LinearSystem system(random);
  const RootsResult result = complete(roots(system.model()));
  CHECK(result.unstable == system.unstable());
  for (const Root& root : result.roots)
    CHECK(std::abs(system.determinant(root.value)) < 1e-5 * std::abs(system.determinant(root.value + 1e-6)));
}

TEST_CASE("On random linear systems, the crossings in the delays account for the count") {
  Random random(GENERATE(range(101U, 116U)));
  const LinearSystem system(random);
  const Diagram diagram = complete(branch(system.model(), {"s", 0, 1.5}));
  int count = system.unstable(0);
  for (const SpecialPoint& hopf : points_of(diagram, SpecialType::hopf)) {
    CHECK(std::abs(system.determinant({0, hopf.point.omega.value_or(0)}, hopf.point.parameters[0])) < 1e-9);
    count += hassard_of(hopf).dlambda.real() > 0 ? 2 : -2;
  }
  CHECK(count == system.unstable(1.5));
  CHECK(diagram.branches[0].points.back().unstable == count);
}

TEST_CASE("Multiple roots are reported with their multiplicity") {
  const auto [text, value, multiplicity] =
      GENERATE(table<std::string, double, int>({{"x'=-x\ny'=-y\nz'=-z", -1, 3},
                                                {"x'=y\ny'=-4*x-4*y", -2, 2},
                                                {"x'=-exp(-1)*delay(x,1)", -1, 2},
                                                {"x'=y\ny'=-x^3", 0, 2}}));
  INFO(text);
  const RootsResult result = complete(roots(Model::parse(text)));
  CHECK(result.roots[0].multiplicity == multiplicity);
  CHECK(std::abs(result.roots[0].value - value) < 1e-6);
  CHECK(result.unstable == 0);
}

TEST_CASE("Zero, tiny and stiff delays are ordinary") {
  const Model model = Model::parse("par tau=0, k=1\nx'=-k*x+k*y\ny'=-2*delay(y,tau)");
  CHECK(complete(roots(model)).roots.size() == 2);
  CHECK(complete(roots(model, {.set = {{"tau", 1e-12}}})).roots[1].value.real() == near(-2, 1e-11));
  CHECK(complete(roots(model, {.set = {{"tau", pi / 4}, {"k", 1e9}}})).roots[0].value.imag() ==
        near(2, 1e-12));
  // λ = −100 + exp(−λ)/1000 has its rightmost root far to the left.
  const double root = complete(roots(Model::parse("x'=-100*x+delay(x,1)/1000"))).roots.at(0).value.real();
  CHECK(root + 100 == near(std::exp(-root) / 1000, 1e-12));
}

TEST_CASE("The characteristic equation and its critical delays have their closed forms") {
  const RootsResult scalar = complete(roots(shipped("mackey_glass")));
  REQUIRE(scalar.characteristic.size() == 3);
  CHECK(scalar.characteristic[1].coefficient == near(1, 1e-14));
  CHECK(scalar.characteristic[2].coefficient == near(4, 1e-14));
  const DelayCrossing crossing = scalar.crossings.value_or(std::vector<DelayCrossing>{}).at(0);
  CHECK(crossing.omega == near(std::sqrt(15), 1e-13));
  CHECK(crossing.first_delay == near(std::acos(-0.25) / std::sqrt(15), 1e-13));
  CHECK(crossing.transversality == near(1.0 / 16, 1e-12));
  CHECK(!roots(Model::load("tests/program/models/maturation.ode")).crossings);
}

TEST_CASE("Critical delays of a delay of full rank agree with continuation") {
  const Model model = Model::parse(
      "par tau=0\nx'=-x-2*delay(x,tau)+delay(y,tau)\ny'=-0.3*y-delay(x,tau)-1.5*delay(y,tau)+0.2*x");
  const std::vector<DelayCrossing> crossings =
      complete(roots(model)).crossings.value_or(std::vector<DelayCrossing>{});
  const std::vector<SpecialPoint> points =
      points_of(complete(branch(model, {"tau", 0, 2})), SpecialType::hopf);
  REQUIRE(crossings.size() == 2);
  REQUIRE(points.size() == 2);
  for (std::size_t k = 0; k < 2; ++k) {
    CHECK(crossings[k].first_delay == near(points[k].point.parameters[0], 1e-11));
    CHECK(crossings[k].transversality == near((1.0 / hassard_of(points[k]).dlambda).real(), 1e-10));
  }
}

TEST_CASE("A defective root is given once, with its multiplicity and its digits") {
  const auto [text, value, multiplicity] =
      GENERATE(table<std::string, double, int>({{"x'=y\ny'=z\nz'=x-3*y+3*z", 1, 3},
                                                {"x'=y\ny'=z\nz'=w\nw'=-x-4*y-6*z-4*w", -1, 4},
                                                {"x'=y\ny'=-x+2*exp(-1)*x(t-1)", -1, 3}}));
  const RootsResult result = complete(roots(Model::parse(text), {.right_of = -1.5}));
  REQUIRE(result.roots.size() == 1);
  CHECK(result.roots[0].value.real() == near(value, 1e-10));
  CHECK(result.roots[0].multiplicity == multiplicity);
}

TEST_CASE("Three roots that are merely close stay apart") {
  const RootsResult result = complete(roots(Model::parse("x'=y\ny'=z\nz'=-(1+2^(-30))*x-3*y-3*z")));
  REQUIRE(result.roots.size() == 3);
  CHECK(result.roots[2].value.real() == near(-1 - 1.0 / 1024, 1e-9));
}

TEST_CASE("Roots do not depend on the clock") {
  const double clock = GENERATE(1e-90, 1e-70, 1e14, 1e70);
  const RootsResult wright = complete(roots(Model::parse(fmt::format("x'=-2*{0}*x(t-1/{0})*(1+x)", clock))));
  CHECK(wright.unstable == 2);
  const std::complex<double> root = wright.roots.at(0).value / clock;
  CHECK(std::abs(root + 2.0 * std::exp(-root)) < 1e-13);
}

TEST_CASE("No real root is invented between a pair that has just left the real axis") {
  // Beside the Bogdanov-Takens point of an inverted pendulum, two real roots meet at −0.02.
  const double gain = GENERATE(1.505, 1.509433962, 1.52);
  const Diagram diagram = complete(branch(Model::parse("par p=1.2, d=1.5\nx''=1.5*x-p*x(t-1)-d*x'(t-1)"),
                                          {"p", 0, 5}, {.set = {{"d", gain}}}));
  const Point hopf = points_of(diagram, SpecialType::hopf).at(0).point;
  const double omega = hopf.omega.value_or(0);
  CHECK(hopf.parameters[0] == near((omega * omega + 1.5) * std::cos(omega), 1e-9));
}
