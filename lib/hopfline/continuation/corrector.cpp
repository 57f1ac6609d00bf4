#include "hopfline/continuation/corrector.hpp"

namespace hopfline::detail {

bool Corrector::residual(ConstVectorView u, VectorView residual) {
  const Index last = u.size() - 1;
  residual[last] = normal_.dot(u - anchor_);
  return system_.residual(u, residual.head(last));
}

bool Corrector::run(Vector& u) {
  if (!newton_ || newton_->size() != u.size()) {
    newton_.emplace(static_cast<NewtonProblem&>(*this), u.size(), system_.factor_reuse());
  }
  anchor_ = u;
  if (!newton_->solve(u, scaling_.sizes)) return false;
  system_.tidy(u, scaling_);
  return true;
}

bool Corrector::correct(Vector& u, const Vector& direction) {
  normal_ = scaling_.weights.array().square() * direction.array() / scaling_.norm(direction);
  return run(u);
}

bool Corrector::pin(Vector& u, Index index, double value) {
  normal_ = scaling_.weights[index] * Vector::Unit(u.size(), index);
  u[index] = value;
  if (!run(u)) return false;
  u[index] = value;
  return true;
}

Vector Corrector::tangent(const Vector& orientation) {
  Vector tangent = Vector::Unit(normal_.size(), normal_.size() - 1);
  system_.solve(tangent);
  tangent /= std::copysign(scaling_.norm(tangent), scaling_.dot(tangent, orientation));
  return tangent;
}

Vector Corrector::exact_tangent(const Vector& u, const Vector& orientation) {
  return factor(u) ? tangent(orientation) : Vector::Constant(u.size(), std::nan(""));
}

}  // namespace hopfline::detail
