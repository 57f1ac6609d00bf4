#pragma once

#include <array>
#include <complex>
#include <optional>
#include <span>
#include <vector>

#include "hopfline/expression/evaluator.hpp"
#include "hopfline/expression/series.hpp"
#include "hopfline/numerics/types.hpp"

namespace hopfline::detail {

/// The powers of up to four variables in a monomial.
using Exponents = std::array<int, 4>;

constexpr int degree_of(const Exponents& powers) { return powers[0] + powers[1] + powers[2] + powers[3]; }

/// The monomials that a truncated polynomial keeps: the divisors of some targets, without 1, by degree.
class Monomials {
 public:
  struct Product {
    int left;
    int right;
    int result;
  };

  explicit Monomials(const std::vector<Exponents>& targets);

  [[nodiscard]] int size() const { return static_cast<int>(powers_.size()); }
  [[nodiscard]] int degree() const { return degree_of(powers_.back()); }
  [[nodiscard]] const Exponents& operator[](int index) const { return powers_[index]; }
  [[nodiscard]] std::optional<int> find(const Exponents& powers) const;
  [[nodiscard]] const std::vector<Product>& products() const { return products_; }

 private:
  std::vector<Exponents> powers_;
  std::vector<Product> products_;
};

/// Runs a tape on truncated polynomials with complex coefficients about a real point. The coefficients of
/// the results are the exact multilinear forms that normal forms and defining systems need.
class JetEvaluator {
 public:
  using Complex = std::complex<double>;

  JetEvaluator(const Tape& tape, Monomials monomials);

  /// The coefficients of a register. To first order, those of the slots and the varied parameters are the
  /// input.
  Complex* operator[](int index) { return &coefficients_[static_cast<std::size_t>(index) * size_]; }

  /// Sets one coefficient of every slot from the history exp(exponent θ) Σ polynomial[k] θ^k.
  void set_history(const Evaluator& base, int monomial, Complex exponent,
                   std::span<const ComplexVector> polynomial);
  void clear_history();

  /// Expands about the point at which `base` last ran, which must have run at least as far.
  void run(const Evaluator& base, bool with_derivatives);

  [[nodiscard]] const Monomials& monomials() const { return monomials_; }

 private:
  /// x(−τ − δ) = Σ x^(k)(−τ) (−δ)^k / k!, for the part δ of a moving lag that is not constant.
  void shift_slots(const MovingLag& moving);
  Complex* taylor_term(int slot, int order) {
    return &taylor_terms_[(static_cast<std::size_t>(slot) * monomials_.degree() + order) * size_];
  }
  void run_first_order(const double* values, int end);
  void step(const Instruction& instruction, const double* values, int target);
  void combine(Complex* result, double x, const Complex* a, double y, const Complex* b) const;
  void add_product(Complex* result, const Complex* a, const Complex* b, double factor) const;
  void divide(Complex* result, double quotient, const Complex* a, double b0, const Complex* b) const;
  void compose(Complex* result, const Series& series, const Complex* a);
  void raise(Complex* result, const Instruction& instruction, const double* values, double value);
  void angle(Complex* result, const Instruction& instruction, const double* values);
  [[nodiscard]] bool is_constant(const Complex* a) const;
  Complex* scratch(int index) { return (*this)[tape_->register_count() + index]; }

  const Tape* tape_;
  Monomials monomials_;
  int size_;
  std::vector<Complex> coefficients_;
  std::vector<Complex> taylor_terms_;  // With moving lags: x^(k)(−τ) / k! for each slot.
};

}  // namespace hopfline::detail
