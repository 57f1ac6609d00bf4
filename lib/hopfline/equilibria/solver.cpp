#include "hopfline/equilibria/solver.hpp"

namespace hopfline::detail {
namespace {

constexpr int most_iterations = 150;
// A damped step shorter than this, relative to the states, would need more iterations than there are.
constexpr double least_damping = 1e-3;
constexpr double negligible = accuracy::rounding / 10;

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
      if (!(std::abs(state_.evaluator().output(row)) * row_scales_[row] <= 10 * accuracy::rounding))
        return false;
    }
    return true;
  };
  const auto verdict = [&] { return levels_off(u, sizes) ? Outcome::not_found : Outcome::found; };
  if (!state_.move_to(u.data())) return Outcome::not_found;
  bool was_small = false;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    sizes = u.head(n).cwiseAbs().cwiseMax(accuracy::visible * typical);
    factor(sizes);
    newton_step(step);
    const double length = step.cwiseQuotient(sizes).norm();
    // A small step needs a second look, since in a stiff model it may have lost the slow equations in
    // rounding.
    const bool is_confirmed = length == 0 || (was_small && length < accuracy::same_point);
    // It may also be small only beside a huge state, such as a phase that has turned a million times.
    if (is_confirmed && !state_.has_residual())
      return cancels_residual(step) ? verdict() : Outcome::not_found;
    was_small = is_below(accuracy::half_digits / 10);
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
        return is_below(accuracy::same_point) && !state_.has_residual() ? verdict() : Outcome::not_found;
      }
      if (!move(damping)) {
        if (!is_rest_point()) continue;
        u = trial;
        return Outcome::not_differentiable;
      }
      newton_step(next_step);
      if (next_step.cwiseQuotient(sizes).norm() <= (1 - damping / 4) * length ||
          (length < 10 * accuracy::rounding && !is_below(accuracy::same_point)))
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

bool EquilibriumSolver::is_singular(const Vector& u, const Vector& sizes) {
  // At a double root, known to `half_digits`, the response is 1e5 times that at this distance.
  constexpr double distance = 10 * accuracy::resolution;
  const Vector state_sizes = sizes.head(state_.states());
  const bool has_neighbour = state_.move_to(nudged(u, distance * sizes).data()) ||
                             state_.move_to(nudged(u, -distance * sizes).data());
  if (!has_neighbour) state_.move_to(u.data());
  factor(state_sizes);
  const Vector right_side = probe();
  const double beside = response_to(right_side, state_sizes);
  state_.move_to(u.data());
  factor(state_sizes);
  return !(response_to(right_side, state_sizes) < std::min(beside / accuracy::resolution, 0.1 / epsilon));
}

bool EquilibriumSolver::settle(Vector& u, const Vector& sizes, double rate) {
  constexpr int most_steps = 30;
  const Index n = state_.states();
  Vector step(n);
  for (int count = 0; count < most_steps && state_.move_to(u.data()); ++count) {
    if (!state_.has_residual()) return true;
    std::vector<double> shifted = state_.jacobian();
    std::fill(shifted.end() - n, shifted.end(), -accuracy::resolution * rate);
    lu_.set_scales((rate * sizes).cwiseInverse(), sizes);
    lu_.factor(shifted);
    newton_step(step);
    u.head(n) += step;
    u.head(n) = (u.head(n).array().abs() <= epsilon * sizes.array()).select(0, u.head(n));
  }
  return false;
}

bool EquilibriumSolver::lies_on_continuum(Vector u, const Vector& sizes, double rate) {
  if (!settle(u, sizes, rate)) return false;
  // A continuum may lie on one side only.
  for (const double distance : {accuracy::resolution, -accuracy::resolution}) {
    Vector other = nudged(u, distance * sizes);
    if (!settle(other, sizes, rate)) continue;
    const double gap = (other - u).head(sizes.size()).cwiseQuotient(sizes).cwiseAbs().maxCoeff();
    if (gap > accuracy::same_point && gap < accuracy::visible) return true;
  }
  return false;
}

}  // namespace hopfline::detail
