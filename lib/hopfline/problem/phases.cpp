#include "hopfline/problem/phases.hpp"

#include <algorithm>

#include "hopfline/runtime/accuracy.hpp"

namespace hopfline::detail {
namespace {

constexpr Index most_states_with_phases = 100;
constexpr std::uint64_t histories = 4;

/// Whether adding `shift` to the whole history of a state leaves every rate and every lag as it is.
bool is_invariant(Evaluator& equations, const Vector& start, Index state, double shift) {
  const std::vector<Slot>& slots = equations.tape().slots;
  const auto rates = [&](std::uint64_t history, double offset) {
    for (std::size_t slot = 0; slot < slots.size(); ++slot) {
      const double value = start[slots[slot].state];
      const double draw = scattered(history * slots.size() + slot);
      // A phase is in radians or in turns, but nothing is known of the units of the other states.
      equations.slot(slot) =
          slots[slot].state == state ? value + draw + offset : value + draw * (value != 0 ? value : 1);
    }
    equations.set_time(scattered(~history));
    equations.run_outputs();
    Vector result(start.size() + std::ssize(equations.tape().lags));
    for (Index row = 0; row < result.size(); ++row)
      result[row] = row < start.size() ? equations.output(row) : equations.delay(row - start.size());
    return result;
  };
  for (std::uint64_t history = 0; history < histories; ++history) {
    const Vector before = rates(history, 0);
    const Vector change = rates(history, shift) - before;
    const std::vector<double> errors = equations.rounding_errors();
    for (Index row = 0; row < start.size(); ++row) {
      if (!(std::abs(change[row]) <= 10 * errors[row])) return false;
    }
    const Index lags = change.size() - start.size();
    if ((change.tail(lags).array().abs() > accuracy::located * before.tail(lags).array().abs()).any())
      return false;
  }
  return true;
}

}  // namespace

Vector nearest_copy(Vector u, ConstVectorView target, const std::vector<Period>& periods) {
  for (const auto [index, length] : periods)
    u[index] += length * std::round((target[index] - u[index]) / length);
  return u;
}

Vector turns_towards(const Orbit& orbit, const Orbit& target, const std::vector<Period>& periods) {
  return nearest_copy(Vector::Zero(std::ssize(orbit.max)), as_vector(target.max) - as_vector(orbit.max),
                      periods);
}

std::vector<Period> find_phases(Evaluator equations, const Vector& start) {
  const std::vector<Instruction>& instructions = equations.tape().instructions;
  const auto is_periodic = [](const Instruction& next) {
    return next.operation >= Operation::sin && next.operation <= Operation::tan;
  };
  std::vector<Period> phases;
  if (start.size() > most_states_with_phases ||
      std::none_of(instructions.begin(), instructions.end(), is_periodic))
    return phases;
  for (Index state = 0; state < start.size(); ++state) {
    for (const double period : {full_turn, 1.0}) {
      if (is_invariant(equations, start, state, period) &&
          !is_invariant(equations, start, state, 0.37 * period))
        phases.push_back({state, period});
    }
  }
  return phases;
}

}  // namespace hopfline::detail
