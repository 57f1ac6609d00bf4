#pragma once

#include <optional>
#include <vector>

#include "hopfline/simulation/method.hpp"
#include "hopfline/spectrum/characteristic_matrix.hpp"

namespace hopfline::detail {

/// The roots of the linearization about a solution, with its coefficients frozen.
///
/// Error control cannot see a mode that is still below the tolerance, and a step that does not resolve such a
/// mode damps it. So a run would rest for ever on a solution that has lost its stability, if its steps were
/// not held to the unstable roots.
class FrozenRoots {
 public:
  explicit FrozenRoots(SharedCoordinates coordinates);

  /// Takes the derivatives of equations in these coordinates. False if one is not finite.
  bool freeze(const Evaluator& equations);
  /// Seeks the unstable roots if steps of `method` of this length could miss one. `steps` counts all so far,
  /// and keeps the cost to a fraction of theirs. Returns the longest step that resolves them.
  double longest_step(const Method& method, double length, std::size_t steps);
  /// Nothing if it cannot be found. A root on the axis has a real part of exactly zero.
  std::optional<Complex> rightmost();
  /// The same, if it is unstable.
  std::optional<Complex> most_unstable();

  /// The fastest rate.
  [[nodiscard]] double rate() const;
  /// Whether some search has failed, so that a mode may have been damped.
  [[nodiscard]] bool has_failed() const { return has_failed_; }

 private:
  [[nodiscard]] bool has_changed() const;
  void find_unstable();

  SharedCoordinates coordinates_;
  CharacteristicMatrix matrix_;
  Linearization linearization_;
  std::vector<double> searched_;  // The coefficients at the last search.
  std::vector<Complex> unstable_;
  double spent_ = 0;  // In steps.
  bool has_failed_ = false;
};

}  // namespace hopfline::detail
