#include "hopfline/equilibria/steady_quadratures.hpp"

#include "hopfline/equilibria/scale.hpp"
#include "hopfline/problem/quadrature_check.hpp"

namespace hopfline::detail {
namespace {

void confirm_along(const Problem& problem, SteadyState& state, const Vector& u, Complex lambda) {
  // Off the equilibrium, an integrand that is quadratic there shows its kernel too.
  Vector beside = nudged(u, accuracy::visible * typical_sizes(state, u));
  if (!state.move_to(beside.data())) beside = u;
  state.move_to(u.data());
  const Discretisations& levels = *problem.discretisations;
  // Two coarse rules can both miss a narrow peak, so the finest is the judge.
  QuadratureCheck(levels, problem.parameters_at(as_list(parameters_of(problem.tape, u))))
      .confirm(problem.level, levels.finest(), {[&](int index, double) { return beside[index]; }, 0, lambda},
               quadrature_accuracy);
}

}  // namespace

void confirm_quadratures(const Problem& problem, SteadyState& state, const Vector& u) {
  if (problem.discretisations->has_quadratures()) confirm_along(problem, state, u, 0);
}

void confirm_quadratures(const Problem& problem, SteadyState& state, const Vector& u,
                         const Spectrum& spectrum) {
  constexpr double highest_harmonic = 3;  // In the second Lyapunov coefficient.
  if (!problem.discretisations->has_quadratures() || !state.move_to(u.data())) return;
  double frequency = state.root_matrix().bounds(spectrum.edge).height;
  for (const RefinedRoot& root : spectrum.roots) {
    if (std::abs(root.value.real()) < -spectrum.edge / 2 && problem.varied_count() > 0)
      frequency = std::max(frequency, highest_harmonic * root.value.imag());
  }
  confirm_along(problem, state, u, {spectrum.edge, frequency});
}

}  // namespace hopfline::detail
