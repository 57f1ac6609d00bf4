#include "hopfline/equilibria/solver.hpp"

namespace hopfline::detail {
namespace {

constexpr int most_iterations = 150;
constexpr double rounding_margin = 1e3;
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

/// A Newton step fails to if a slow equation is lost beside a far faster one.
bool EquilibriumSolver::cancels_residual(const Vector& step) const {
  Vector rest(step.size());
  for (Index row = 0; row < rest.size(); ++row) rest[row] = state_.evaluator().output(row);
  const double before = rest.cwiseProduct(row_scales_).lpNorm<1>();
  const std::span<const JacobianEntry> entries = state_.layout().entries;
  for (std::size_t k = 0; k < entries.size(); ++k)
    rest[entries[k].row] += state_.jacobian()[k] * step[entries[k].column];
  return rest.cwiseProduct(row_scales_).lpNorm<1>() <= before / 2;
}

/// A step may be small only beside a huge state, such as a phase that has turned a million times.
bool EquilibriumSolver::has_residual() const {
  const std::vector<double> errors = state_.evaluator().rounding_errors();
  for (std::size_t row = 0; row < errors.size(); ++row) {
    if (std::abs(state_.evaluator().output(row)) > rounding_margin * errors[row]) return true;
  }
  return false;
}

/// Whether a rate is lost in rounding further out as well, as 1 − tanh x is.
bool EquilibriumSolver::levels_off(const Vector& u, const Vector& sizes) {
  const auto x = u.head(sizes.size()).array();
  if (!state_.move_to(nudged(u, (x < 0).select(-sizes, sizes)).data())) return false;
  const std::vector<double> errors = state_.evaluator().rounding_errors();
  for (std::size_t row = 0; row < errors.size(); ++row) {
    if (std::abs(state_.evaluator().output(row)) < errors[row]) return true;
  }
  return false;
}

EquilibriumSolver::Outcome EquilibriumSolver::solve(Vector& u, Vector typical) {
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
  const auto verdict = [&] { return levels_off(u, sizes) ? Outcome::not_found : Outcome::found; };
  if (!state_.move_to(u.data())) return Outcome::not_found;
  bool was_small = false;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    sizes = u.head(n).cwiseAbs().cwiseMax(1e-2 * typical);
    factor(sizes);
    newton_step(step);
    const double length = step.cwiseQuotient(sizes).norm();
    // A small step needs a second look, since in a stiff model it may have lost the slow equations in
    // rounding.
    const bool is_confirmed = length == 0 || (was_small && length < 1e-6);
    if (is_confirmed && !has_residual()) return cancels_residual(step) ? verdict() : Outcome::not_found;
    was_small = is_below(1e-9);
    if (was_small) {
      // A zero that leaves a residual is only small.
      if (is_confirmed)
        typical = (u.head(n).array() == 0 && step.array() != 0).select(step.cwiseAbs(), typical);
      if (!move(1)) return Outcome::found;
      u = trial;
      continue;
    }
    for (double damping = std::min(1.0, 100 / length);; damping /= 3) {
      // Rounding stalls the iteration near a double root.
      if (!(damping * std::max(length, 1.0) >= least_damping)) {
        state_.move_to(u.data());
        return is_below(1e-6) && !has_residual() ? verdict() : Outcome::not_found;
      }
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

Vector EquilibriumSolver::probe() const {
  Vector probe(row_scales_.size());
  for (Index i = 0; i < probe.size(); ++i) probe[i] = (scattered(i) - 0.3) / row_scales_[i];
  return probe;
}

double EquilibriumSolver::response_to(Vector right_side, const Vector& sizes) {
  lu_.solve(right_side.data());
  return right_side.cwiseQuotient(sizes).cwiseAbs().maxCoeff();
}

bool EquilibriumSolver::is_singular(const Vector& u, const Vector& typical) {
  state_.move_to(u.data());
  const Vector sizes = u.head(state_.states()).cwiseAbs().cwiseMax(typical);
  factor(sizes);
  // Fine grids are ill-conditioned as n², and regular all the same.
  const auto n = static_cast<double>(sizes.size());
  return !(response_to(probe(), sizes) < 1e7 * std::max(1.0, n * n / 100));
}

bool EquilibriumSolver::is_singular_point(const Vector& u, const Vector& sizes) {
  const Vector state_sizes = sizes.head(state_.states());
  if (!state_.move_to(nudged(u, 1e-3 * sizes).data()) && !state_.move_to(nudged(u, -1e-3 * sizes).data()))
    return is_singular(u, state_sizes);
  factor(state_sizes);
  const Vector right_side = probe();
  const double beside = response_to(right_side, state_sizes);
  state_.move_to(u.data());
  factor(state_sizes);
  return !(response_to(right_side, state_sizes) < 1e4 * beside);
}

}  // namespace hopfline::detail
