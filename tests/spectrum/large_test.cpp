#include "hopfline/equilibria/steady_state.hpp"
#include "hopfline/numerics/dense.hpp"
#include "hopfline/problem/problem.hpp"
#include "hopfline/spectrum/arnoldi.hpp"
#include "hopfline/spectrum/generator.hpp"
#include "hopfline/spectrum/spectrum.hpp"
#include "support.hpp"

namespace {

/// Hutchinson's equation on a graph, with its neighbours given as offsets round a ring.
Model hutchinson_ring(int cells, const std::vector<int>& offsets, double coupling) {
  std::string text = fmt::format("par a=1, c={}\n", coupling);
  for (int i = 0; i < cells; ++i) {
    text += fmt::format("u{0}'=-a*delay(u{0},1)*(1+u{0})", i);
    for (const int offset : offsets)
      text += fmt::format("+c*(u{}+u{}-2*u{})", (i + offset) % cells, (i + cells - offset) % cells, i);
    text += '\n';
  }
  return Model::parse(text);
}

/// The a at which λ + damping + a exp(−λ) first has a root on the axis.
double critical_gain(double damping) {
  double omega = 2;
  for (int iteration = 0; iteration < 200; ++iteration) omega = pi - std::atan2(omega, damping);
  return std::hypot(omega, damping);
}

}  // namespace

TEST_CASE("Arnoldi finds every root that the dense generator does") {
  Random random(GENERATE(1U, 2U, 3U));
  std::string text;
  for (int i = 0; i < 12; ++i)
    text += fmt::format("x{0}'=-x{0}+{1}*x{2}+{3}*delay(x{4},{5})\n", i, random.uniform(-2, 2), (i + 1) % 12,
                        3 * std::sin(i + 1.0), (i + 5) % 12, 1 + i % 2);
  const Model model = Model::parse(text);
  const Options options;
  const detail::Problem problem(model, {}, options);
  detail::SteadyState state(problem.tape, problem.layout, {});
  state.move_to(std::vector<double>(12).data());
  std::vector<std::complex<double>> found;
  detail::arnoldi_roots(state.matrix(), -0.2, 20, 0, [&](const auto& roots) {
    found.insert(found.end(), roots.begin(), roots.end());
    return false;
  });
  const auto dense =
      detail::collocated_roots(state.matrix(), -0.2, 1).value_or(std::vector<std::complex<double>>{});
  REQUIRE(dense.size() > 5);
  for (const std::complex<double> root : dense) {
    INFO(root);
    CHECK((root.real() < -0.2 || std::any_of(found.begin(), found.end(),
                                             [&](auto other) { return std::abs(other - root) < 1e-3; })));
  }
}

TEST_CASE("A count does not rely on the roots that it divides out") {
  constexpr int cells = 101;
  const std::vector<int> offsets = {1, 9, 40};
  const Model model = hutchinson_ring(cells, offsets, 0.3);
  const Options options{.set = {{"a", 2.5}}};
  const detail::Problem problem(model, {}, options);
  detail::SteadyState state(problem.tape, problem.layout, problem.parameters);
  state.move_to(std::vector<double>(cells).data());
  // Right of this line, a mode has a pair of roots if its gain there exceeds the critical one.
  const double line = GENERATE(-0.2, -0.05, 0.1);
  int expected = 0;
  for (int mode = 0; mode < cells; ++mode) {
    double damping = line;
    for (const int offset : offsets) damping += 0.6 * (1 - std::cos(2 * pi * mode * offset / cells));
    expected += critical_gain(damping) < 2.5 * std::exp(-line) ? 2 : 0;
  }
  REQUIRE(expected > 4);
  const std::vector<detail::RefinedRoot> roots =
      detail::SpectrumSolver(state.matrix()).solve(0.12, 0.15).roots;
  std::vector<detail::RefinedRoot> false_roots = roots;
  false_roots.push_back({.value = {line + 0.03, 0.7}, .velocity = 0, .multiplicity = 2});
  false_roots.push_back({.value = {line - 0.01, 2.9}, .velocity = 0});
  detail::RootCounter counter(state.matrix());
  REQUIRE(counter.divides_out(false_roots.size()));
  detail::CharacteristicMatrix twin(problem.layout);
  twin.assign(state.matrix().linearization());
  CHECK(counter.count(line) == expected);
  CHECK(counter.count(line, roots) == expected);
  CHECK(counter.count(line, false_roots, &twin) == expected);
}

TEST_CASE("Large networks have the Hopf points of their modes") {
  // Banded, and so widely linked as to need the general sparse solver.
  const auto [cells, offsets, coupling] = GENERATE(
      table<int, std::vector<int>, double>({{10, {1}, 1.0}, {600, {1}, 1600.0}, {211, {1, 9, 40}, 0.7}}));
  const Diagram diagram = complete(branch(hutchinson_ring(cells, offsets, coupling), {"a", 1, 2}));
  std::vector<double> expected;
  for (int mode = 0; mode <= cells / 2; ++mode) {
    double damping = 0;
    for (const int offset : offsets) damping += 2 * coupling * (1 - std::cos(2 * pi * mode * offset / cells));
    if (critical_gain(damping) < 2) expected.push_back(critical_gain(damping));
  }
  std::sort(expected.begin(), expected.end());
  const std::vector<SpecialPoint> points = points_of(diagram, SpecialType::hopf);
  REQUIRE(expected.size() > 1);
  REQUIRE(points.size() == expected.size());
  for (std::size_t k = 0; k < points.size(); ++k) {
    CHECK(points[k].point.parameters[0] == near(expected[k], 1e-10));
    CHECK(points[k].multiplicity == (k == 0 ? 1 : 2));
  }
  // The uniform mode is Wright's equation, with |q| = 1 spread over the cells.
  CHECK(hassard_of(points[0]).mu2 == near((3 * pi - 2) / 10 / cells, 1e-8));
}

TEST_CASE("A random network has the roots of its weights' eigenvalues") {
  // x′ = −x + g W x(t − τ) splits into λ + 1 = g μ exp(−λτ), for each eigenvalue μ of W.
  const auto [size, gain, delay] =
      GENERATE(table<int, double, double>({{20, 1.5, 2.0}, {140, 0.2, 1.0}, {140, 0.6, 1.0}}));
  Random random(size);
  detail::Matrix weights = detail::Matrix::Zero(size, size);
  std::string text;
  for (int i = 0; i < size; ++i) {
    text += fmt::format("\nx{0}'=-x{0}", i);
    for (int link = 0; link < 4; ++link) {
      const auto j = static_cast<int>(random.below(size));
      const double weight = gain * random.signed_size(0.5, 1.5);
      weights(i, j) += weight;
      text += fmt::format("+{}*tanh(delay(x{},{}))", weight, j, delay);
    }
  }
  const detail::ComplexVector modes = detail::eigenvalues(weights);
  const RootsResult result = complete(roots(Model::parse(text)));
  // Right of the line, with λ = line + z, a mode has a root for each turn of its phase that fits below ω.
  const double decay = 1 + result.right_of;
  int expected = 0;
  for (const std::complex<double> mode : modes) {
    const double modulus = std::abs(mode) * std::exp(-result.right_of * delay);
    const double omega = std::sqrt(std::max(modulus * modulus - decay * decay, 0.0));
    for (int turn = -9; turn <= 9; ++turn)
      expected += static_cast<int>(std::abs(std::arg(mode) + 2 * pi * turn) <
                                   omega * delay + std::atan2(omega, decay));
  }
  CHECK(expected > result.unstable);
  CHECK(static_cast<int>(result.roots.size()) == expected);
  for (const Root& root : result.roots)
    CHECK((modes.array() - (root.value + 1.0) * std::exp(root.value * delay)).abs().minCoeff() < 1e-9);
}

TEST_CASE("A crowd of roots that comes up to the axis is resolved into its crossings") {
  // Round a one-way ring of n, the phase lags ω + atan ω add up to an odd multiple of π, at g² = 1 + ω².
  const int n = 600;
  const Model ring = Model::parse(
      fmt::format("par g=0.8\nx1'=-x1-g*tanh(x{0}(t-1))\nx[2..{0}]'=-x[j]+g*tanh(delay(x[j-1],1))", n));
  const std::vector<SpecialPoint> points =
      points_of(complete(branch(ring, {"g", 0.8, 1.001})), SpecialType::hopf);
  const auto half_turns = [&](double gain) {
    const double omega = std::sqrt(gain * gain - 1);
    return n * (omega + std::atan(omega)) / pi;
  };
  REQUIRE(points.size() == static_cast<std::size_t>((half_turns(1.001) + 1) / 2));
  for (std::size_t k = 0; k < points.size(); ++k)
    CHECK(half_turns(points[k].point.parameters[0]) == near(static_cast<double>(2 * k + 1), 1e-6));
}

TEST_CASE("The rightmost roots of a large ring are found though they crowd far from the axis") {
  constexpr int cells = 500;
  const RootsResult result = complete(
      roots(Model::parse("x1'=-x1+(x500+x2)/4-x1(t-0.3)\nx[2..499]'=-x[j]+(x[j-1]+x[j+1])/4-x[j](t-0.3)\n"
                         "x500'=-x500+(x499+x1)/4-x500(t-0.3)")));
  REQUIRE(result.roots.size() > 1);
  for (std::size_t mode = 0; mode < result.roots.size(); ++mode) {
    const std::complex<double> root = result.roots[mode].value;
    CHECK(std::abs(root + 1.0 - std::cos(2 * pi * static_cast<double>(mode) / cells) / 2 +
                   std::exp(-0.3 * root)) < 1e-12);
    CHECK(result.roots[mode].multiplicity == (mode == 0 ? 1 : 2));
  }
}

TEST_CASE("A large model's chart follows its modes") {
  const Diagram chart =
      complete(curves(shipped("hutchinson_200"), {"a", 1, 1.8}, {"d", 0.01, 0.03}, {.at = {{"d", {0.02}}}}));
  const std::vector<SpecialPoint> marks = points_of(chart, SpecialType::mark);
  REQUIRE(marks.size() == 2);
  CHECK(marks[1].point.parameters[0] ==
        near(critical_gain(0.02 * 200 * 200 * 2 * (1 - std::cos(pi / 200))), 1e-10));
  CHECK(to_json(chart).size() < 100'000);
}

TEST_CASE("A chain of identical units has one multiple root") {
  const Model cars = Model::parse("par tau=0.3\nv0=0\nv[1..40]'=0.6*(delay(v[j-1],tau)-delay(v[j],tau))");
  CHECK(complete(roots(cars)).roots.at(0).multiplicity == 40);
  CHECK(only_point(complete(branch(cars, {"tau", 0, 4})), SpecialType::hopf).point.parameters[0] ==
        near(pi / 1.2, 1e-11));
}

TEST_CASE("A chain of nearly identical units has a Hopf point for each") {
  const Model cars =
      Model::parse("par tau=0.3\nv0=0\nv[1..40]'=0.6*(1+1e-4*[j])*(delay(v[j-1],tau)-delay(v[j],tau))");
  const std::vector<SpecialPoint> points =
      points_of(complete(branch(cars, {"tau", 0, 4})), SpecialType::hopf);
  REQUIRE(points.size() == 40);
  for (int k = 0; k < 40; ++k)
    CHECK(points[k].point.parameters[0] == near(pi / (1.2 * (1 + 1e-4 * (40 - k))), 1e-10));
}

TEST_CASE("A large model passes a fold") {
  // Bratu's problem, whose fold the second-order grid puts within 1e-4 of the exact 3.513830719.
  const Model model =
      Model::parse("par a=1\nnumber c=200^2\nu0=0\nu200=0\nu[1..199]'=c*(u[j-1]-2*u[j]+u[j+1])+a*exp(u[j])");
  const Diagram diagram = complete(branch(model, {"a", 1, 4}));
  CHECK(only_point(diagram, SpecialType::fold).point.parameters[0] == near(3.513830719, 1e-4));
  CHECK(diagram.branches[0].points.back().unstable == 1);
}

TEST_CASE("A chain with a strong drift has its closed-form roots") {
  const double forward = GENERATE(4.0, 10.0);
  const double diagonal = -2 * std::sqrt(forward) - 0.5;
  const Model river = Model::parse(fmt::format(
      "u1'={0}*u1+u2\nu[2..99]'={1}*u[j-1]{0}*u[j]+u[j+1]\nu100'={1}*u99{0}*u100", diagonal, forward));
  const RootsResult result = complete(roots(river, {.right_of = -0.6}));
  REQUIRE(result.roots.size() >= 5);
  for (std::size_t k = 0; k < result.roots.size(); ++k) {
    const double angle = pi * static_cast<double>(k + 1) / 101;
    CHECK(result.roots[k].value.real() == near(diagonal + 2 * std::sqrt(forward) * std::cos(angle), 1e-10));
  }
}

TEST_CASE("Arnoldi's method finds the same roots on any clock") {
  const auto roots_at = [](double clock) {
    return complete(roots(Model::parse(fmt::format(
        "number c={}\nu0=0\nu121=0\nu[1..120]'=c*(300*(u[j-1]-2*u[j]+u[j+1])-2*delay(u[j],1/c)*(1+u[j]))",
        clock))));
  };
  const RootsResult plain = roots_at(1);
  const double clock = GENERATE(1e-14, 1e14);
  const RootsResult scaled = roots_at(clock);
  CHECK(plain.unstable == 2);
  REQUIRE(scaled.roots.size() == plain.roots.size());
  CHECK(scaled.roots.back().value.imag() == near(clock * plain.roots.back().value.imag(), 1e-9));
}
