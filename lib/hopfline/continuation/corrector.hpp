#pragma once

#include <optional>

#include "hopfline/continuation/defining_system.hpp"
#include "hopfline/numerics/newton.hpp"

namespace hopfline::detail {

/// Moves a point onto the curve of a defining system, within a hyperplane.
class Corrector : private NewtonProblem {
 public:
  explicit Corrector(DefiningSystem& system) : system_(system) {}

  void rescale(const Vector& u) { system_.measure(u, scaling_); }
  /// As `rescale`, with no memory of where the last curve went.
  void restart(const Vector& u) {
    scaling_ = {};
    rescale(u);
  }
  /// After the system has changed its discretisation.
  void forget_factors() {
    if (newton_) newton_->forget_factors();
  }
  /// Moves u orthogonally to `direction`, in the arclength metric.
  bool correct(Vector& u, const Vector& direction);
  /// Moves u with one unknown held at exactly `value`.
  bool pin(Vector& u, Index index, double value);
  /// The unit tangent at the point last corrected, on the side of `orientation`.
  Vector tangent(const Vector& orientation);
  /// The same with factors from u itself. Those of the last iterate but one leave an error of `half_digits`.
  Vector exact_tangent(const Vector& u, const Vector& orientation);

  [[nodiscard]] const Scaling& scaling() const { return scaling_; }
  [[nodiscard]] DefiningSystem& system() const { return system_; }

 private:
  bool run(Vector& u);
  bool residual(ConstVectorView u, VectorView residual) override;
  bool factor(ConstVectorView u) override { return system_.factor(u, normal_, scaling_); }
  void solve(VectorView vector) override { system_.solve(vector); }

  DefiningSystem& system_;
  Scaling scaling_;
  Vector normal_;
  Vector anchor_;
  std::optional<Newton> newton_;
};

}  // namespace hopfline::detail
