#include "hopfline/expression/jets.hpp"

#include <algorithm>
#include <set>

namespace hopfline::detail {
namespace {

constexpr int scratch_count = 4;

}  // namespace

Monomials::Monomials(const std::vector<Exponents>& targets) {
  std::set<Exponents> divisors;
  for (std::vector<Exponents> pending = targets; !pending.empty();) {
    const Exponents powers = pending.back();
    pending.pop_back();
    if (degree_of(powers) == 0 || !divisors.insert(powers).second) continue;
    for (std::size_t variable = 0; variable < powers.size(); ++variable) {
      if (powers[variable] == 0) continue;
      pending.push_back(powers);
      --pending.back()[variable];
    }
  }
  powers_.assign(divisors.rbegin(), divisors.rend());
  std::stable_sort(powers_.begin(), powers_.end(),
                   [](auto& a, auto& b) { return degree_of(a) < degree_of(b); });
  for (int left = 0; left < size(); ++left) {
    for (int right = 0; right < size(); ++right) {
      Exponents sum{};
      std::transform(powers_[left].begin(), powers_[left].end(), powers_[right].begin(), sum.begin(),
                     std::plus<>());
      if (const std::optional<int> result = find(sum)) products_.push_back({left, right, *result});
    }
  }
  std::stable_sort(products_.begin(), products_.end(), [](auto& a, auto& b) { return a.result < b.result; });
}

std::optional<int> Monomials::find(const Exponents& powers) const {
  const auto found = std::find(powers_.begin(), powers_.end(), powers);
  return found == powers_.end() ? std::nullopt : std::optional(static_cast<int>(found - powers_.begin()));
}

JetEvaluator::JetEvaluator(const Tape& tape, Monomials monomials)
    : tape_(&tape),
      monomials_(std::move(monomials)),
      size_(monomials_.size()),
      coefficients_(static_cast<std::size_t>(tape.register_count() + scratch_count) * size_),
      taylor_terms_(tape.slopes.size() * monomials_.degree() * size_) {}

void JetEvaluator::clear_history() {
  std::fill_n(coefficients_.begin(), tape_->slots.size() * size_, 0.0);
  std::fill(taylor_terms_.begin(), taylor_terms_.end(), 0.0);
}

void JetEvaluator::set_history(const Evaluator& base, int monomial, Complex exponent,
                               std::span<const ComplexVector> polynomial) {
  std::vector<Complex> factor;
  for (int slot = 0; slot < std::ssize(tape_->slots); ++slot) {
    const auto [state, lag] = tape_->slots[slot];
    const double theta = -base.delay(lag);
    const Complex decay = lag == 0 ? 1 : std::exp(exponent * theta);
    Complex value = 0;
    for (std::size_t k = polynomial.size(); k-- > 0;) value = polynomial[k][state] + theta * value;
    (*this)[slot][monomial] = decay * value;
    if (!tape_->is_moving(lag)) continue;
    factor.assign(polynomial.size() + 1, 0);
    for (std::size_t k = 0; k < polynomial.size(); ++k) factor[k] = polynomial[k][state];
    for (int order = 0; order < monomials_.degree(); ++order) {
      value = 0;
      for (std::size_t k = factor.size(); k-- > 0;) value = factor[k] + theta * value;
      taylor_term(slot, order)[monomial] = decay * value;
      for (std::size_t k = 0; k + 1 < factor.size(); ++k)
        factor[k] = (exponent * factor[k] + static_cast<double>(k + 1) * factor[k + 1]) / (order + 1.0);
    }
  }
}

void JetEvaluator::shift_slots(const MovingLag& moving) {
  const Complex* const shift = (*this)[tape_->delays[moving.lag]];
  for (const int slot : moving.slots) {
    Complex* const result = (*this)[slot];
    std::fill_n(result, size_, 0.0);
    for (int order = monomials_.degree() - 1; order >= 0; --order) {
      std::copy_n(result, size_, scratch(0));
      std::copy_n(taylor_term(slot, order), size_, result);
      add_product(result, scratch(0), shift, -1);
    }
  }
}

bool JetEvaluator::is_constant(const Complex* a) const {
  return std::all_of(a, a + size_, [](Complex coefficient) { return coefficient == 0.0; });
}

void JetEvaluator::combine(Complex* result, double x, const Complex* a, double y, const Complex* b) const {
  for (int k = 0; k < size_; ++k) result[k] = x * a[k] + y * b[k];
}

void JetEvaluator::add_product(Complex* result, const Complex* a, const Complex* b, double factor) const {
  for (const auto& [left, right, target] : monomials_.products())
    result[target] += factor * (a[left] * b[right]);
}

void JetEvaluator::divide(Complex* result, double quotient, const Complex* a, double b0,
                          const Complex* b) const {
  combine(result, 1 / b0, a, -quotient / b0, b);
  // Products are sorted by their result, so each coefficient is final before it is used.
  add_product(result, result, b, -1 / b0);
}

void JetEvaluator::compose(Complex* result, const Series& series, const Complex* a) {
  std::fill_n(result, size_, 0.0);
  if (is_constant(a)) return;  // The series may be infinite, as for sqrt(0).
  Complex* const previous = scratch(0);
  for (int k = monomials_.degree(); k >= 1; --k) {
    std::copy_n(result, size_, previous);
    combine(result, series[k], a, 0, a);
    if (k < monomials_.degree()) add_product(result, previous, a, 1);
  }
}

void JetEvaluator::raise(Complex* result, const Instruction& instruction, const double* values,
                         double value) {
  const double base = values[instruction.a];
  const double exponent = values[instruction.b];
  const Complex* const a = (*this)[instruction.a];
  const Complex* const b = (*this)[instruction.b];
  const int order = monomials_.degree();
  if (base == 0 || is_constant(b)) return compose(result, power_series(base, exponent, value, order), a);
  Complex* const logarithm = scratch(1);
  Complex* const product = scratch(2);
  compose(logarithm, unary_series(Operation::log, base, 0, order), a);
  combine(product, exponent, logarithm, std::log(base), b);
  add_product(product, logarithm, b, 1);
  compose(result, unary_series(Operation::exp, 0, value, order), product);
}

/// The change in atan2(y, x) is the arctangent of the cross over the dot product with the base point.
void JetEvaluator::angle(Complex* result, const Instruction& instruction, const double* values) {
  const double y = values[instruction.a];
  const double x = values[instruction.b];
  combine(scratch(1), x, (*this)[instruction.a], -y, (*this)[instruction.b]);
  combine(scratch(2), y, (*this)[instruction.a], x, (*this)[instruction.b]);
  divide(scratch(3), 0, scratch(1), x * x + y * y, scratch(2));
  compose(result, unary_series(Operation::atan, 0, 0, monomials_.degree()), scratch(3));
}

void JetEvaluator::step(const Instruction& instruction, const double* values, int target) {
  Complex* const result = (*this)[target];
  const Complex* const a = (*this)[instruction.a];
  const Complex* const b = (*this)[instruction.b];
  const double a0 = values[instruction.a];
  const double b0 = values[instruction.b];
  switch (instruction.operation) {
    case Operation::add:
      return combine(result, 1, a, 1, b);
    case Operation::subtract:
      return combine(result, 1, a, -1, b);
    case Operation::negate:
      return combine(result, -1, a, 0, b);
    case Operation::multiply:
      combine(result, b0, a, a0, b);
      return add_product(result, a, b, 1);
    case Operation::divide:
      return divide(result, values[target], a, b0, b);
    case Operation::power:
      return raise(result, instruction, values, values[target]);
    case Operation::atan2:
      return angle(result, instruction, values);
    case Operation::select:
      std::copy_n(a0 != 0 ? b : (*this)[instruction.c], size_, result);
      return;
    default:
      if (is_step(instruction.operation)) return;
      compose(result, unary_series(instruction.operation, a0, values[target], monomials_.degree()), a);
  }
}

// Every step of a curve needs a derivative along one direction, for which the general loops are mostly
// overhead.
void JetEvaluator::run_first_order(const double* values, int end) {
  Complex* const slopes = coefficients_.data();
  for (int index = 0, target = tape_->first_result(); index < end; ++index, ++target) {
    const Instruction& next = tape_->instructions[index];
    const Complex a = slopes[next.a];
    const Complex b = slopes[next.b];
    // clang-format off
    switch (next.operation) {
      case Operation::add: slopes[target] = a + b; break;
      case Operation::subtract: slopes[target] = a - b; break;
      case Operation::negate: slopes[target] = -a; break;
      case Operation::multiply: slopes[target] = values[next.b] * a + values[next.a] * b; break;
      case Operation::divide: slopes[target] = (a - values[target] * b) * (1 / values[next.b]); break;
      default: step(next, values, target);
    }
    // clang-format on
  }
}

void JetEvaluator::run(const Evaluator& base, bool with_derivatives) {
  const int end = with_derivatives ? static_cast<int>(tape_->instructions.size()) : tape_->output_stage_end;
  if (size_ == 1) return run_first_order(base.registers().data(), end);
  int index = 0;
  const auto run_to = [&](int stop) {
    for (; index < stop; ++index)
      step(tape_->instructions[index], base.registers().data(), tape_->first_result() + index);
  };
  for (const MovingLag& moving : tape_->moving_lags) {
    run_to(moving.ready);
    shift_slots(moving);
  }
  run_to(end);
}

}  // namespace hopfline::detail
