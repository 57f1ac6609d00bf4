#pragma once

#include <optional>
#include <vector>

#include "hopfline/spectrum/characteristic_matrix.hpp"

namespace hopfline::detail {

/// Counts roots by the argument principle, with no knowledge of where they are.
///
/// It follows log det Δ up a vertical line, until it is above every root and the rest of the change is known
/// in closed form. A step is accepted only if the change agrees with the trapezoidal rule on the exact slopes
/// at its ends, and the slope itself changes little. A root near the step makes the slope jump, so none can
/// slip between samples.
class RootCounter {
 public:
  explicit RootCounter(CharacteristicMatrix& matrix) : matrix_(&matrix) {}

  /// With conjugates and multiplicities; nothing if a root lies on the line. Throws TooLarge.
  std::optional<int> count(double right_of);

  /// Points near which the last count passed a root.
  [[nodiscard]] std::vector<Complex> hints() const;

 private:
  struct Visit {
    Complex lambda;
    LogDeterminant log_det;
  };

  /// log det Δ less the trend.
  LogDeterminant look(Complex lambda, double resolution);
  /// No step along the line is shorter.
  [[nodiscard]] double least_length() const;
  /// Walks from the last visit up to the height `top`, and returns the change in phase.
  std::optional<double> climb(double top, double step);

  CharacteristicMatrix* matrix_;

  std::vector<Visit> visits_;
  // The trend n log(λ − pole) of a large determinant is known, and following it would take √n times the
  // steps.
  std::optional<double> pole_;
};

/// Throws TooLarge if the roots within `height` of the real axis are too many to find.
void check_root_limit(double height, double longest_delay);

}  // namespace hopfline::detail
