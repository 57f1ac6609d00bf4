#include "hopfline/equilibria/steady_state.hpp"

#include <algorithm>

namespace hopfline::detail {

SteadyState::SteadyState(const Tape& tape, const Layout& layout, std::span<const double> parameters)
    : layout_(&layout),
      evaluator_(tape, parameters),
      jets_(tape, Monomials({Exponents{1}})),
      matrix_(layout),
      point_(Vector::Constant(tape.states + static_cast<Index>(tape.varied.size()), std::nan(""))),
      jacobian_(layout.pattern.positions.size()),
      linearization_{std::vector<double>(tape.entries.size()), std::vector<double>(tape.delays.size())},
      gradient_(point_.size()) {}

void SteadyState::adopt_sizes(const Vector& sizes) {
  matrix_.balance_from(sizes);
  matrix_is_current_ = false;
}

bool SteadyState::move_to(const double* u) {
  if (std::equal(point_.begin(), point_.end(), u)) return is_finite_;
  std::copy_n(u, point_.size(), point_.begin());
  evaluator_.set_varied(u + states());
  evaluator_.set_constant_history(u);
  is_finite_ = evaluator_.run_with_derivatives() && std::isfinite(evaluator_.longest_delay());
  for (std::size_t k = 0; k < layout_->entries.size(); ++k) jacobian_[k] = evaluator_.jacobian(k);
  matrix_is_current_ = decoupled_is_current_ = false;
  return is_finite_;
}

bool SteadyState::has_residual() const {
  // The estimate is of first order, and the point itself is only as good as the conditioning allows.
  constexpr double margin = 1e3;
  const std::vector<double> errors = evaluator_.rounding_errors();
  for (std::size_t row = 0; row < errors.size(); ++row) {
    if (std::abs(evaluator_.output(row)) > margin * errors[row]) return true;
  }
  return false;
}

CharacteristicMatrix& SteadyState::matrix() {
  if (!matrix_is_current_) {
    std::copy_n(jacobian_.begin(), linearization_.coefficients.size(), linearization_.coefficients.begin());
    linearization_.read_delays_and_masses(evaluator_);
    matrix_.assign(linearization_);
    matrix_is_current_ = true;
  }
  return matrix_;
}

CharacteristicMatrix& SteadyState::root_matrix() {
  if (layout_->feedforward.empty()) return matrix();
  if (!decoupled_) decoupled_.emplace(*layout_);
  if (!decoupled_is_current_) {
    Linearization blocks = matrix().linearization();
    for (const int entry : layout_->feedforward) blocks.coefficients[entry] = 0;
    decoupled_->assign(blocks);
    decoupled_is_current_ = true;
  }
  return *decoupled_;
}

void SteadyState::run_along(const Vector& direction) {
  const Tape& tape = evaluator_.tape();
  for (int slot = 0; slot < static_cast<int>(tape.slots.size()); ++slot)
    *jets_[slot] = direction[tape.slots[slot].state];
  for (Index k = 0; k < varied_count(); ++k)
    *jets_[tape.parameter_register(tape.varied[k])] = direction[states() + k];
  jets_.run(evaluator_, true);
}

void SteadyState::drift(const Vector& direction, Linearization& result) {
  const Tape& tape = evaluator_.tape();
  run_along(direction);
  result.coefficients.resize(tape.jacobian.size());
  result.delays.resize(tape.delays.size());
  result.masses.resize(tape.masses.size());
  // A second derivative may be infinite where the first is not, as for x^1.5 at 0.
  const auto finite = [&](int index) {
    return std::isfinite(jets_[index]->real()) ? jets_[index]->real() : 0;
  };
  std::transform(tape.jacobian.begin(), tape.jacobian.end(), result.coefficients.begin(), finite);
  std::transform(tape.delays.begin(), tape.delays.end(), result.delays.begin(), finite);
  std::transform(tape.masses.begin(), tape.masses.end(), result.masses.begin(), finite);
}

double SteadyState::rate_along(const Vector& left, Index parameter) const {
  double sum = 0;
  for (Index row = 0; row < states(); ++row) sum += left[row] * evaluator_.sensitivity(parameter, row);
  return sum;
}

// Second derivatives commute, so one run along a direction gives the whole gradient.
void SteadyState::contract(const ComplexVector& left) {
  const Tape& tape = evaluator_.tape();
  gradient_.setZero();
  for (std::size_t k = 0; k < tape.entries.size(); ++k) {
    gradient_[tape.entries[k].column] += left[tape.entries[k].row] * *jets_[tape.jacobian[k]];
  }
  for (Index k = 0; k < varied_count(); ++k) {
    for (Index row = 0; row < states(); ++row)
      gradient_[states() + k] += left[row] * *jets_[tape.sensitivities[k][row]];
  }
}

const ComplexVector& SteadyState::eigen_gradient(Complex lambda, const ComplexVector& left,
                                                 const ComplexVector& right) {
  const Tape& tape = evaluator_.tape();
  matrix().move_to(lambda);
  const std::vector<Complex>& exponentials = matrix_.exponentials();
  for (int slot = 0; slot < static_cast<int>(tape.slots.size()); ++slot) {
    *jets_[slot] = -exponentials[tape.slots[slot].lag] * right[tape.slots[slot].state];
  }
  for (const int parameter : tape.varied) *jets_[tape.parameter_register(parameter)] = 0;
  jets_.run(evaluator_, true);
  contract(left);
  by_delay_.assign(tape.delays.size(), 0);
  for (std::size_t index = 0; index < tape.entries.size(); ++index) {
    const auto [row, slot, column, lag] = tape.entries[index];
    if (lag != 0) by_delay_[lag] += lambda * jacobian_[index] * exponentials[lag] * left[row] * right[column];
  }
  for (std::size_t k = 0; k < tape.delay_entries.size(); ++k)
    gradient_[tape.delay_entries[k].column] +=
        evaluator_.registers()[tape.delay_jacobian[k]] * by_delay_[tape.delay_entries[k].row];
  for (Index k = 0; k < varied_count(); ++k) {
    Complex& by_parameter = gradient_[states() + k];
    for (std::size_t lag = 1; lag < by_delay_.size(); ++lag)
      by_parameter += evaluator_.delay_sensitivity(k, lag) * by_delay_[lag];
    for (Index i = tape.own_states(); i < states(); ++i)
      by_parameter += lambda * evaluator_.mass_sensitivity(k, i - tape.own_states()) * left[i] * right[i];
  }
  return gradient_;
}

void SteadyState::settle_hidden(Vector& u) const {
  if (layout_->hidden.empty()) return;
  Evaluator scratch = evaluator_;
  scratch.set_varied(u.data() + states());
  scratch.settle_hidden(u.data());
}

Vector SteadyState::second_derivative(const Vector& left, const Vector& direction) {
  run_along(direction);
  contract(left.cast<Complex>());
  return gradient_.real();
}

Vector SteadyState::influence_sizes(const Vector& parameter_sizes) const {
  return influence(parameter_sizes, true);
}

Vector SteadyState::influence_on_others(const Vector& parameter_sizes) const {
  return influence(parameter_sizes, false);
}

Vector SteadyState::influence(const Vector& parameter_sizes, bool with_own) const {
  const std::span<const JacobianEntry> entries = layout_->entries;
  Vector sizes = point_.head(states()).cwiseAbs();
  Vector terms = Vector::Zero(states());
  for (Index k = 0; k < varied_count(); ++k) {
    for (Index row = 0; row < states(); ++row) {
      terms[row] = std::max(terms[row], std::abs(evaluator_.sensitivity(k, row)) * parameter_sizes[k]);
    }
  }
  // The second pass serves a state that only follows another one through zero.
  for (int pass = 0; pass < 2; ++pass) {
    for (std::size_t k = 0; k < entries.size(); ++k) {
      const double size = sizes[entries[k].column];
      if (size < infinity)
        terms[entries[k].row] = std::max(terms[entries[k].row], std::abs(jacobian_[k]) * size);
    }
    sizes.setConstant(infinity);
    for (std::size_t k = 0; k < entries.size(); ++k) {
      if (pass == 1 && !with_own && entries[k].row == entries[k].column) continue;
      double& size = sizes[entries[k].column];
      if (terms[entries[k].row] > 0) size = std::min(size, terms[entries[k].row] / std::abs(jacobian_[k]));
    }
  }
  return sizes;
}

Vector with_varied(const Vector& states, const Tape& tape, std::span<const double> parameters) {
  Vector u(states.size() + std::ssize(tape.varied));
  u.head(states.size()) = states;
  for (Index k = states.size(); k < u.size(); ++k) u[k] = parameters[tape.varied[k - states.size()]];
  return u;
}

Vector nudged(Vector u, const Vector& sizes) {
  for (Index i = 0; i < sizes.size(); ++i) u[i] += (0.5 + scattered(i)) * sizes[i];
  return u;
}

}  // namespace hopfline::detail
