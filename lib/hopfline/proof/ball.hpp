#pragma once

#include <complex>
#include <utility>
#include <vector>

#include "hopfline/proof/arb.hpp"
#include "hopfline/results.hpp"

namespace hopfline::detail::proof {

/// While it lives, balls on this thread are computed to so many bits.
class Precision {
 public:
  static constexpr int usual = 128;  ///< The most that Arb keeps without allocating.
  static constexpr int high = 256;   ///< For the enclosures that are reported.

  explicit Precision(int bits) : outer_(std::exchange(current, bits)) {}
  Precision(const Precision&) = delete;
  Precision& operator=(const Precision&) = delete;
  ~Precision() { current = outer_; }

  static int bits() { return current; }

 private:
  static inline thread_local int current = usual;
  int outer_;
};

enum class Function { exp, log, sin, cos, atan, erf };

/// A set of complex numbers: an interval of real parts and one of imaginary parts.
///
/// The result of an operation holds its values at all members of the operands. If one of those has no value,
/// the result is not finite: it may then be zero, and is not less than anything.
class Ball {
 public:
  Ball() { acb_init(&value_); }
  /// Exactly that double.
  Ball(double real, double imaginary = 0) : Ball() { arb().acb_set_d_d(&value_, real, imaginary); }
  Ball(const Ball& other) : Ball() { arb().acb_set(&value_, &other.value_); }
  Ball(Ball&& other) noexcept : Ball() { std::swap(value_, other.value_); }
  Ball& operator=(Ball other) noexcept {
    std::swap(value_, other.value_);
    return *this;
  }
  ~Ball() { arb().acb_clear(&value_); }

  static Ball pi();

  friend Ball operator+(const Ball& a, const Ball& b) { return apply(arb().acb_add, a, b); }
  friend Ball operator-(const Ball& a, const Ball& b) { return apply(arb().acb_sub, a, b); }
  friend Ball operator*(const Ball& a, const Ball& b) { return apply(arb().acb_mul, a, b); }
  friend Ball operator/(const Ball& a, const Ball& b) { return apply(arb().acb_div, a, b); }
  Ball operator-() const;
  void operator+=(const Ball& other) { arb().acb_add(&value_, &value_, &other.value_, Precision::bits()); }
  void add_product(const Ball& a, const Ball& b) {
    arb().acb_addmul(&value_, &a.value_, &b.value_, Precision::bits());
  }

  /// Whether that is certain, of the real parts. So !(a < b) does not mean that b ≤ a.
  friend bool operator<(const Ball& a, const Ball& b) {
    return a.is_finite() && b.is_finite() &&
           arb().arb_lt(acb_realref(&a.value_), acb_realref(&b.value_)) != 0;
  }
  [[nodiscard]] bool is_zero() const { return acb_is_zero(&value_) != 0; }
  [[nodiscard]] bool may_be_zero() const { return !is_finite() || arb().acb_contains_zero(&value_) != 0; }
  [[nodiscard]] bool is_finite() const { return arb().acb_is_finite(&value_) != 0; }

  [[nodiscard]] Ball real() const;
  [[nodiscard]] Ball imag() const;
  [[nodiscard]] Ball conj() const;
  [[nodiscard]] Ball sqrt() const;
  /// In (−π, π].
  [[nodiscard]] Ball arg() const;
  [[nodiscard]] Ball power(unsigned exponent) const;
  /// Bounds on the modulus, as single numbers.
  [[nodiscard]] Ball most() const;
  [[nodiscard]] Ball least() const;
  /// With the real parts that are up to `radius` away.
  [[nodiscard]] Ball widened(const Ball& radius) const;
  /// The first `count` Taylor coefficients of a function here.
  [[nodiscard]] std::vector<Ball> series(Function function, int count) const;
  /// Of the real parts, to 30 digits.
  [[nodiscard]] Enclosure enclosure() const;

  // These bound nothing, and serve for guesses and messages.

  [[nodiscard]] Ball middle() const;
  [[nodiscard]] std::complex<double> roughly() const;
  [[nodiscard]] double rough_real() const { return roughly().real(); }
  [[nodiscard]] double rough_size() const { return std::abs(roughly()); }

  [[nodiscard]] acb_ptr get() { return &value_; }
  [[nodiscard]] acb_srcptr get() const { return &value_; }

 private:
  static Ball apply(void (*operation)(acb_ptr, acb_srcptr, acb_srcptr, slong), const Ball& a, const Ball& b) {
    Ball result;
    operation(&result.value_, &a.value_, &b.value_, Precision::bits());
    return result;
  }

  acb_struct value_;
};

using Balls = std::vector<Ball>;

/// A sum of products that is rounded once, which is several times faster than term by term.
class ProductSum {
 public:
  /// The factors must stay as they are until `take`.
  void add(const Ball& a, const Ball& b) {
    if (a.is_zero() || b.is_zero()) return;
    left_.push_back(*a.get());
    right_.push_back(*b.get());
  }
  [[nodiscard]] bool is_empty() const { return left_.empty(); }
  /// The sum so far. It starts again from zero.
  Ball take();

 private:
  std::vector<acb_struct> left_;  // Shallow copies, which own nothing.
  std::vector<acb_struct> right_;
};

}  // namespace hopfline::detail::proof
