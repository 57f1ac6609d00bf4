#pragma once

#include <array>

#include "hopfline/proof/ball.hpp"

namespace hopfline::detail::proof {

/// A function of two real variables σ and w in [−1, 1]: a polynomial, from which it differs by at most a
/// remainder in modulus.
///
/// A ball forgets how its value came about, so x − x is twice as wide as x. These keep that in the
/// polynomial, up to a total degree, the *order*. σ runs along a branch, and w along the imaginary axis. A
/// result has the lowest order of its operands.
class TaylorModel {
 public:
  static constexpr int highest_order = 5;

  TaylorModel(Ball constant = {}) { terms_.push_back(std::move(constant)); }
  static TaylorModel in_sigma(Ball centre, Ball half_width);
  static TaylorModel in_w(Ball centre, Ball half_width, int order);

  void operator+=(const TaylorModel& other);
  TaylorModel operator-() const;
  friend TaylorModel operator+(TaylorModel a, const TaylorModel& b) {
    a += b;
    return a;
  }
  friend TaylorModel operator-(const TaylorModel& a, const TaylorModel& b) { return -b + a; }
  friend TaylorModel operator*(const TaylorModel& a, const TaylorModel& b) { return a.times(b); }

  // These throw Undefined unless the function is smooth at every value.

  [[nodiscard]] TaylorModel reciprocal() const;
  /// For a real function.
  [[nodiscard]] TaylorModel mapped(Function function) const;
  /// exp(i f), for a real function f.
  [[nodiscard]] TaylorModel on_unit_circle() const;

  [[nodiscard]] const Ball& centre() const { return terms_[0]; }
  [[nodiscard]] const Ball& remainder() const { return remainder_; }
  /// Bounds the distance of the values from `centre`.
  [[nodiscard]] Ball variation() const;
  /// Bounds their modulus.
  [[nodiscard]] Ball most() const { return (centre().most() + variation()).most(); }
  /// Holds all values of a real function.
  [[nodiscard]] Ball range() const { return centre().widened(variation()); }
  /// Holds the values of a real function of σ alone.
  [[nodiscard]] Ball at(const Ball& sigma) const;
  [[nodiscard]] bool is_zero() const { return is_constant() && centre().is_zero(); }
  /// Whether it is proved to vanish nowhere.
  [[nodiscard]] bool excludes_zero() const;

  /// The same values, as a constant and a remainder.
  [[nodiscard]] TaylorModel flattened() const;
  /// The sizes of the coefficients of σ and of w, roughly.
  [[nodiscard]] std::array<double, 2> slopes() const;
  /// The middles of its coefficients, with another remainder.
  [[nodiscard]] TaylorModel polynomial(Ball remainder = {}) const;

 private:
  static constexpr int stride = highest_order + 1;

  [[nodiscard]] bool has_term(int k) const { return k < std::ssize(terms_) && !terms_[k].is_zero(); }
  [[nodiscard]] bool is_constant() const { return terms_.size() == 1 && remainder_.is_zero(); }
  /// For each degree, the sum of the moduli of its coefficients.
  [[nodiscard]] std::array<Ball, stride> norms() const;
  /// Bounds what a product of the polynomials leaves out, with what the remainders add.
  [[nodiscard]] Ball remainder_of_product(const TaylorModel& other, int order) const;
  [[nodiscard]] TaylorModel times(const TaylorModel& other) const;
  /// Σ coefficients[k] (f − centre)^k, with `tail` added to the remainder.
  [[nodiscard]] TaylorModel composed(const Balls& coefficients, const Ball& tail) const;

  Balls terms_;  // That of σ^i w^j is at i + stride j.
  Ball remainder_;
  int order_ = highest_order;
};

using TaylorModels = std::vector<TaylorModel>;

}  // namespace hopfline::detail::proof
