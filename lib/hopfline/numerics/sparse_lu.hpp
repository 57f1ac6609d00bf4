#pragma once

#include <memory>
#include <span>

#include "hopfline/numerics/pattern.hpp"
#include "hopfline/numerics/types.hpp"

namespace hopfline::detail {

/// Eigen's supernodal LU of the reordered matrix, behind an interface that keeps its templates in one file.
template <class Scalar>
class SparseLu {
 public:
  explicit SparseLu(const Pattern& pattern);
  SparseLu(const SparseLu&) = delete;
  SparseLu& operator=(const SparseLu&) = delete;
  ~SparseLu();

  void factor(std::span<const Scalar> values, bool may_exchange = true);
  void solve(Scalar* vector, bool transposed);
  /// The pivots of the last factorisation, or NaN if it failed.
  [[nodiscard]] std::vector<Scalar> pivots() const;
  /// The imaginary part is determined up to a multiple of 2π.
  [[nodiscard]] Complex log_determinant() const;

 private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace hopfline::detail
