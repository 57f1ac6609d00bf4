#include "hopfline/equilibria/conservation.hpp"

#include <fmt/format.h>

#include "hopfline/numerics/dense.hpp"

namespace hopfline::detail {
namespace {

/// "S + I + 2*R", or the same with signs turned and without the state `left_out`.
std::string weighted_sum(const Problem& problem, const Vector& weights, std::optional<Index> left_out = {}) {
  std::string text;
  for (Index i = 0; i < weights.size(); ++i) {
    if (weights[i] == 0 || i == left_out) continue;
    const bool negative = (weights[i] < 0) != left_out.has_value();
    const std::string factor = fmt::format("{:.8g}*", std::abs(weights[i]));
    if (left_out || !text.empty() || negative) text += negative ? " - " : " + ";
    text += (factor == "1*" ? "" : factor) + problem.model.states[i];
  }
  return text;
}

Index last_used(const Vector& weights) {
  Index last = weights.size() - 1;
  while (weights[last] == 0) --last;
  return last;
}

/// The right-hand side on histories scattered round `guess`, a row for each. Empty if too few are in its
/// domain.
Matrix sample_rates(Evaluator evaluator, const Vector& guess, double least_spread, bool are_constant) {
  const std::vector<Slot>& slots = evaluator.tape().slots;
  const Index n = evaluator.tape().states;
  evaluator.set_varied(guess.data() + n);
  Matrix rates(2 * n + 4, n);
  Index filled = 0;
  for (std::uint64_t trial = 0; filled < rates.rows(); ++trial) {
    if (trial == static_cast<std::uint64_t>(4 * rates.rows())) return {};
    for (std::size_t slot = 0; slot < slots.size(); ++slot) {
      const int state = slots[slot].state;
      const double draw = scattered(trial * slots.size() + (are_constant ? state : slot));
      evaluator.slot(slot) =
          guess[state] + draw * (guess[state] == 0 ? 1 : std::max(std::abs(guess[state]), least_spread));
    }
    if (!evaluator.run_outputs()) continue;
    for (Index i = 0; i < n; ++i) rates(filled, i) = evaluator.output(i);
    ++filled;
  }
  return rates;
}

/// A column of weights for each independent sum of the rates that vanishes. The last nonzero weight is 1.
Matrix vanishing_sums(const Matrix& rates) {
  const Vector scales = magnitudes_or_one(rates.cwiseAbs().colwise().maxCoeff()).cwiseInverse();
  Matrix sums = null_space(rates * scales.asDiagonal(), 1e-13);
  for (auto weights : sums.colwise()) {
    weights = (weights.array().abs() < 1e-9).select(0, weights.cwiseProduct(scales));
    weights /= double{weights[last_used(weights)]};
  }
  return sums;
}

bool vanishes(const Matrix& rates, const Vector& weights) {
  return rates.size() == 0 ||
         (rates * weights).norm() <= 1e-9 * (rates.cwiseAbs() * weights.cwiseAbs()).norm();
}

/// A sum of rates may be small only because its states differ in scale. It must not depend on any one of
/// them.
bool is_level(SteadyState& state, const Vector& u, const Vector& weights) {
  if (!state.move_to(u.data())) return true;
  Vector slopes = Vector::Zero(weights.size());
  Vector terms = slopes;
  const std::span<const JacobianEntry> entries = state.layout().entries;
  for (std::size_t k = 0; k < entries.size(); ++k) {
    slopes[entries[k].column] += weights[entries[k].row] * state.jacobian()[k];
    terms[entries[k].column] += std::abs(weights[entries[k].row] * state.jacobian()[k]);
  }
  return (slopes.array().abs() <= 1e-6 * terms.array()).all();
}

}  // namespace

void refuse_conserved_total(const Problem& problem, SteadyState& state, const Vector& guess) {
  constexpr Index most_states = 100;
  const Index n = problem.states();
  if (n > most_states) return;
  const Matrix at_rest = sample_rates(state.evaluator(), guess, 0, true);
  const Matrix totals = at_rest.size() > 0 ? vanishing_sums(at_rest) : Matrix();
  if (totals.cols() == 0 || !is_level(state, nudged(guess, magnitudes_or_one(guess.head(n))), totals.col(0)))
    return;
  // Near a small start a high power is lost in rounding, and near a large one all but the highest.
  Vector smaller = guess;
  smaller.head(n) *= 1e-2;
  if (!vanishes(sample_rates(state.evaluator(), guess, 1, true), totals.col(0)) ||
      !vanishes(sample_rates(state.evaluator(), smaller, 0, true), totals.col(0)))
    return;

  // What leaves a total now may come back after a delay. Removing a state would then change the model.
  const Matrix in_motion = sample_rates(state.evaluator(), guess, 0, false);
  for (Index k = 0; k < totals.cols(); ++k) {
    const Vector weights = totals.col(k);
    if (vanishes(in_motion, weights)) continue;
    throw NumericalFailure(problem.model.messages.at(
        {}, fmt::format(
                "the total {}, together with what is in transit during a delay, is conserved, so no "
                "equilibrium is isolated. Add a small turnover, such as births and deaths, or use `simulate`",
                weighted_sum(problem, weights))));
  }
  const Vector weights = totals.col(0);
  const Index last = last_used(weights);
  throw NumericalFailure(problem.model.messages.at(
      {}, fmt::format(
              "the total {0} is conserved, so no equilibrium is isolated. Replace the equation and the start "
              "value of {1} by `{1} = total{2}` and `par total={3:.8g}`",
              weighted_sum(problem, weights), problem.model.states[last],
              weighted_sum(problem, weights, last), weights.dot(guess.head(n)))));
}

}  // namespace hopfline::detail
