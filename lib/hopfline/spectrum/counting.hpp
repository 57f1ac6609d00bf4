#pragma once

#include <optional>
#include <span>
#include <vector>

#include "hopfline/spectrum/refinement.hpp"

namespace hopfline::detail {

/// Counts roots by the argument principle.
///
/// It follows log det Δ up a vertical line, until it is above every root and the rest of the change is known
/// in closed form. A step is accepted only if the change agrees with the trapezoidal rule on the exact slopes
/// at its ends, and the slope itself changes little. A root near the step makes the slope jump, so none can
/// slip between samples.
class RootCounter {
 public:
  explicit RootCounter(CharacteristicMatrix& matrix) : matrix_(&matrix) {}

  /// With conjugates and multiplicities; nothing if a root lies on the line. Throws TooLarge.
  ///
  /// In a large model, `known` roots are divided out, so that steps need not close in on them. The count does
  /// not rely on them: a false one becomes a pole, which is seen as a root would be. With `twin`, a copy of
  /// the matrix, the halves of the line are walked side by side.
  std::optional<int> count(double right_of, std::span<const RefinedRoot> known = {},
                           CharacteristicMatrix* twin = nullptr);

  /// Whether that pays, with so many known roots.
  [[nodiscard]] bool divides_out(std::size_t roots) const;

  /// Points at which the last count passed a root on its right that it had not divided out.
  [[nodiscard]] std::vector<Complex> hints() const;
  /// Where its steps were shortest, which is beside any crowd of roots.
  [[nodiscard]] std::optional<Complex> tightest() const;
  /// Points at which it passed one on its left, at the cost of many steps.
  [[nodiscard]] std::vector<Complex> near_misses() const;

 private:
  struct Visit {
    Complex lambda;
    LogDeterminant log_det;  ///< Less the divisors.
  };

  /// (λ − zero)^power, whose phase is known in closed form.
  struct Divisor {
    Complex zero;
    double power;
  };

  Visit visit(CharacteristicMatrix& matrix, Complex lambda, double resolution) const;
  /// Walks from `start` up to the height `top`, and returns the change in the phase of det Δ.
  std::optional<double> climb(CharacteristicMatrix& matrix, Complex start, double top, double step,
                              std::vector<Visit>& visits) const;
  std::optional<double> climb_halves(CharacteristicMatrix& twin, double right_of, double top, double step);

  CharacteristicMatrix* matrix_;

  std::vector<Visit> visits_;
  // The trend n log(λ − pole) of a large determinant is known, and following it would take √n times the
  // steps.
  std::optional<double> pole_;
  std::vector<Divisor> divisors_;  // That trend, and the known roots.
};

/// Throws TooLarge if the roots within `height` of the real axis are too many to find.
void check_root_limit(double height, double longest_delay);

}  // namespace hopfline::detail
