#include "hopfline/equilibria/conservation.hpp"

#include <fmt/format.h>

#include "hopfline/equilibria/scale.hpp"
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

/// A state of the total that does not itself enter the delay, so that the total can define it.
std::optional<Index> state_to_remove(const Problem& problem, const Vector& weights) {
  Vector free = weights.head(problem.own_states());
  for (const JacobianEntry& entry : problem.tape.entries) {
    const bool is_delayed = weights[entry.row] != 0 && (entry.lag > 0 || entry.row >= problem.own_states());
    if (is_delayed && entry.column < free.size()) free[entry.column] = 0;
  }
  return free.isZero(0) ? std::nullopt : std::optional(last_used(free));
}

std::string advice_for_transit(const Problem& problem, const Vector& all_weights) {
  Vector weights = all_weights.head(problem.own_states());
  const std::optional<Index> removed = state_to_remove(problem, all_weights);
  weights /= double{weights[removed.value_or(last_used(weights))]};
  const std::string finding = fmt::format(
      "the total {}, together with what is in transit during a delay, is conserved, so no equilibrium is "
      "isolated. ",
      weighted_sum(problem, weights));
  const std::string delay = problem.tape.lags.size() == 2 ? problem.tape.lags[1].name : "tau";
  std::string flow = fmt::format("If a flow F leaves it and returns after {}", delay);
  std::string transit = fmt::format("integral(delay(F, s), s, 0, {})", delay);
  if (last_used(all_weights) >= problem.own_states()) {
    flow = "If a flow F leaves it and returns as gamma_delay(F, m, n)";
    transit = "m/n*(gamma_delay(F, m/n, 1) + gamma_delay(F, 2*m/n, 2) + ... + gamma_delay(F, m, n))";
  } else if (!problem.model.quadratures.empty()) {
    flow = "If a flow F leaves it, the share P(s) of that is still away after s, and none after T";
    transit = "integral(P(s)*delay(F, s), s, 0, T)";
  }
  if (!removed)
    return finding + fmt::format(
                         "{}, then {} is in transit. Add a small turnover, such as births and deaths, or use "
                         "`simulate`",
                         flow, transit);
  return finding + fmt::format(
                       "{0}, replace the equation and the start value of {1} by `{1} = total{2} - {3}`, with "
                       "`par total=...`",
                       flow, problem.model.states[*removed], weighted_sum(problem, weights, removed),
                       transit);
}

/// The right-hand side on histories scattered round `guess`, a row for each. Empty if too few are in its
/// domain.
///
/// Near a small start a high power is lost in rounding, and near a large one all but the highest. So the
/// histories range over two decades below the `spread` at which the nonlinear terms matter.
Matrix sample_rates(Evaluator evaluator, const Vector& guess, const Vector& spread, bool are_constant) {
  const std::vector<Slot>& slots = evaluator.tape().slots;
  const Index n = evaluator.tape().states;
  evaluator.set_varied(guess.data() + n);
  Matrix rates(2 * n + 8, n);
  Index filled = 0;
  for (std::uint64_t trial = 0; filled < rates.rows(); ++trial) {
    if (trial == static_cast<std::uint64_t>(4 * rates.rows())) return {};
    const double shrinkage = trial % 2 == 0 ? 1 : std::pow(accuracy::visible, scattered(~trial));
    for (std::size_t slot = 0; slot < slots.size(); ++slot) {
      const int state = slots[slot].state;
      const double draw = scattered(trial * slots.size() + (are_constant ? state : slot));
      evaluator.slot(slot) = shrinkage * (guess[state] + draw * spread[state]);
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
  Matrix sums = null_space(rates * scales.asDiagonal(), accuracy::rounding);
  for (auto weights : sums.colwise()) {
    weights = (weights.array().abs() < accuracy::half_digits / 10).select(0, weights.cwiseProduct(scales));
    weights /= double{weights[last_used(weights)]};
  }
  return sums;
}

/// In every sample, beside the terms of that sample.
bool vanishes(const Matrix& rates, const Vector& weights) {
  return rates.size() == 0 ||
         (rates.lazyProduct(weights).array().abs() <=
          accuracy::same_point * rates.cwiseAbs().lazyProduct(weights.cwiseAbs()).array())
             .all();
}

}  // namespace

void refuse_conserved_total(const Problem& problem, SteadyState& state, const Vector& guess) {
  constexpr Index most_states_in_a_total = 100;
  const Index n = problem.states();
  if (n > most_states_in_a_total) return;
  const Vector spread = nonlinear_sizes(state, guess);
  const Matrix at_rest = sample_rates(state.evaluator(), guess, spread, true);
  const Matrix totals = at_rest.size() > 0 ? vanishing_sums(at_rest) : Matrix();
  if (totals.cols() == 0 || !vanishes(at_rest, totals.col(0))) return;

  // What leaves a total now may come back after a delay. Removing a state would then change the model.
  const Matrix in_motion = sample_rates(state.evaluator(), guess, spread, false);
  for (Index k = 0; k < totals.cols(); ++k) {
    const Vector weights = totals.col(k);
    if (!vanishes(in_motion, weights) || last_used(weights) >= problem.own_states())
      throw NumericalFailure(problem.model.messages.at({}, advice_for_transit(problem, weights)));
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
