#include "hopfline/proof/taylor_model.hpp"

#include <algorithm>

#include "hopfline/proof/unproved.hpp"
#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail::proof {
namespace {

constexpr double cost_of_a_product = 250;  // Of two balls, with what goes with it.

}  // namespace

TaylorModel TaylorModel::in_sigma(Ball centre, Ball half_width) {
  TaylorModel line(std::move(centre));
  if (!half_width.is_zero()) line.terms_.push_back(std::move(half_width));
  return line;
}

TaylorModel TaylorModel::in_w(Ball centre, Ball half_width) {
  TaylorModel line(std::move(centre));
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
}

TaylorModel TaylorModel::operator-() const {
  TaylorModel result = *this;
  for (Ball& term : result.terms_) {
    if (!term.is_zero()) term = -term;
  }
  return result;
}

std::vector<std::size_t> TaylorModel::nonzero_terms() const {
  std::vector<std::size_t> found;
  found.reserve(terms_.size());
  for (std::size_t k = 0; k < terms_.size(); ++k) {
    if (!terms_[k].is_zero()) found.push_back(k);
  }
  return found;
}

TaylorModel TaylorModel::times(const TaylorModel& other) const {
  const std::vector<std::size_t> own = nonzero_terms();
  const std::vector<std::size_t> others = other.nonzero_terms();
  TaylorModel product;
  product.terms_.reserve(std::min(terms_.size() + other.terms_.size() - 1, stride * order + 1));
  bool is_whole = remainder_.is_zero() && other.remainder_.is_zero();
  double work = 1;
  for (const std::size_t k : own) {
    for (const std::size_t l : others) {
      const bool is_kept = degree(k) + degree(l) <= order;
      is_whole = is_whole && is_kept;
      if (!is_kept) continue;
      if (product.terms_.size() <= k + l) product.terms_.resize(k + l + 1);
      product.terms_[k + l].add_product(terms_[k], other.terms_[l]);
      ++work;
    }
  }
  count_work(cost_of_a_product * work);
  if (is_whole) return product;

  // No monomial exceeds 1, so each that is dropped is bounded by its coefficient.
  Norms own_norms;
  Norms other_norms;
  for (const std::size_t k : own) own_norms.at(degree(k)) += terms_[k].most();
  for (const std::size_t l : others) other_norms.at(degree(l)) += other.terms_[l].most();
  Ball dropped = other.remainder_;  // What is left of the other, beside a term of this degree.
  for (std::size_t power = 0; power <= order; ++power) {
    product.remainder_.add_product(own_norms.at(power), dropped);
    dropped += other_norms.at(order - power);
  }
  product.remainder_.add_product(remainder_, dropped);
  return product;
}

TaylorModel TaylorModel::composed(const Balls& coefficients, const Ball& tail) const {
  TaylorModel offset = *this;
  offset.terms_[0] = 0;
  TaylorModel sum(coefficients[0]);
  TaylorModel power(1);
  for (int k = 1; k <= order; ++k) {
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
  for (int k = 0; k < order; ++k) geometric.push_back(-geometric.back() * geometric[0]);
  return composed(geometric, (distance / size).power(order + 1) / (size - distance));
}

TaylorModel TaylorModel::mapped(Function function) const {
  const Ball values = range();
  // Arb would go on into the complex plane.
  if (function == Function::log && !(0 < values)) throw Undefined();
  const Balls over_range = values.series(function, is_constant() ? 1 : order + 2);
  if (!over_range[0].is_finite()) throw Undefined();
  if (is_constant()) return over_range[0].real();
  Balls coefficients = centre().series(function, order + 1);
  for (Ball& coefficient : coefficients) coefficient = coefficient.real();
  const TaylorModel expansion = composed(coefficients, over_range.back() * variation().power(order + 1));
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
  for (int k = 1; k <= order; ++k) {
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
  for (const std::size_t side : {std::size_t{0}, std::size_t{1}, stride}) {
    if (side >= terms_.size()) break;
    const Ball turn = (side == 0 ? 1 : Ball(0, 1)) * terms_[side].middle().conj();
    Ball spread = remainder_ * turn.most();
    for (const std::size_t k : nonzero_terms()) {
      if (k > 0) spread += (turn * terms_[k]).real().most();
    }
    if (spread < (turn * centre()).real().least()) return true;
  }
  return false;
}

TaylorModel TaylorModel::polynomial(Ball remainder) const {
  TaylorModel result = *this;
  for (Ball& term : result.terms_) term = term.middle();
  result.remainder_ = std::move(remainder);
  return result;
}

}  // namespace hopfline::detail::proof
