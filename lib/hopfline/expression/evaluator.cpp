#include "hopfline/expression/evaluator.hpp"

#include <algorithm>
#include <array>
#include <limits>

#include <fmt/format.h>

#include "hopfline/runtime/accuracy.hpp"
#include "hopfline/runtime/widest.hpp"

namespace hopfline::detail {
namespace {

template <Operation operation>
[[gnu::always_inline]] inline void apply_to_lanes(double* __restrict result, const double* a,
                                                  const double* b) {
  for (int lane = 0; lane < BatchEvaluator::lanes; ++lane)
    result[lane] = apply(operation, a[lane], b[lane], 0);
}

/// As `raised`, but for all lanes at once where they share a plain exponent.
[[gnu::always_inline]] inline void raise_lanes(double* __restrict result, const double* a, const double* b) {
  constexpr int lanes = BatchEvaluator::lanes;
  if (!is_plain_power(b[0]) || std::count(b, b + lanes, b[0]) < lanes)
    return apply_to_lanes<Operation::power>(result, a, b);
  std::array<double, lanes> base{};
  std::copy_n(a, lanes, base.begin());
  std::fill_n(result, lanes, 1);
  for (auto bits = static_cast<unsigned>(b[0]); bits != 0; bits >>= 1U) {
    for (int lane = 0; lane < lanes && (bits & 1U) != 0; ++lane) result[lane] *= base[lane];
    for (double& value : base) value *= value;
  }
}

struct RunBatch {
  template <int>
  [[gnu::always_inline]] static void run(BatchEvaluator* batch, const Tape* tape, int begin, int end) {
    for (int index = begin; index < end; ++index) {
      const Instruction& next = tape->instructions[index];
      double* const result = (*batch)[tape->first_result() + index];
      const double* const a = (*batch)[next.a];
      const double* const b = (*batch)[next.b];
      const double* const c = (*batch)[next.c];
      // clang-format off
      switch (next.operation) {
        case Operation::add: apply_to_lanes<Operation::add>(result, a, b); break;
        case Operation::subtract: apply_to_lanes<Operation::subtract>(result, a, b); break;
        case Operation::multiply: apply_to_lanes<Operation::multiply>(result, a, b); break;
        case Operation::divide: apply_to_lanes<Operation::divide>(result, a, b); break;
        case Operation::negate: apply_to_lanes<Operation::negate>(result, a, b); break;
        case Operation::power: raise_lanes(result, a, b); break;
        default:
          for (int lane = 0; lane < BatchEvaluator::lanes; ++lane)
            result[lane] = apply(next.operation, a[lane], b[lane], c[lane]);
      }
      // clang-format on
    }
  }
};

std::string cause_of(Operation operation, double a, double b) {
  if (operation == Operation::divide && b == 0) return a == 0 ? "0/0" : "a division by zero";
  if (operation == Operation::log || operation == Operation::log10)
    return fmt::format("the logarithm of {:g}", a);
  if (operation == Operation::sqrt) return fmt::format("the square root of {:g}", a);
  if (operation == Operation::power) return fmt::format("the power ({:g})^({:g})", a, b);
  if (std::isnan(apply(operation, a, b, 0))) return fmt::format("a function of {:g}, outside its domain", a);
  return "an overflow";
}

}  // namespace

bool may_turn_back(std::span<const Switch> first, std::span<const Switch> middle,
                   std::span<const Switch> last) {
  for (std::size_t k = 0; k < first.size(); ++k) {
    const double bend = std::abs(middle[k].argument - (first[k].argument + last[k].argument) / 2);
    if (std::min({first[k].clearance, middle[k].clearance, last[k].clearance}) < 2 * bend) return true;
  }
  return false;
}

Evaluator::Evaluator(const Tape& tape, std::span<const double> parameters)
    : tape_(&tape), registers_(tape.initial_registers) {
  registers_.resize(tape.register_count());
  std::copy(parameters.begin(), parameters.end(), registers_.begin() + tape.parameter_register(0));
  run(0, tape.parameter_stage_end);
}

void Evaluator::run(int begin, int end) {
  double* const values = registers_.data();
  double* const results = values + tape_->first_result();
  const Instruction* const instructions = tape_->instructions.data();
  for (int index = begin; index < end; ++index) {
    const Instruction& next = instructions[index];
    results[index] = apply(next.operation, values[next.a], values[next.b], values[next.c]);
  }
}

void Evaluator::set_varied(const double* values) {
  bool changed = false;
  for (std::size_t k = 0; k < tape_->varied.size(); ++k) {
    double& held = registers_[tape_->parameter_register(tape_->varied[k])];
    changed = changed || held != values[k];
    held = values[k];
  }
  if (changed) run(0, tape_->parameter_stage_end);
}

void Evaluator::set_constant_history(const double* state) {
  for (std::size_t slot = 0; slot < tape_->slots.size(); ++slot)
    registers_[slot] = state[tape_->slots[slot].state];
}

void Evaluator::set_history(const std::function<double(int, double)>& value) {
  const std::vector<Slot>& slots = tape_->slots;
  for (std::size_t slot = 0; slot < slots.size(); ++slot) {
    if (!tape_->is_moving(slots[slot].lag))
      registers_[slot] = value(slots[slot].state, delay(slots[slot].lag));
  }
  resolve_lags([&](int slot, double lag) { return std::pair(value(slots[slot].state, lag), 0.0); });
}

void Evaluator::settle_hidden(double* state) {
  const std::vector<HiddenState>& hidden = tape_->model->hidden;
  // The input of a chain holds only the chains before it.
  for (std::size_t first = 0; first < hidden.size(); first += hidden[first].stages) {
    const std::size_t row = tape_->own_states() + first;
    state[row] = 0;
    set_constant_history(state);
    run_unchecked(false);
    std::fill_n(state + row, hidden[first].stages,
                std::isfinite(output(row)) ? output(row) / hidden[first].rate : 0);
  }
}

std::optional<int> Evaluator::first_not_finite(const std::vector<int>& results) const {
  for (const int index : results) {
    if (!std::isfinite(registers_[index])) return index;
  }
  return std::nullopt;
}

bool Evaluator::run_outputs() {
  run(tape_->parameter_stage_end, tape_->output_stage_end);
  return !first_not_finite(tape_->outputs);
}

bool Evaluator::run_with_derivatives() {
  run(tape_->parameter_stage_end, static_cast<int>(tape_->instructions.size()));
  return !first_not_finite(tape_->outputs) && !first_not_finite(tape_->jacobian) &&
         std::none_of(tape_->sensitivities.begin(), tape_->sensitivities.end(),
                      [&](const std::vector<int>& column) { return first_not_finite(column).has_value(); });
}

double Evaluator::longest_delay() const {
  double longest = 0;
  for (const int index : tape_->delays) longest = std::max(longest, registers_[index]);
  return longest;
}

double Evaluator::shortest_delay() const {
  double shortest = shortest_fixed_delay();
  for (const MovingLag& moving : tape_->moving_lags) shortest = std::min(shortest, delay(moving.lag));
  return shortest;
}

double Evaluator::shortest_fixed_delay() const {
  double shortest = std::numeric_limits<double>::infinity();
  for (std::size_t lag = 1; lag < tape_->delays.size(); ++lag) {
    if (!tape_->is_moving(static_cast<int>(lag))) shortest = std::min(shortest, delay(lag));
  }
  for (std::size_t k = 0; k < tape_->masses.size(); ++k)
    shortest = std::min(shortest, tape_->model->hidden[k].mean(mass(k)));
  return shortest;
}

const NamedNode* Evaluator::negative_lag() const {
  std::size_t least = 0;
  for (std::size_t lag = 1; lag < tape_->delays.size(); ++lag)
    least = delay(lag) < delay(least) ? lag : least;
  return least > 0 ? &tape_->lags[least] : nullptr;
}

std::string Evaluator::describe_failure() const {
  std::optional<int> culprit = first_not_finite(tape_->outputs);
  const bool in_derivative = !culprit;
  if (!culprit) culprit = first_not_finite(tape_->jacobian);
  for (const std::vector<int>& column : tape_->sensitivities) {
    if (!culprit) culprit = first_not_finite(column);
  }
  const Messages& messages = tape_->model->messages;
  while (culprit && *culprit >= tape_->first_result()) {
    const int index = *culprit - tape_->first_result();
    const auto& [operation, a, b, c] = tape_->instructions[index];
    const int taken = registers_[a] != 0 ? b : c;
    culprit = first_not_finite({a, operation == Operation::select ? taken : b});
    if (culprit) continue;
    return messages.at(tape_->places[index],
                       fmt::format("{} is not finite here: {}", in_derivative ? "a derivative" : "the value",
                                   cause_of(operation, registers_[a], registers_[b])));
  }
  return messages.at({}, "a state is not finite");
}

std::vector<double> Evaluator::rounding_errors() const {
  std::vector<double> errors(tape_->first_result() + tape_->output_stage_end);
  for (std::size_t slot = 0; slot < tape_->slots.size(); ++slot)
    errors[slot] = epsilon * std::abs(registers_[slot]);
  for (int index = tape_->parameter_stage_end; index < tape_->output_stage_end; ++index) {
    const auto& [operation, a, b, c] = tape_->instructions[index];
    const double value = registers_[tape_->first_result() + index];
    // Amplified, so that the operands' errors show through the result's own rounding.
    constexpr double probe = 1e4;
    const auto response = [&, &next = tape_->instructions[index]](double da, double db, double dc) {
      return std::abs(apply(next.operation, registers_[next.a] + probe * da, registers_[next.b] + probe * db,
                            registers_[next.c] + probe * dc) -
                      value) /
             probe;
    };
    // Any error in a false condition would turn it, and pass the whole jump off as rounding.
    const double first = operation == Operation::select ? 0 : errors[a];
    const double inherited =
        is_step(operation) ? 0 : response(first, 0, 0) + response(0, errors[b], errors[c]);
    errors[tape_->first_result() + index] =
        epsilon * std::abs(value) + (std::isfinite(inherited) ? inherited : 0);
  }
  std::vector<double> results;
  for (const int output : tape_->outputs) results.push_back(errors[output]);
  return results;
}

Switch Evaluator::switch_at(int instruction) const {
  const auto& [operation, a, b, c] = tape_->instructions[instruction];
  const double argument = registers_[a] - (operand_count(operation) == 2 ? registers_[b] : 0);
  const double side = operation == Operation::abs ? static_cast<double>(argument < 0)
                                                  : registers_[tape_->first_result() + instruction];
  const double edge = operation == Operation::floor ? std::round(argument) : 0;
  return {side, argument, std::abs(argument - edge)};
}

std::optional<Place> Evaluator::kink() const {
  const auto size_of = [&](int index) {
    // A difference is near zero relative to its operands.
    if (index < tape_->first_result()) return std::abs(registers_[index]);
    const Instruction& source = tape_->instructions[index - tape_->first_result()];
    const bool is_sum = source.operation == Operation::add || source.operation == Operation::subtract;
    return std::abs(registers_[is_sum ? source.a : index]);
  };
  for (const int index : tape_->kinks) {
    const auto& [operation, a, b, c] = tape_->instructions[index];
    if (switch_at(index).clearance <= accuracy::half_digits / 10 * std::max(size_of(a), size_of(b)))
      return tape_->places[index];
  }
  return std::nullopt;
}

void Evaluator::append_switches(std::vector<Switch>& switches) const {
  for (const int index : tape_->kinks) switches.push_back(switch_at(index));
}

BatchEvaluator::BatchEvaluator(const Tape& tape)
    : tape_(&tape), registers_(static_cast<std::size_t>(tape.register_count()) * lanes) {}

void BatchEvaluator::adopt_parameters(const Evaluator& source) {
  for (int index = tape_->time_register(); index < tape_->first_result() + tape_->parameter_stage_end;
       ++index) {
    std::fill_n((*this)[index], lanes, source.registers()[index]);
  }
}

void BatchEvaluator::run(int begin, int end) { run_widest<RunBatch>(this, tape_, begin, end); }

}  // namespace hopfline::detail
