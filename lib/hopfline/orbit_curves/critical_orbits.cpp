#include "hopfline/orbit_curves/critical_orbits.hpp"

#include <utility>

namespace hopfline::detail {
namespace {

// The step of the differences. It leaves an error of its own size, and rounding adds no more.
constexpr double difference_step = accuracy::same_point;
// Within this distance, the derivatives serve again.
constexpr double gradient_reach = 5 * accuracy::resolution;

}  // namespace

CriticalOrbitSystem::CriticalOrbitSystem(const Problem& problem, const Landmark& start)
    : sheet_(problem, start.orbit, start.scale.states), condition_(condition_for(problem, start)) {}

void CriticalOrbitSystem::arrive(double multiplier_error, double step_length) {
  // Steps are short where the curve bends sharply, and there the derivatives change as fast.
  gradient_reach_ = step_length / 10;
  may_move_ = true;
  orbits().report_multiplier_error(multiplier_error);
}

bool CriticalOrbitSystem::adapt(Node& node) {
  const bool is_new_mesh = orbits().adapt(node);
  asked_at_.resize(0);
  differentiated_at_.resize(0);
  is_centred_ = sheet_.centre_on(node, is_new_mesh);
  return (is_centred_ && condition_->adapt(sheet_, node, may_move_ && !is_new_mesh)) || is_new_mesh;
}

bool CriticalOrbitSystem::evaluate(ConstVectorView u) {
  if (asked_at_.size() == u.size() && asked_at_ == u) return true;
  Vector projected = u;
  asked_at_.resize(0);
  if (!is_centred_ || !sheet_.project(projected)) return false;
  if (differentiated_at_.size() == u.size() &&
      sheet_.size_of(projected - evaluated_at_) < accuracy::half_digits) {
    values_ += gradient_ * sheet_.coordinates_of(projected - evaluated_at_);
  } else {
    if (!sheet_.linearize(projected) || !orbits().linearize(projected)) return false;
    basis_ = sheet_.basis();
    values_ = condition_->values(sheet_, projected);
  }
  evaluated_at_ = std::move(projected);
  asked_at_ = u;
  return values_.allFinite();
}

bool CriticalOrbitSystem::residual(ConstVectorView u, VectorView residual) {
  if (!evaluate(u)) return false;
  residual.tail(values_.size()) = values_;
  return orbits().residual(u, residual.head(residual.size() - values_.size()));
}

bool CriticalOrbitSystem::differentiate() {
  gradient_.resize(values_.size(), basis_.cols());
  for (Index k = 0; k < basis_.cols(); ++k) {
    // Beside a prey in its trough, no trace of an invader is small enough for a difference.
    if (sheet_.is_invasion() && k == 2) {
      gradient_.col(k) = Vector::Unit(2, 0);
      continue;
    }
    // On an edge of the window, the model may be defined to one side only.
    double step = difference_step;
    if (sheet_.leaves_window(evaluated_at_ + step * basis_.col(k))) step = -step;
    Vector beside = evaluated_at_ + step * basis_.col(k);
    if (sheet_.is_invasion()) sheet_.tidy(beside);
    gradient_.col(k) = (condition_->values(sheet_, beside) - values_) / step;
  }
  differentiated_at_ = gradient_.allFinite() ? evaluated_at_ : Vector();
  return gradient_.allFinite();
}

bool CriticalOrbitSystem::factor(ConstVectorView u, const Vector& last_row, const Scaling& /*scaling*/) {
  if (!evaluate(u)) return false;
  const bool is_near =
      differentiated_at_.size() == u.size() &&
      sheet_.size_of(evaluated_at_ - differentiated_at_) < std::min(gradient_reach, gradient_reach_);
  if (!is_near && !differentiate()) return false;
  last_row_ = last_row;
  reduced_.factor(
      (Matrix(basis_.cols(), basis_.cols()) << gradient_, last_row.transpose() * basis_).finished());
  return true;
}

void CriticalOrbitSystem::solve(VectorView vector) {
  Vector coordinates = vector.tail(basis_.cols());
  vector.tail(basis_.cols()).setZero();
  orbits().solve(vector);
  coordinates[coordinates.size() - 1] -= last_row_.dot(vector);
  reduced_.solve(coordinates);
  vector += basis_ * coordinates;
}

}  // namespace hopfline::detail
