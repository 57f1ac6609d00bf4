#pragma once

#include "hopfline/numerics/lu.hpp"
#include "hopfline/spectrum/linearization.hpp"

namespace hopfline::detail {

/// Every root with a real part above some x has Re λ ≤ right and |Im λ| ≤ height.
struct RootBounds {
  double right = 0;
  double height = 0;
  double centre = 0;  ///< The mean of the undelayed diagonal, round which most roots of a network gather.
};

/// Δ(λ) = λM − Σ A_j exp(−λτ_j), where M is the identity but for the masses of hidden states.
class CharacteristicMatrix {
 public:
  explicit CharacteristicMatrix(const Layout& layout);

  /// Takes new coefficients, and balances them, starting from the last balance.
  void assign(const Linearization& linearization);

  /// Starts the next balancing from the sizes of the states. They decide it wherever no loop links two
  /// states.
  void balance_from(const Vector& sizes);

  /// Sets λ for the products below.
  void move_to(Complex lambda);
  /// Moves to λ and factors Δ(λ).
  void factor(Complex lambda);
  void solve(ComplexVector& vector) { lu_.solve(vector.data()); }
  void solve_transposed(ComplexVector& vector) { lu_.solve_transposed(vector.data()); }
  /// Moves to λ and leaves no factors. `resolution` is a distance over which the slope hardly changes.
  LogDeterminant log_determinant(Complex lambda, double resolution);
  /// The change in the phase of det Δ from λ straight up to infinity. λ must be above the bounds for its real
  /// part.
  double phase_to_infinity(Complex lambda);

  /// result = Δ^(order)(λ) vector
  void multiply(int order, const ComplexVector& vector, ComplexVector& result) const;
  /// result = Δ′(λ)ᵀ vector
  void multiply_slope_transposed(const ComplexVector& vector, ComplexVector& result) const;
  /// left Δ^(order)(λ) right
  [[nodiscard]] Complex form(int order, const ComplexVector& left, const ComplexVector& right) const;
  /// left (dΔ/ds) right, where `drift` holds the derivatives of the coefficients and delays with respect to
  /// s.
  [[nodiscard]] Complex drift_form(const Linearization& drift, const ComplexVector& left,
                                   const ComplexVector& right) const;
  /// The sum of the magnitudes of the terms of left Δ(λ) right, which bounds its rounding error.
  [[nodiscard]] double absolute_form(const ComplexVector& left, const ComplexVector& right) const;

  [[nodiscard]] RootBounds bounds(double right_of) const;

  [[nodiscard]] Index size() const { return layout_->states; }
  [[nodiscard]] const Layout& layout() const { return *layout_; }
  [[nodiscard]] const Linearization& linearization() const { return linearization_; }
  /// The diagonal D for which D⁻¹ A_j D are balanced.
  [[nodiscard]] const Vector& balance() const { return balance_; }
  /// An entry of D⁻¹ A_j D.
  [[nodiscard]] double balanced(std::size_t entry) const;
  /// The largest balanced row sum: the fastest rate in the system.
  [[nodiscard]] double rate() const { return rate_; }
  /// A rate within some orders of magnitude of the size of Δ, and never zero.
  [[nodiscard]] double unit() const { return unit_; }
  [[nodiscard]] double longest_delay() const { return longest_delay_; }
  /// The same, or the mean of a gamma kernel if that is longer.
  [[nodiscard]] double memory() const;
  [[nodiscard]] double mass(Index state) const {
    return state < layout_->own_states ? 1 : linearization_.masses[state - layout_->own_states];
  }
  /// exp(−λτ) for each lag.
  [[nodiscard]] const std::vector<Complex>& exponentials() const { return exponentials_; }

 private:
  void install_scales();
  /// Keeps the matrix that is factored near 1 in size, whatever the unit of time.
  void fit_unit(double size);
  void symmetrise();
  void rebalance();
  void assemble();
  void apply_masses(ComplexVector& vector) const;
  /// left diag(masses − offset) right, over the hidden states.
  [[nodiscard]] Complex hidden_form(const std::vector<double>& masses, double offset,
                                    const ComplexVector& left, const ComplexVector& right) const;
  [[nodiscard]] RootBounds bounds_without_masses(double right_of) const;
  [[nodiscard]] RootBounds bounds_with_masses(double right_of) const;
  /// Whether no root right of a line has an imaginary part of `height` or more.
  [[nodiscard]] bool is_dominant(double right_of, double height) const;
  /// The derivative of −exp(−λτ) of this order.
  [[nodiscard]] Complex lag_factor(int order, int lag) const;

  const Layout* layout_;
  Linearization linearization_;
  Vector balance_;
  Vector inverse_balance_;
  double unit_ = 1;
  double rate_ = 0;
  double longest_delay_ = 0;
  Complex lambda_;
  std::vector<Complex> exponentials_;
  std::vector<Complex> values_;
  std::vector<Complex> slopes_;
  Lu<Complex> lu_;
  mutable Eigen::Matrix<double, Eigen::Dynamic, 4> sums_;
};

}  // namespace hopfline::detail
