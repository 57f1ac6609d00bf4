#pragma once

#include <optional>
#include <span>

#include "hopfline/spectrum/characteristic_matrix.hpp"

namespace hopfline::detail {

/// A characteristic root in the closed upper half-plane.
struct RefinedRoot {
  Complex value;
  Complex velocity;  ///< Its derivative along a drift, if one was given.
  double error = 0;  ///< An estimate, from rounding and the last Newton step.
  int multiplicity = 1;
  bool is_multiplicity_measured = false;
  bool critical = false;  ///< Held on the axis by the curve that is being traced.

  [[nodiscard]] bool is_real() const { return value.imag() == 0; }
  /// With its conjugate and its multiplicity.
  [[nodiscard]] int count() const { return is_real() ? multiplicity : 2 * multiplicity; }
  [[nodiscard]] bool is_unstable() const { return !critical && value.real() > error; }
  [[nodiscard]] bool is_on_axis() const { return std::abs(value.real()) <= error; }
  /// Roots nearer to it than this are one multiple root.
  [[nodiscard]] double radius() const {
    return std::max(accuracy::half_digits * magnitude(value), 30 * error);
  }
};

/// Δ(λ) q = 0 with |q| = 1 over the model's own states and the first nonzero component positive; p Δ(λ) = 0
/// with p Δ′(λ) q = 1.
struct Mode {
  Complex lambda;
  ComplexVector q;
  ComplexVector p;

  [[nodiscard]] Mode conjugate() const { return {std::conj(lambda), q.conjugate(), p.conjugate()}; }
};

/// Newton's method for Δ(λ) v = 0, with two-sided inverse iteration for the vectors. It costs one
/// factorisation a step at any size, and stays quadratic at the multiple roots that symmetry makes.
class RootRefiner {
 public:
  explicit RootRefiner(CharacteristicMatrix& matrix);

  std::optional<RefinedRoot> refine(Complex guess, const Linearization* drift = nullptr);
  /// Counts the roots within the radius of `root`, unless that has been done.
  void measure_multiplicity(RefinedRoot& root);
  /// A guess for a root very near `root` that is not among the `known`, which include `root`.
  std::optional<Complex> neighbour(const RefinedRoot& root, std::span<const RefinedRoot> known);
  /// At a simple root.
  Mode mode(Complex root);
  /// As `mode`, with p of any length: for a defective root.
  Mode null_vectors(Complex root);

 private:
  void restart();
  /// Returns Newton's step.
  Complex iterate();

  CharacteristicMatrix* matrix_;
  Vector probe_;
  ComplexVector right_;
  ComplexVector left_;
  ComplexVector image_;
  Complex slope_;
  double growth_ = 0;
};

}  // namespace hopfline::detail
