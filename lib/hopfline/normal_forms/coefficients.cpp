#include "hopfline/normal_forms/coefficients.hpp"

#include "hopfline/numerics/bordered.hpp"

namespace hopfline::detail {
namespace {

constexpr Exponents cubic_term = {2, 1};

/// Solves Δ(0) x = r, or its transpose, for a real r in the range, by bordering with the null vectors.
ComplexVector solve_in_range(const CharacteristicMatrix& matrix, const Mode& null,
                             const ComplexVector& right_side, bool transposed) {
  const Index n = matrix.size();
  std::vector<Position> positions = matrix.layout().pattern.positions;
  for (Position& position : positions) {
    if (transposed) std::swap(position.row, position.column);
  }
  std::vector<double> values = matrix.linearization().coefficients;
  values.resize(positions.size());
  const Pattern pattern(static_cast<int>(n), std::move(positions));
  BorderedSolver solver(pattern, 1);
  // Each border is the other null vector's counterpart in the balanced coordinates, so that units do not
  // matter.
  const Vector sizes = transposed ? Vector(matrix.balance().cwiseInverse()) : matrix.balance();
  const Vector left = (transposed ? null.q : null.p).real().cwiseProduct(sizes).normalized();
  const Vector right = (transposed ? null.p : null.q).real().cwiseQuotient(sizes).normalized();
  solver.columns() = matrix.unit() * left.cwiseProduct(sizes);
  solver.rows().leftCols(n) = right.cwiseQuotient(sizes).transpose();
  solver.factor(values, (Vector(n + 1) << sizes, 1).finished());
  Vector solution = Vector::Zero(n + 1);
  solution.head(n) = -right_side.real();
  solver.solve(solution);
  return solution.head(n).cast<Complex>();
}

Coefficient real(std::string name, double value) { return {std::move(name), value, true}; }

Coefficient complex(std::string name, Complex value) { return {std::move(name), value, false}; }

}  // namespace

void derive_from_c1(HopfCoefficients& hopf, double omega) {
  hopf.l1 = hopf.c1.real() / omega;
  hopf.beta2 = 2 * hopf.c1.real();
  hopf.mu2 = -hopf.c1.real() / hopf.dlambda.real();
  hopf.t2 = -(hopf.c1.imag() + hopf.mu2 * hopf.dlambda.imag()) / omega;
}

Criticality FirstLyapunov::criticality() const {
  if (vanishes || !std::isfinite(c1.real())) return Criticality::degenerate;
  return c1.real() < 0 ? Criticality::supercritical : Criticality::subcritical;
}

std::vector<Mode> NormalForms::modes(std::initializer_list<double> frequencies) {
  std::vector<Mode> modes;
  modes.reserve(2 * frequencies.size());
  for (const double omega : frequencies) {
    modes.push_back(refiner_.mode({0, omega}));
    if (omega != 0) modes.push_back(modes.back().conjugate());
  }
  return modes;
}

Reduction NormalForms::reduced(const std::vector<Exponents>& targets,
                               std::initializer_list<double> frequencies) {
  Reduction reduction(base_.tape(), targets);
  reduction.compute(base_, matrix_, modes(frequencies));
  return reduction;
}

FirstLyapunov NormalForms::first_lyapunov(double omega) {
  if (!cubic_) cubic_.emplace(base_.tape(), std::vector{cubic_term});
  cubic_->compute(base_, matrix_, modes({omega}));
  const Complex c1 = cubic_->coefficient(cubic_term);
  return {c1, std::abs(c1.real()) <= accuracy::located * cubic_->coefficient_scale(cubic_term)};
}

HopfCoefficients NormalForms::hassard(double omega, Complex dlambda) {
  const Reduction reduction = reduced({cubic_term, {0, 2}}, {omega});
  const ComplexVector p = refiner_.mode({0, omega}).p;
  HopfCoefficients hopf;
  hopf.dlambda = dlambda;
  hopf.c1 = reduction.coefficient(cubic_term);
  hopf.g20 = 2.0 * bilinear(p, reduction.forcing({2, 0}));
  hopf.g11 = bilinear(p, reduction.forcing({1, 1}));
  hopf.g02 = 2.0 * bilinear(p, reduction.forcing({0, 2}));
  // Hassard's formula for c1, solved for g21.
  hopf.g21 = 2.0 * hopf.c1 - Complex(0, 1 / omega) *
                                 (hopf.g20 * hopf.g11 - 2 * std::norm(hopf.g11) - std::norm(hopf.g02) / 3);
  derive_from_c1(hopf, omega);
  hopf.period_slope = hopf.t2;
  return hopf;
}

std::optional<HopfCoefficients> NormalForms::with_first_component_one(HopfCoefficients hopf, double omega) {
  const ComplexVector q = refiner_.mode({0, omega}).q;
  const Vector balanced = q.cwiseAbs().cwiseQuotient(matrix_.balance());
  if (balanced[0] <= 10 * accuracy::located * balanced.sum()) return std::nullopt;
  const double stretch = 1 / q[0].real();
  for (Complex* quadratic : {&hopf.g20, &hopf.g11, &hopf.g02}) *quadratic *= stretch;
  for (Complex* cubic : {&hopf.g21, &hopf.c1}) *cubic *= stretch * stretch;
  derive_from_c1(hopf, omega);
  hopf.period_slope = hopf.t2;
  return hopf;
}

HopfCoefficients with_time_in_delays(HopfCoefficients hopf, double omega, double delay, double delay_slope) {
  for (Complex* rate : {&hopf.g20, &hopf.g11, &hopf.g02, &hopf.g21, &hopf.c1}) *rate *= delay;
  hopf.dlambda = delay * hopf.dlambda + Complex(0, omega * delay_slope);
  derive_from_c1(hopf, omega * delay);
  return hopf;
}

std::vector<Coefficient> NormalForms::generalized_hopf(double omega) {
  return {real("l2", reduced({{3, 2}}, {omega}).coefficient({3, 2}).real() / omega)};
}

std::vector<Coefficient> NormalForms::steady(bool with_cubic) {
  const Reduction reduction = reduced({{with_cubic ? 3 : 2}}, {0});
  std::vector<Coefficient> coefficients = {real("a", reduction.coefficient({2}).real())};
  if (with_cubic) coefficients.push_back(real("c", reduction.coefficient({3}).real()));
  return coefficients;
}

std::vector<Coefficient> NormalForms::zero_hopf(double omega) {
  // Every cubic monomial, since the quadratic terms of this normal form mix them.
  std::vector<Exponents> targets;
  for (int i = 0; i <= 3; ++i) {
    for (int j = 0; i + j <= 3; ++j) targets.push_back({i, j, 3 - i - j});
  }
  const Reduction reduction = reduced(targets, {0, omega});
  const auto g = [&](int i, int j, int k) { return reduction.coefficient({i, j, k}); };
  return {real("g200", g(2, 0, 0).real()), real("g011", g(0, 1, 1).real()), complex("g110", g(1, 1, 0)),
          real("g300", g(3, 0, 0).real()), real("g111", g(1, 1, 1).real()), complex("g210", g(2, 1, 0)),
          complex("g021", g(0, 2, 1))};
}

std::vector<Coefficient> NormalForms::hopf_hopf(double omega1, double omega2) {
  const std::vector<Exponents> targets = {{2, 1, 0, 0}, {1, 0, 1, 1}, {1, 1, 1, 0}, {0, 0, 2, 1}};
  const Reduction reduction = reduced(targets, {omega1, omega2});
  const auto g = [&](std::size_t index) { return reduction.coefficient(targets[index]); };
  return {complex("g2100", g(0)), complex("g1011", g(1)), complex("g1110", g(2)), complex("g0021", g(3))};
}

// Take the Jordan chain φ0 = q0, φ1 = q1 + θ q0 and its dual p1, p0. Let N_jk be the coefficient of x^j y^k
// in the right-hand side on the manifold x φ0 + y φ1 + x² h20 + xy h11. Then
//
//     a2 = p1 N20,   b2 = 2 p0 N20 + p1 N11,   a3 = p1 N30,   b3 = 3 p0 N30 + p1 N21.
//
// The last two hold where a2 = b2 = 0, with Δ(0) h20 = N20, h11 = v + 2θ h20 and Δ(0) v = N11 − 2 Δ′(0) h20.
std::vector<Coefficient> NormalForms::bogdanov_takens(bool is_symmetric) {
  const Tape& tape = base_.tape();
  const Mode null = refiner_.null_vectors(0);
  Index first = 0;
  const Vector balanced = null.q.cwiseAbs().cwiseQuotient(matrix_.balance());
  while (first + 1 < balanced.size() && balanced[first] < accuracy::half_digits * balanced.sum()) ++first;
  const ComplexVector q0 = null.q * (null.q[first].real() < 0 ? -1.0 : 1.0);
  const ComplexVector& p1 = null.p;
  ComplexVector image;
  matrix_.multiply(1, q0, image);
  ComplexVector q1 = solve_in_range(matrix_, null, -image, false);
  matrix_.multiply_slope_transposed(p1, image);
  const ComplexVector p0 = solve_in_range(matrix_, null, -image, true);
  const Complex pairing = matrix_.form(1, p1, q1) + matrix_.form(2, p1, q0) / 2.0;
  const Complex overlap = matrix_.form(1, p0, q1) +
                          (matrix_.form(2, p0, q0) + matrix_.form(2, p1, q1)) / 2.0 +
                          matrix_.form(3, p1, q0) / 6.0;
  q1 -= overlap / pairing * q0;

  JetEvaluator jets(tape, Monomials({{3, 0}, {2, 1}}));
  const auto at = [&](int index, const Exponents& powers) -> Complex& {
    return jets[index][jets.monomials().find(powers).value_or(0)];
  };
  const auto set_term = [&](const Exponents& powers, const std::vector<ComplexVector>& polynomial) {
    jets.set_history(base_, jets.monomials().find(powers).value_or(0), 0, polynomial);
  };
  set_term({1, 0}, {q0});
  set_term({0, 1}, {q1, q0});
  const auto forcing = [&](const Exponents& powers) {
    ComplexVector terms(tape.states);
    for (int row = 0; row < tape.states; ++row) terms[row] = at(tape.outputs[row], powers);
    return terms;
  };
  const auto of_order = [&](int order) -> std::vector<Coefficient> {
    const ComplexVector pure = forcing({order, 0});
    const Complex mixed = 1.0 * order * bilinear(p0, pure) + bilinear(p1, forcing({order - 1, 1}));
    return {real("a" + std::to_string(order), (bilinear(p1, pure) / pairing).real()),
            real("b" + std::to_string(order), (mixed / pairing).real())};
  };
  jets.run(base_, false);
  if (!is_symmetric) return of_order(2);

  const ComplexVector h20 = solve_in_range(matrix_, null, forcing({2, 0}), false);
  matrix_.multiply(1, h20, image);
  const ComplexVector v = solve_in_range(matrix_, null, forcing({1, 1}) - 2.0 * image, false);
  set_term({2, 0}, {h20});
  set_term({1, 1}, {v, 2.0 * h20});
  jets.run(base_, false);
  return of_order(3);
}

}  // namespace hopfline::detail
