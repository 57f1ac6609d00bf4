#pragma once

#include <optional>

#include "hopfline/proof/ball.hpp"

namespace hopfline::detail::proof {

/// A square matrix of balls, which stands for every matrix with entries in them.
class BallMatrix {
 public:
  explicit BallMatrix(int size) : size_(size), entries_(static_cast<std::size_t>(size) * size) {}

  [[nodiscard]] int size() const { return size_; }
  Ball& operator()(int row, int column) { return entries_[row * size_ + column]; }
  const Ball& operator()(int row, int column) const { return entries_[row * size_ + column]; }

  BallMatrix operator*(const BallMatrix& other) const;
  Balls operator*(const Balls& vector) const;

  [[nodiscard]] Ball determinant() const;
  /// Nothing unless all the matrices are proved regular.
  [[nodiscard]] std::optional<BallMatrix> inverse() const;
  /// Single numbers near the inverse of the middle. They bound nothing.
  [[nodiscard]] std::optional<BallMatrix> rough_inverse() const;

 private:
  int size_;
  Balls entries_;
};

/// Σ a_i b_i, with no conjugate.
Ball dot(const Balls& a, const Balls& b);

}  // namespace hopfline::detail::proof
