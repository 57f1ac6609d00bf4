#pragma once

#include <functional>

#include "hopfline/numerics/types.hpp"

namespace hopfline::detail {

/// Writes the image of its first argument to its second.
using LinearMap = std::function<void(ConstVectorView, VectorView)>;

/// Arnoldi's process without restarts, for maps whose spectrum decays so fast that a few vectors hold all
/// that matters. Spectra is no use for those: it reports wrong values when a map is numerically of low rank.
class Krylov {
 public:
  Krylov(LinearMap map, const Vector& start);

  /// Adds a vector, and returns the new subdiagonal entry.
  double extend();

  [[nodiscard]] Index dimension() const { return dimension_; }
  [[nodiscard]] bool is_exhausted() const { return dimension_ == basis_.rows() || broke_down_; }
  /// The map restricted to the basis.
  [[nodiscard]] Matrix projection() const { return hessenberg_.topLeftCorner(dimension_, dimension_); }
  [[nodiscard]] Vector expand(const Vector& coordinates) const {
    return basis_.leftCols(dimension_) * coordinates;
  }

  /// Solves map(x) = right_side by GMRES, to a relative residual near rounding.
  static Vector solve(LinearMap map, const Vector& right_side);

 private:
  LinearMap map_;
  Matrix basis_;
  Matrix hessenberg_;
  Vector overlaps_;
  Index dimension_ = 0;
  bool broke_down_ = false;
};

}  // namespace hopfline::detail
