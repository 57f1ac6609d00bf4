#include "hopfline/numerics/krylov.hpp"

#include <utility>
#include <vector>

#include <Eigen/Jacobi>

#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail {

Krylov::Krylov(LinearMap map, const Vector& start)
    : map_(std::move(map)), basis_(start.size(), 25), hessenberg_(Matrix::Zero(25, 25)) {
  basis_.col(0) = start.normalized();
}

double Krylov::extend() {
  const Index known = ++dimension_;
  if (known == basis_.cols()) {
    basis_.conservativeResize(Eigen::NoChange, 2 * known);
    hessenberg_.conservativeResizeLike(Matrix::Zero(2 * known, 2 * known));
  }
  count_work(2.0 * static_cast<double>(basis_.rows() * known));
  auto next = basis_.col(known);
  map_(basis_.col(known - 1), next);
  // Repeated until it no longer cancels. Twice is not enough where the image is in the basis to within
  // rounding.
  for (double before = infinity, after = next.norm(); after < 0.5 * before && after > 0;
       before = std::exchange(after, next.norm())) {
    overlaps_.noalias() = basis_.leftCols(known).transpose() * next;
    next.noalias() -= basis_.leftCols(known) * overlaps_;
    hessenberg_.col(known - 1).head(known) += overlaps_;
  }
  const double length = hessenberg_(known, known - 1) = next.norm();
  // An overflow must show in the projection, which would otherwise look like that of a map that vanishes.
  if (!std::isfinite(length)) hessenberg_(known - 1, known - 1) = length;
  broke_down_ = !std::isnormal(length * length);
  if (!broke_down_) next /= length;
  return length;
}

Vector Krylov::solve(LinearMap map, const Vector& right_side) {
  if (right_side.isZero(0)) return right_side;
  Krylov krylov(std::move(map), right_side);
  std::vector<Eigen::JacobiRotation<double>> rotations;
  Vector projected = Vector::Unit(right_side.size() + 1, 0);
  while (!krylov.is_exhausted() && std::abs(projected[krylov.dimension_]) > 10 * accuracy::rounding) {
    const Index last = krylov.dimension_;
    krylov.extend();
    auto column = krylov.hessenberg_.col(last);
    for (Index k = 0; k < last; ++k) column.applyOnTheLeft(k, k + 1, rotations[k].adjoint());
    rotations.emplace_back().makeGivens(column[last], column[last + 1]);
    column.applyOnTheLeft(last, last + 1, rotations.back().adjoint());
    projected.applyOnTheLeft(last, last + 1, rotations.back().adjoint());
  }
  const Matrix triangle = krylov.projection();
  return right_side.norm() *
         krylov.expand(triangle.triangularView<Eigen::Upper>().solve(projected.head(krylov.dimension_)));
}

}  // namespace hopfline::detail
