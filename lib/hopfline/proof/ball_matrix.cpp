#include "hopfline/proof/ball_matrix.hpp"

#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail::proof {
namespace {

/// A copy in Arb's own form.
class ArbMatrix {
 public:
  explicit ArbMatrix(const BallMatrix& source) : size_(source.size()) {
    count_work(100.0 * size_ * size_ * size_);
    arb().acb_mat_init(&matrix, size_, size_);
    for (int i = 0; i < size_; ++i) {
      for (int j = 0; j < size_; ++j) arb().acb_set(acb_mat_entry(&matrix, i, j), source(i, j).get());
    }
  }
  ArbMatrix(const ArbMatrix&) = delete;
  ArbMatrix& operator=(const ArbMatrix&) = delete;
  ~ArbMatrix() { arb().acb_mat_clear(&matrix); }

  [[nodiscard]] BallMatrix balls() const {
    BallMatrix result(size_);
    for (int i = 0; i < size_; ++i) {
      for (int j = 0; j < size_; ++j) arb().acb_set(result(i, j).get(), acb_mat_entry(&matrix, i, j));
    }
    return result;
  }

  acb_mat_struct matrix{};

 private:
  int size_;
};

}  // namespace

BallMatrix BallMatrix::operator*(const BallMatrix& other) const {
  BallMatrix product(size_);
  for (int k = 0; k < size_; ++k) {
    for (int j = 0; j < size_; ++j) {
      for (int i = 0; i < size_ && !other(k, j).is_zero(); ++i)
        product(i, j).add_product((*this)(i, k), other(k, j));
    }
  }
  return product;
}

Balls BallMatrix::operator*(const Balls& vector) const {
  Balls product(size_);
  for (int i = 0; i < size_; ++i) {
    for (int j = 0; j < size_; ++j) product[i].add_product((*this)(i, j), vector[j]);
  }
  return product;
}

Ball BallMatrix::determinant() const {
  const ArbMatrix own(*this);
  Ball result;
  arb().acb_mat_det(result.get(), &own.matrix, Precision::bits());
  return result;
}

std::optional<BallMatrix> BallMatrix::rough_inverse() const {
  const ArbMatrix own(*this);
  ArbMatrix result(*this);
  if (arb().acb_mat_approx_inv(&result.matrix, &own.matrix, Precision::bits()) == 0) return std::nullopt;
  BallMatrix inverse = result.balls();
  for (Ball& entry : inverse.entries_) {
    entry = entry.middle();
    if (!entry.is_finite()) return std::nullopt;
  }
  return inverse;
}

// Elimination swells wide balls, but hardly in a matrix near the identity. So this solves (R A) X = R.
std::optional<BallMatrix> BallMatrix::inverse() const {
  const std::optional<BallMatrix> rough = rough_inverse();
  if (!rough) return std::nullopt;
  const ArbMatrix near_identity(*rough * *this);
  const ArbMatrix sides(*rough);
  ArbMatrix result(*rough);
  if (arb().acb_mat_solve_lu(&result.matrix, &near_identity.matrix, &sides.matrix, Precision::bits()) == 0)
    return std::nullopt;
  return result.balls();
}

Ball dot(const Balls& a, const Balls& b) {
  Ball sum;
  for (std::size_t i = 0; i < a.size(); ++i) sum.add_product(a[i], b[i]);
  return sum;
}

}  // namespace hopfline::detail::proof
