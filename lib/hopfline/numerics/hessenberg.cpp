#include "hopfline/numerics/hessenberg.hpp"

#include <algorithm>
#include <array>

#include "hopfline/numerics/dense.hpp"
#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail {
namespace {

/// The first row of the unreduced block that ends at `last`.
Index block_start(Matrix& h, Index last) {
  for (Index k = last; k > 0; --k) {
    if (std::abs(h(k, k - 1)) > epsilon * std::max(std::abs(h(k - 1, k - 1)) + std::abs(h(k, k)), epsilon))
      continue;
    h(k, k - 1) = 0;
    return k;
  }
  return 0;
}

std::array<Complex, 2> block_eigenvalues(const Eigen::Matrix2d& block) {
  const double half_gap = (block(0, 0) - block(1, 1)) / 2;
  const double coupling = block(0, 1) * block(1, 0);
  const double discriminant = half_gap * half_gap + coupling;
  const double root = std::sqrt(std::abs(discriminant));
  if (discriminant < 0)
    return {Complex(block(1, 1) + half_gap, root), Complex(block(1, 1) + half_gap, -root)};
  const double larger = half_gap + std::copysign(root, half_gap);
  return {block(1, 1) + larger, block(1, 1) - (larger == 0 ? 0 : coupling / larger)};
}

/// Chases the bulge of two shifts down the block from `first` to `last`, which has three rows or more. The
/// matrix has a spare row and column of zeros.
void francis_step(Matrix& h, Index first, Index last, double sum, double product) {
  Eigen::Vector3d v(
      h(first, first) * (h(first, first) - sum) + h(first, first + 1) * h(first + 1, first) + product,
      h(first + 1, first) * (h(first, first) + h(first + 1, first + 1) - sum),
      h(first + 1, first) * h(first + 2, first + 1));
  for (Index k = first; k < last; ++k) {
    if (k > first) v = h.block<3, 1>(k, k - 1);
    if (k + 1 == last) v[2] = 0;
    const double length = std::copysign(v.norm(), v[0]);
    if (length == 0) continue;
    if (k > first) h.block<3, 1>(k, k - 1) << -length, 0, 0;
    // The reflection is I − w (1, a, b).
    const double a = v[1] / (v[0] + length);
    const double b = v[2] / (v[0] + length);
    const Eigen::Vector3d w = (v + length * Eigen::Vector3d::UnitX()) / length;
    for (Index column = k; column <= last; ++column) {
      double* const x = &h(k, column);
      const double share = x[0] + a * x[1] + b * x[2];
      for (int row = 0; row < 3; ++row) x[row] -= share * w[row];
    }
    double* const x = &h(0, k);
    double* const y = &h(0, k + 1);
    double* const z = &h(0, k + 2);
    for (Index row = first; row <= std::min(k + 3, last); ++row) {
      const double share = x[row] + a * y[row] + b * z[row];
      x[row] -= share * w[0];
      y[row] -= share * w[1];
      z[row] -= share * w[2];
    }
  }
}

}  // namespace

ComplexVector hessenberg_eigenvalues(const Matrix& hessenberg) {
  constexpr int most_steps = 40;  // For one eigenvalue, which usually takes two.
  const Index n = hessenberg.rows();
  const double size = n > 0 ? hessenberg.cwiseAbs().maxCoeff<Eigen::PropagateNaN>() : 0;
  if (!std::isnormal(size)) return eigenvalues(hessenberg);
  Matrix h = Matrix::Zero(n + 1, n + 1);
  h.topLeftCorner(n, n) = hessenberg / size;
  ComplexVector values(n);
  int steps = 0;
  for (Index last = n - 1; last >= 0;) {
    const Index first = block_start(h, last);
    if (last - first >= 2) {
      // The rare matrix on which these shifts stall is left to Eigen, which has others.
      if (++steps > most_steps) return eigenvalues(hessenberg);
      count_work(3.0 * static_cast<double>((last - first) * (last - first)));
      const Eigen::Matrix2d corner = h.block<2, 2>(last - 1, last - 1);
      francis_step(h, first, last, corner.trace(), corner(0, 0) * corner(1, 1) - corner(0, 1) * corner(1, 0));
      continue;
    }
    values[last] = h(last, last);
    if (first < last)
      values.segment<2>(first) = Eigen::Vector2cd(block_eigenvalues(h.block<2, 2>(first, first)).data());
    last = first - 1;
    steps = 0;
  }
  return size * values;
}

}  // namespace hopfline::detail
