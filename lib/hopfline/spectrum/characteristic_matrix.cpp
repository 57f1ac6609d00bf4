#include "hopfline/spectrum/characteristic_matrix.hpp"

#include <algorithm>

namespace hopfline::detail {
namespace {

constexpr Index longest_chain_for_osborne = 12;
// Products of a few such factors stay within the range of a double.
constexpr double widest_balance = 1e60;
// Osborne's iteration would chase the links of a reducible matrix to zero. It leaves them at this share of
// the rate.
constexpr double weakest_link = 1e-3;
// The unit of rate is renewed only when it is this far off, since that costs as much as a small
// factorisation.
constexpr double unit_slack = 1e6;

}  // namespace

CharacteristicMatrix::CharacteristicMatrix(const Layout& layout)
    : layout_(&layout),
      balance_(Vector::Ones(layout.states)),
      inverse_balance_(balance_),
      values_(layout.pattern.positions.size()),
      slopes_(values_.size(), 1),
      lu_(layout.pattern),
      sums_(layout.states, 4) {}

void CharacteristicMatrix::assign(const Linearization& linearization) {
  linearization_ = linearization;
  longest_delay_ = *std::max_element(linearization.delays.begin(), linearization.delays.end());
  exponentials_.resize(linearization.delays.size(), 1);
  if (size() > longest_chain_for_osborne) symmetrise();
  rebalance();
  fit_unit(rate_);
}

void CharacteristicMatrix::balance_from(const Vector& sizes) {
  // Along a longer chain, the iteration would not undo the scatter of the sizes.
  if (size() > longest_chain_for_osborne) return;
  balance_ = sizes / (std::sqrt(sizes.maxCoeff()) * std::sqrt(sizes.minCoeff()));
  install_scales();
}

double CharacteristicMatrix::balanced(std::size_t entry) const {
  const JacobianEntry& position = layout_->entries[entry];
  return linearization_.coefficients[entry] * inverse_balance_[position.row] * balance_[position.column];
}

// Along a chain with a drift each row sum equals its column sum, so Osborne's iteration would leave it as far
// from normal as it is.
void CharacteristicMatrix::symmetrise() {
  const std::vector<double>& values = linearization_.coefficients;
  auto candidate = sums_.col(0);
  candidate.setOnes();
  for (const int k : layout_->spanning_pairs) {
    const double ratio = std::sqrt(std::abs(values[layout_->mirror[k]] / values[k]));
    candidate[layout_->entries[k].column] =
        candidate[layout_->entries[k].row] * (std::isnormal(ratio) ? ratio : 1);
  }
  candidate /= std::sqrt(candidate.maxCoeff()) * std::sqrt(candidate.minCoeff());
  double gain = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    const JacobianEntry& entry = layout_->entries[k];
    if (entry.row != entry.column)
      gain += 0.999 * std::abs(balanced(k)) -
              std::abs(values[k]) * candidate[entry.column] / candidate[entry.row];
  }
  if (!(gain > 0 && candidate.maxCoeff() < widest_balance)) return;
  balance_ = candidate;
  install_scales();
}

void CharacteristicMatrix::install_scales() {
  inverse_balance_ = balance_.cwiseInverse();
  lu_.set_scales(inverse_balance_ / unit_, balance_);
}

void CharacteristicMatrix::fit_unit(double size) {
  if (!std::isnormal(size) || (size < unit_slack * unit_ && unit_ < unit_slack * size)) return;
  unit_ = size;
  install_scales();
}

// Osborne's iteration.
void CharacteristicMatrix::rebalance() {
  constexpr int most_sweeps = 100;
  constexpr double settled = 1.1;
  auto rows = sums_.col(0);
  auto columns = sums_.col(1);
  auto diagonal = sums_.col(2);
  auto ratios = sums_.col(3);
  for (int sweep = 0;; ++sweep) {
    sums_.setZero();
    for (std::size_t k = 0; k < layout_->entries.size(); ++k) {
      const JacobianEntry& entry = layout_->entries[k];
      const double size = std::abs(balanced(k));
      (entry.row == entry.column ? diagonal : rows)[entry.row] += size;
      if (entry.row != entry.column) columns[entry.column] += size;
    }
    rate_ = (rows + diagonal).maxCoeff();
    const double floor = weakest_link * (rows.cwiseProduct(columns).cwiseSqrt() + diagonal).maxCoeff();
    if (!(floor > 0)) return;
    ratios = (rows.array() + floor) / (columns.array() + floor);
    if (sweep == most_sweeps || (ratios.maxCoeff() < settled && ratios.minCoeff() > 1 / settled)) return;
    balance_ = balance_.cwiseProduct(ratios.cwiseSqrt().cwiseSqrt())
                   .cwiseMin(widest_balance)
                   .cwiseMax(1 / widest_balance);
    install_scales();
  }
}

void CharacteristicMatrix::move_to(Complex lambda) {
  lambda_ = lambda;
  for (std::size_t lag = 1; lag < exponentials_.size(); ++lag) {
    const double delay = linearization_.delays[lag];
    exponentials_[lag] =
        delay == 0 ? 1 : std::polar(std::exp(-lambda.real() * delay), -lambda.imag() * delay);
  }
}

void CharacteristicMatrix::assemble() {
  // Where all coefficients vanish, or nearly so, λ alone sets the size of Δ.
  if (epsilon * magnitude(lambda_) > unit_ || (rate_ == 0 && lambda_ != 0.0)) fit_unit(magnitude(lambda_));
  const std::size_t count = layout_->entries.size();
  for (std::size_t k = 0; k < count; ++k) {
    const int lag = layout_->entries[k].lag;
    values_[k] = -linearization_.coefficients[k] * exponentials_[lag];
    slopes_[k] = -linearization_.delays[lag] * values_[k];
  }
  std::fill(values_.begin() + static_cast<std::ptrdiff_t>(count), values_.end(), lambda_);
  for (Index state = layout_->own_states; state < size(); ++state) {
    values_[count + state] *= mass(state);
    slopes_[count + state] = mass(state);
  }
}

double CharacteristicMatrix::memory() const {
  double longest = longest_delay_;
  for (std::size_t k = 0; k < layout_->hidden.size(); ++k)
    longest = std::max(longest, layout_->hidden[k].mean(linearization_.masses[k]));
  return longest;
}

void CharacteristicMatrix::apply_masses(ComplexVector& vector) const {
  for (Index state = layout_->own_states; state < size(); ++state) vector[state] *= mass(state);
}

Complex CharacteristicMatrix::hidden_form(const std::vector<double>& masses, double offset,
                                          const ComplexVector& left, const ComplexVector& right) const {
  Complex sum = 0;
  for (Index state = layout_->own_states; state < size(); ++state)
    sum += (masses[state - layout_->own_states] - offset) * left[state] * right[state];
  return sum;
}

void CharacteristicMatrix::factor(Complex lambda) {
  move_to(lambda);
  assemble();
  lu_.factor(values_);
}

LogDeterminant CharacteristicMatrix::log_determinant(Complex lambda, double resolution) {
  move_to(lambda);
  assemble();
  return lu_.log_determinant(values_, slopes_, resolution);
}

// Up there Δ is diagonally dominant, or its numerical range is above the real axis. Schur complements inherit
// either property, so no pivot of an elimination without exchanges points straight down, and all end pointing
// up.
double CharacteristicMatrix::phase_to_infinity(Complex lambda) {
  move_to(lambda);
  assemble();
  return -lu_.pivot_angles(values_, {0, 1});
}

Complex CharacteristicMatrix::lag_factor(int order, int lag) const {
  Complex factor = -exponentials_[lag];
  for (int k = 0; k < order; ++k) factor *= -linearization_.delays[lag];
  return factor;
}

void CharacteristicMatrix::multiply(int order, const ComplexVector& vector, ComplexVector& result) const {
  if (order == 0) {
    result = lambda_ * vector;
  } else if (order == 1) {
    result = vector;
  } else {
    result.setZero(size());
  }
  apply_masses(result);
  for (std::size_t k = 0; k < layout_->entries.size(); ++k) {
    const JacobianEntry& entry = layout_->entries[k];
    if (order > 0 && entry.lag == 0) continue;
    result[entry.row] += linearization_.coefficients[k] * lag_factor(order, entry.lag) * vector[entry.column];
  }
}

void CharacteristicMatrix::multiply_slope_transposed(const ComplexVector& vector,
                                                     ComplexVector& result) const {
  result = vector;
  apply_masses(result);
  for (std::size_t k = 0; k < layout_->entries.size(); ++k) {
    const JacobianEntry& entry = layout_->entries[k];
    if (entry.lag == 0) continue;
    result[entry.column] += linearization_.coefficients[k] * lag_factor(1, entry.lag) * vector[entry.row];
  }
}

Complex CharacteristicMatrix::form(int order, const ComplexVector& left, const ComplexVector& right) const {
  Complex sum = order > 1 ? 0 : bilinear(left, right) + hidden_form(linearization_.masses, 1, left, right);
  if (order == 0) sum *= lambda_;
  for (std::size_t k = 0; k < layout_->entries.size(); ++k) {
    const JacobianEntry& entry = layout_->entries[k];
    if (order > 0 && entry.lag == 0) continue;
    sum +=
        linearization_.coefficients[k] * lag_factor(order, entry.lag) * left[entry.row] * right[entry.column];
  }
  return sum;
}

Complex CharacteristicMatrix::drift_form(const Linearization& drift, const ComplexVector& left,
                                         const ComplexVector& right) const {
  Complex sum = lambda_ * hidden_form(drift.masses, 0, left, right);
  for (std::size_t k = 0; k < layout_->entries.size(); ++k) {
    const JacobianEntry& entry = layout_->entries[k];
    const Complex change =
        drift.coefficients[k] - lambda_ * (drift.delays[entry.lag] * linearization_.coefficients[k]);
    sum -= change * exponentials_[entry.lag] * left[entry.row] * right[entry.column];
  }
  return sum;
}

double CharacteristicMatrix::absolute_form(const ComplexVector& left, const ComplexVector& right) const {
  double sum = 0;
  for (std::size_t k = 0; k < layout_->entries.size(); ++k) {
    const JacobianEntry& entry = layout_->entries[k];
    sum += std::abs(linearization_.coefficients[k]) * magnitude(exponentials_[entry.lag]) *
           magnitude(left[entry.row]) * magnitude(right[entry.column]);
  }
  return sum;
}

}  // namespace hopfline::detail
