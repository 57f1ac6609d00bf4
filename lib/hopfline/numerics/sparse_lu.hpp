#pragma once

#include <memory>
#include <span>

#include "hopfline/numerics/frontal_lu.hpp"

namespace hopfline::detail {

/// LU of the reordered matrix: along the diagonal where that is stable, and otherwise Eigen's, with row
/// exchanges.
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
  class WithExchanges;

  const Pattern* pattern_;
  // Each is made on first use.
  std::unique_ptr<FrontalLu<Scalar>> frontal_;
  std::unique_ptr<WithExchanges> with_exchanges_;
  bool has_exchanges_ = false;
};

}  // namespace hopfline::detail
