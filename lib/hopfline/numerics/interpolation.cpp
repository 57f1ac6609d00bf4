#include "hopfline/numerics/interpolation.hpp"

#include <algorithm>
#include <numbers>

#include "hopfline/numerics/dense.hpp"

namespace hopfline::detail {

Interpolation::Interpolation(Vector nodes)
    : nodes_(std::move(nodes)), weights_(Vector::Ones(size())), derivative_(Matrix::Zero(size(), size())) {
  for (Index i = 0; i < size(); ++i) {
    for (Index j = 0; j < size(); ++j) {
      if (j != i) weights_[i] /= nodes_[i] - nodes_[j];
    }
  }
  for (Index i = 0; i < size(); ++i) {
    for (Index j = 0; j < size(); ++j) {
      if (j != i) derivative_(i, j) = weights_[j] / weights_[i] / (nodes_[i] - nodes_[j]);
    }
    derivative_(i, i) = -derivative_.row(i).sum();
  }
}

Interpolation Interpolation::chebyshev(int degree) {
  Vector nodes(degree + 1);
  for (int k = 0; k <= degree; ++k) nodes[k] = (std::cos(std::numbers::pi * k / degree) - 1) / 2;
  return Interpolation(nodes);
}

Interpolation Interpolation::radau(int degree) {
  Vector nodes = Vector::LinSpaced(degree + 1, 0, 1);
  if (degree == 1) return Interpolation(nodes);
  // The inner points are the zeros of a Jacobi polynomial, and so the eigenvalues of its recurrence.
  Matrix recurrence = Matrix::Zero(degree - 1, degree - 1);
  for (int k = 0; k < degree - 1; ++k) {
    recurrence(k, k) = -1.0 / ((2 * k + 1) * (2 * k + 3));
    if (k > 0) recurrence(k, k - 1) = recurrence(k - 1, k) = std::sqrt(k * (k + 1.0)) / (2 * k + 1);
  }
  nodes.segment(1, degree - 1) = (eigenvalues(recurrence).real().array() + 1) / 2;
  std::sort(nodes.begin(), nodes.end());
  return Interpolation(nodes);
}

Vector Interpolation::basis(double x) const {
  Vector values(size());
  basis(x, values.data());
  return values;
}

}  // namespace hopfline::detail
