#pragma once

#include <memory>

#include "hopfline/numerics/dense.hpp"
#include "hopfline/orbit_curves/conditions.hpp"
#include "hopfline/orbits/births.hpp"

namespace hopfline::detail {

/// The orbits in two parameters that satisfy a condition, which form a curve.
///
/// The condition is evaluated at the projection of u onto the sheet, so it depends on the sheet's two or
/// three coordinates alone. Its derivatives by those are differences, and Newton's system needs no factors
/// but those of the orbit.
class CriticalOrbitSystem : public DefiningSystem {
 public:
  CriticalOrbitSystem(const Problem& problem, const Landmark& start);

  bool residual(ConstVectorView u, VectorView residual) override;
  bool factor(ConstVectorView u, const Vector& last_row, const Scaling& scaling) override;
  void solve(VectorView vector) override;
  void measure(const Vector& u, Scaling& scaling) override { orbits().measure(u, scaling); }
  bool adapt(Node& node) override;
  void mend_guess(const Node& node, const Scaling& scaling, Vector& u) const override {
    sheet_.orbits.mend_guess(node, scaling, u);
  }
  void tidy(Vector& u, const Scaling& scaling) const override { sheet_.orbits.tidy(u, scaling); }
  void tidy_tangent(Node& node, const Scaling& scaling) const override {
    sheet_.orbits.tidy_tangent(node, scaling);
  }
  double margin(const Vector& u) override { return orbits().margin(u); }
  [[nodiscard]] double imperfection() const override { return sheet_.orbits.imperfection(); }
  [[nodiscard]] std::string last_failure() const override { return sheet_.orbits.last_failure(); }

  /// Takes note that a point of the curve has been accepted, so that the next `adapt` may change the node.
  void arrive(double multiplier_error, double step_length = infinity);

  OrbitSystem& orbits() { return sheet_.orbits; }
  [[nodiscard]] const OrbitCondition& condition() const { return *condition_; }

 private:
  bool evaluate(ConstVectorView u);
  bool differentiate();

  OrbitSheet sheet_;
  std::unique_ptr<OrbitCondition> condition_;
  bool may_move_ = false;
  bool is_centred_ = false;
  Vector asked_at_;
  Vector evaluated_at_;  // On the sheet.
  Vector values_;
  Matrix basis_;  // Of the sheet there.
  Vector differentiated_at_;
  Matrix gradient_;
  double gradient_reach_ = infinity;
  Vector last_row_;
  DenseLu reduced_;
};

}  // namespace hopfline::detail
