#include "hopfline/proof/taylor_model.hpp"

#include <algorithm>

#include "hopfline/proof/unproved.hpp"
#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail::proof {
namespace {

constexpr double cost_of_a_product = 150;  // Of two balls, with what goes with it.

}  // namespace

TaylorModel TaylorModel::in_sigma(Ball centre, Ball half_width) {
  TaylorModel line(std::move(centre));
  if (!half_width.is_zero()) line.terms_.push_back(std::move(half_width));
  return line;
}

TaylorModel TaylorModel::in_w(Ball centre, Ball half_width, int order) {
  TaylorModel line(std::move(centre));
  line.order_ = order;
  if (half_width.is_zero()) return line;
  line.terms_.resize(stride);
  line.terms_.push_back(std::move(half_width));
  return line;
}

void TaylorModel::operator+=(const TaylorModel& other) {
  if (terms_.size() < other.terms_.size()) terms_.resize(other.terms_.size());
  for (std::size_t k = 0; k < other.terms_.size(); ++k) {
    if (!other.terms_[k].is_zero()) terms_[k] += other.terms_[k];
  }
  if (!other.remainder_.is_zero()) remainder_ += other.remainder_;
  order_ = std::min(order_, other.order_);
}

TaylorModel TaylorModel::operator-() const {
  TaylorModel result = *this;
  for (Ball& term : result.terms_) {
    if (!term.is_zero()) term = -term;
  }
  return result;
}

std::array<Ball, TaylorModel::stride> TaylorModel::norms() const {
  std::array<Ball, stride> sums;
  for (int k = 0; k < std::ssize(terms_); ++k) {
    if (has_term(k)) sums.at(k % stride + k / stride) += terms_[k].most();
  }
  return sums;
}

// No monomial exceeds 1, so each that is left out is bounded by its coefficient.
Ball TaylorModel::remainder_of_product(const TaylorModel& other, int order) const {
  const std::array<Ball, stride> own = norms();
  const std::array<Ball, stride> others = other.norms();
  ProductSum sum;
  for (int k = 0; k < stride; ++k) {
    for (int l = std::max(0, order + 1 - k); l < stride; ++l) sum.add(own.at(k), others.at(l));
    sum.add(own.at(k), other.remainder_);
    sum.add(remainder_, others.at(k));
  }
  sum.add(remainder_, other.remainder_);
  return sum.take();
}

TaylorModel TaylorModel::times(const TaylorModel& other) const {
  TaylorModel product;
  const int order = product.order_ = std::min(order_, other.order_);
  const int size =
      static_cast<int>(std::min(terms_.size() + other.terms_.size(), std::size_t{stride} * stride)) - 1;
  const bool is_whole = size <= order + 1 && remainder_.is_zero() && other.remainder_.is_zero();
  if (!is_whole) product.remainder_ = remainder_of_product(other, order);
  product.terms_.reserve(std::min(size, stride * order + 1));
  thread_local ProductSum sum;
  int work = is_whole ? 1 : 20;
  for (int term = 0; term < size; ++term) {
    const int i = term % stride;
    const int j = term / stride;
    for (int own_j = 0; own_j <= j && i + j <= order; ++own_j) {
      for (int k = stride * own_j; k <= stride * own_j + i; ++k) {
        if (!has_term(k) || !other.has_term(term - k)) continue;
        sum.add(terms_[k], other.terms_[term - k]);
        ++work;
      }
    }
    if (sum.is_empty()) continue;
    product.terms_.resize(term + 1);
    product.terms_[term] = sum.take();
  }
  count_work(cost_of_a_product * work);
  return product;
}

TaylorModel TaylorModel::composed(const Balls& coefficients, const Ball& tail) const {
  TaylorModel offset = *this;
  offset.terms_[0] = 0;
  TaylorModel sum(coefficients[0]);
  TaylorModel power(1);
  for (int k = 1; k <= order_; ++k) {
    power = power * offset;
    sum += power * coefficients[k];
  }
  sum.remainder_ += tail.most();
  return sum;
}

TaylorModel TaylorModel::reciprocal() const {
  const Ball distance = variation();
  const Ball size = centre().least();
  if (!(distance < size)) throw Undefined();
  Balls geometric = {1 / centre()};
  if (is_constant()) return geometric[0];
  for (int k = 0; k < order_; ++k) geometric.push_back(-geometric.back() * geometric[0]);
  return composed(geometric, (distance / size).power(order_ + 1) / (size - distance));
}

TaylorModel TaylorModel::mapped(Function function) const {
  const Ball values = range();
  // Arb would go on into the complex plane.
  if (function == Function::log && !(0 < values)) throw Undefined();
  const Balls over_range = values.series(function, is_constant() ? 1 : order_ + 2);
  if (!over_range[0].is_finite()) throw Undefined();
  if (is_constant()) return over_range[0].real();
  Balls coefficients = centre().series(function, order_ + 1);
  for (Ball& coefficient : coefficients) coefficient = coefficient.real();
  const TaylorModel expansion = composed(coefficients, over_range.back() * variation().power(order_ + 1));
  const Ball spread = (over_range[0] - over_range[0].middle()).most();
  return expansion.remainder_ < spread ? expansion : TaylorModel(over_range[0].real()).polynomial(spread);
}

TaylorModel TaylorModel::on_unit_circle() const {
  const Ball turn = variation();
  // Over a wider angle, the unit disc is the closer bound.
  if (!(turn < 1)) return TaylorModel().polynomial(1);
  const Ball i(0, 1);
  Balls coefficients = (i * centre()).series(Function::exp, 1);
  if (is_constant()) return coefficients[0];
  Ball tail = turn;
  for (int k = 1; k <= order_; ++k) {
    coefficients.push_back(coefficients.back() * i / k);
    tail = tail * turn / (k + 1);
  }
  return composed(coefficients, tail);
}

Ball TaylorModel::variation() const {
  Ball sum = remainder_;
  for (std::size_t k = 1; k < terms_.size(); ++k) {
    if (!terms_[k].is_zero()) sum += terms_[k].most();
  }
  return sum.most();
}

Ball TaylorModel::at(const Ball& sigma) const {
  Ball value;
  for (std::size_t k = terms_.size(); k-- > 0;) value = value * sigma + terms_[k];
  return value.widened(remainder_);
}

// The values lie near a parallelogram, which may be too thin for any disc round it to miss zero. So they are
// also projected across each of its sides.
bool TaylorModel::excludes_zero() const {
  if (variation() < centre().least()) return true;
  for (const int side : {0, 1, stride}) {
    if (!has_term(side)) continue;
    const Ball turn = (side == 0 ? 1 : Ball(0, 1)) * terms_[side].middle().conj();
    Ball spread = remainder_ * turn.most();
    for (int k = 1; k < std::ssize(terms_); ++k) {
      if (has_term(k)) spread += (turn * terms_[k]).real().most();
    }
    if (spread < (turn * centre()).real().least()) return true;
  }
  return false;
}

TaylorModel TaylorModel::flattened() const {
  TaylorModel result(centre());
  result.remainder_ = variation();
  return result;
}

std::array<double, 2> TaylorModel::slopes() const {
  return {has_term(1) ? terms_[1].rough_size() : 0, has_term(stride) ? terms_[stride].rough_size() : 0};
}

TaylorModel TaylorModel::polynomial(Ball remainder) const {
  TaylorModel result = *this;
  for (Ball& term : result.terms_) term = term.middle();
  result.remainder_ = std::move(remainder);
  return result;
}

}  // namespace hopfline::detail::proof
