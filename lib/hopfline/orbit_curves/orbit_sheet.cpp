#include "hopfline/orbit_curves/orbit_sheet.hpp"

#include <Eigen/Geometry>

namespace hopfline::detail {

OrbitSheet::OrbitSheet(const Problem& problem, const Snapshot& start, const Vector& state_sizes)
    : orbits(problem, start, state_sizes), problem_(problem) {
  orbits.keep_absent(start.node.u);
  orbits.fix_phase(start.node.u, start.node.u);
}

double OrbitSheet::size_of(const Vector& change) const {
  return change.cwiseQuotient(scaling_.sizes).cwiseAbs().maxCoeff();
}

Matrix OrbitSheet::basis_in_plane() const {
  return problem_.widths().cwiseInverse().asDiagonal() * basis_.middleRows<2>(orbits.period_index() + 1);
}

/// Rows with no structure are regular whatever the tangent plane is, and serve to find it.
void OrbitSheet::take_scattered_rows(Index size) {
  const auto entry = [&](Index i, Index k) { return (scattered(k * size + i) - 0.4) * scaling_.weights[i]; };
  rows_ = Matrix::NullaryExpr(size, size - orbits.period_index() - 1, entry);
  if (dimension() == 2) return;
  orbits.unfold_along(Vector::NullaryExpr(size, [&](Index i) { return scattered(~i) * scaling_.sizes[i]; }));
}

/// Makes the last coordinate the amount of the absent species, if the sheet has any.
void OrbitSheet::set_invader_apart(const Vector& u) {
  Vector absent = Vector::Zero(u.size());
  absent.head(orbits.period_index()) = (orbits.profile(u).cwiseAbs().rowwise().maxCoeff().array() == 0)
                                           .cast<double>()
                                           .replicate(orbits.mesh().nodes(), 1);
  const Matrix parts = absent.cwiseProduct(scaling_.weights).asDiagonal() * basis_.rightCols<2>();
  Index larger = 0;
  is_invasion_ = parts.colwise().norm().maxCoeff(&larger) > accuracy::half_digits;
  if (!is_invasion_) return;
  const Eigen::Vector2d invader = (parts.transpose() * parts.col(larger)).normalized();
  rows_.col(1) = rows_.rightCols<2>() * Eigen::Vector2d(invader[1], -invader[0]);
  const Vector own = parts * invader;
  rows_.col(2) = own.cwiseProduct(scaling_.weights) / own.norm();
}

bool OrbitSheet::centre_on(const Node& node, bool is_new_mesh) {
  orbits.measure(node.u, scaling_);
  if (is_new_mesh || rows_.size() == 0) {
    take_scattered_rows(node.u.size());
    linearized_at_.resize(0);
  }
  if (!linearize(node.u)) return false;

  if (dimension() == 3) {
    // The perturbation that moves neither parameter is the critical one, which is not in the Jacobian's
    // range.
    const Matrix plane = basis_in_plane();
    const Vector critical = basis_ * Eigen::Vector3d(plane.row(0)).cross(Eigen::Vector3d(plane.row(1)));
    orbits.unfold_along(critical / size_of(critical));
  }
  const auto orthonormalise = [&](Matrix& columns, Index k) {
    for (Index j = 0; j < k; ++j)
      columns.col(k) -= scaling_.dot(columns.col(k), columns.col(j)) * columns.col(j);
    columns.col(k) /= scaling_.norm(columns.col(k));
  };
  for (Index k = 0; k < dimension(); ++k) orthonormalise(basis_, k);
  // The tangent takes the place of the column that is most like it.
  const Vector along = basis_.transpose() * scaling_.weights.cwiseAbs2().cwiseProduct(node.tangent);
  Index nearest = 0;
  along.cwiseAbs().maxCoeff(&nearest);
  basis_.col(nearest) = basis_ * along;
  basis_.col(nearest).swap(basis_.col(0));
  for (Index k = 0; k < dimension(); ++k) orthonormalise(basis_, k);
  rows_ = scaling_.weights.cwiseAbs2().asDiagonal() * basis_;
  if (dimension() == 3) set_invader_apart(node.u);
  linearized_at_.resize(0);
  return linearize(node.u);
}

bool OrbitSheet::linearize(const Vector& u) {
  if (linearized_at_.size() == u.size() && linearized_at_ == u) return true;
  linearized_at_.resize(0);
  if (!orbits.factor_bordered(u, rows_, scaling_.sizes)) return false;
  basis_ = Matrix::Zero(u.size(), dimension());
  basis_.bottomRows(dimension()).setIdentity();
  for (auto column : basis_.colwise()) orbits.solve(column);
  if (!basis_.allFinite()) return false;
  linearized_at_ = u;
  return true;
}

bool OrbitSheet::project(Vector& u) {
  constexpr int most_iterations = 14;
  constexpr int most_factorisations = 3;
  constexpr double useful_contraction = 0.25;
  if (linearized_at_.size() != u.size() && !linearize(u)) return false;
  Vector step(u.size());
  double first = 0;
  double last = infinity;
  for (int iteration = 0, factorisations = 0; iteration < most_iterations; ++iteration) {
    step.setZero();
    if (!orbits.residual(u, step.head(u.size() - dimension()))) return false;
    orbits.solve(step);
    const double size = size_of(step);
    const bool contracts = size < std::min(useful_contraction * last, 1.0);
    if (!contracts && size < accuracy::half_digits) return true;
    if (!contracts) {
      if (++factorisations > most_factorisations || !linearize(u)) return false;
      last = infinity;
      continue;
    }
    u -= step;
    tidy(u);
    first = std::max(first, last = size);
    // A point far from the sheet is far from the curve too, and need not be projected as exactly.
    if (size < std::max(accuracy::half_digits / 10, first * std::min(first, accuracy::visible))) return true;
  }
  return false;
}

}  // namespace hopfline::detail
