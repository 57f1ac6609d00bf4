#include "hopfline/equilibria/solver.hpp"

namespace hopfline::detail {
namespace {

constexpr int most_iterations = 150;
constexpr double least_damping = 1e-3;
constexpr double negligible = 1e-14;

}  // namespace

void EquilibriumSolver::factor(const Vector& sizes) {
  row_scales_.setZero(state_.states());
  const std::span<const JacobianEntry> entries = state_.layout().entries;
  for (std::size_t k = 0; k < entries.size(); ++k) {
    row_scales_[entries[k].row] += std::abs(state_.jacobian()[k]) * sizes[entries[k].column];
  }
  for (double& scale : row_scales_) scale = scale > 0 ? 1 / scale : 1;
  lu_.set_scales(row_scales_, sizes);
  lu_.factor(state_.jacobian());
}

void EquilibriumSolver::newton_step(Vector& step) {
  for (Index row = 0; row < step.size(); ++row) step[row] = -state_.evaluator().output(row);
  lu_.solve(step.data());
}

EquilibriumSolver::Outcome EquilibriumSolver::solve(Vector& u, const Vector& typical) {
  const Index n = state_.states();
  Vector step(n);
  Vector next_step(n);
  Vector sizes(n);
  Vector trial = u;
  const auto is_below = [&](double tolerance) {
    return (step.array().abs() <=
            (u.head(n).array() == 0)
                .select(negligible * typical.array(), tolerance * u.head(n).array().abs()))
        .all();
  };
  const auto move = [&](double damping) {
    trial.head(n) = u.head(n) + damping * step;
    trial.head(n) = (trial.head(n).array().abs() <= negligible * typical.array()).select(0, trial.head(n));
    return state_.move_to(trial.data());
  };
  const auto is_rest_point = [&] {
    for (Index row = 0; row < n; ++row) {
      if (!(std::abs(state_.evaluator().output(row)) * row_scales_[row] <= 1e-12)) return false;
    }
    return true;
  };
  if (!state_.move_to(u.data())) return Outcome::not_found;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    sizes = u.head(n).cwiseAbs().cwiseMax(1e-2 * typical);
    factor(sizes);
    newton_step(step);
    if (is_below(1e-9)) {
      if (move(1)) u = trial;
      return Outcome::found;
    }
    const double length = step.cwiseQuotient(sizes).norm();
    for (double damping = std::min(1.0, 100 / length);; damping /= 3) {
      // Rounding stalls the iteration near a double root.
      if (!(damping * std::max(length, 1.0) >= least_damping))
        return is_below(1e-6) ? Outcome::found : Outcome::not_found;
      if (!move(damping)) {
        if (!is_rest_point()) continue;
        u = trial;
        return Outcome::not_differentiable;
      }
      newton_step(next_step);
      if (next_step.cwiseQuotient(sizes).norm() <= (1 - damping / 4) * length ||
          (length < 1e-12 && !is_below(1e-6)))
        break;
    }
    u = trial;
  }
  return Outcome::not_found;
}

bool EquilibriumSolver::is_singular(const Vector& u, const Vector& typical) {
  state_.move_to(u.data());
  const Vector sizes = u.head(state_.states()).cwiseAbs().cwiseMax(typical);
  factor(sizes);
  Vector probe(sizes.size());
  for (Index i = 0; i < probe.size(); ++i) probe[i] = (scattered(i) - 0.3) / row_scales_[i];
  lu_.solve(probe.data());
  // Fine grids are ill-conditioned as n², and regular all the same.
  const auto n = static_cast<double>(sizes.size());
  return !(probe.cwiseQuotient(sizes).cwiseAbs().maxCoeff() < 1e7 * std::max(1.0, n * n / 100));
}

}  // namespace hopfline::detail
