#include "hopfline/equilibria/steady_quadratures.hpp"

#include "hopfline/equilibria/scale.hpp"
#include "hopfline/problem/quadrature_check.hpp"

namespace hopfline::detail {
namespace {

struct Demand {
  Complex lambda;
  double tolerance;
};

void confirm_along(const Problem& problem, SteadyState& state, const Vector& u,
                   std::initializer_list<Demand> demands) {
  // Off the equilibrium, an integrand that is quadratic there shows its kernel too.
  Vector beside = nudged(u, accuracy::visible * typical_sizes(state, u));
  if (!state.move_to(beside.data())) beside = u;
  state.move_to(u.data());
  const Discretisations& levels = *problem.discretisations;
  // Two coarse rules can both miss a narrow peak, so the finest is the judge.
  QuadratureCheck check(levels, problem.parameters_at(as_list(parameters_of(problem.tape, u))));
  const auto history = [&](int index, double) { return beside[index]; };
  for (const auto& [lambda, tolerance] : demands)
    check.confirm(problem.level, levels.finest(), {history, 0, lambda}, tolerance);
}

}  // namespace

void confirm_quadratures(const Problem& problem, SteadyState& state, const Vector& u) {
  if (problem.discretisations->has_quadratures())
    confirm_along(problem, state, u, {{0, quadrature_accuracy}});
}

void confirm_quadratures(const Problem& problem, SteadyState& state, const Vector& u,
                         const Spectrum& spectrum) {
  constexpr double highest_harmonic = 3;  // In the second Lyapunov coefficient.
  if (!problem.discretisations->has_quadratures() || !state.move_to(u.data())) return;
  const double height = state.root_matrix().bounds(spectrum.edge).height;
  double frequency = 0;
  for (const RefinedRoot& root : spectrum.roots) {
    const bool may_cross = problem.varied_count() > 0 && std::abs(root.value.real()) < -spectrum.edge / 2;
    if (root.value.real() > spectrum.edge)
      frequency = std::max(frequency, (may_cross ? highest_harmonic : 1) * root.value.imag());
  }
  // A few digits show that there is no root further up.
  confirm_along(
      problem, state, u,
      {{{spectrum.edge, height}, accuracy::resolution}, {{spectrum.edge, frequency}, quadrature_accuracy}});
}

}  // namespace hopfline::detail
