#pragma once

#include "hopfline/numerics/types.hpp"

namespace hopfline::detail {

/// Polynomial interpolation on fixed nodes, in barycentric form.
class Interpolation {
 public:
  explicit Interpolation(Vector nodes);

  /// The Chebyshev extreme points of [−1, 0], from 0 down.
  static Interpolation chebyshev(int degree);
  /// 0, then the right Radau points of [0, 1], the last of which is 1.
  static Interpolation radau(int degree);

  /// Writes the value at x of each node's Lagrange polynomial.
  void basis(double x, double* values) const { basis(x, values, size() - 1); }
  /// The same, for a caller that knows the degree as a constant.
  template <class Degree>
  void basis(double x, double* __restrict values, Degree degree) const {
    // Products from the left and from the right need no division, and no special case at a node.
    double product = 1;
    for (Index k = 0; k <= degree; ++k) {
      values[k] = weights_[k] * product;
      product *= x - nodes_[k];
    }
    product = 1;
    for (Index k = degree; k >= 0; --k) {
      values[k] *= product;
      product *= x - nodes_[k];
    }
  }
  [[nodiscard]] Vector basis(double x) const;

  [[nodiscard]] Index size() const { return nodes_.size(); }
  [[nodiscard]] const Vector& nodes() const { return nodes_; }
  /// Maps values at the nodes to derivatives there.
  [[nodiscard]] const Matrix& derivative() const { return derivative_; }
  /// Maps values at the nodes to the leading coefficient.
  [[nodiscard]] const Vector& barycentric_weights() const { return weights_; }

 private:
  Vector nodes_;
  Vector weights_;
  Matrix derivative_;
};

}  // namespace hopfline::detail
