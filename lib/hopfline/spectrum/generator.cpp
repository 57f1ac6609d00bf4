#include "hopfline/spectrum/generator.hpp"

#include <algorithm>

#include "hopfline/numerics/dense.hpp"
#include "hopfline/numerics/interpolation.hpp"
#include "hopfline/spectrum/counting.hpp"

namespace hopfline::detail {
namespace {

constexpr Index largest_dense = 220;
constexpr double single_window_reach = 30;
constexpr double window_reach = 12;

/// x′ = A x + Σ B_j y(t − τ_j) with y = C x, balanced, where C has as few rows as it can.
struct ReducedSystem {
  Matrix present;
  Matrix combinations;
  std::vector<Matrix> delayed;
  std::vector<double> delays;
};

ReducedSystem reduce(const CharacteristicMatrix& matrix) {
  const Index n = matrix.size();
  const std::vector<double>& delays = matrix.linearization().delays;
  ReducedSystem system{Matrix::Zero(n, n), Matrix(0, n), {}, {}};
  Matrix stacked = Matrix::Zero(n * static_cast<Index>(delays.size()), n);
  for (std::size_t k = 0; k < matrix.layout().entries.size(); ++k) {
    const auto [row, slot, column, lag] = matrix.layout().entries[k];
    // A delay far below the fastest time scale would only make the generator ill-conditioned, and so would
    // a mass near zero.
    const bool instant = delays[lag] * matrix.rate() < 10 * accuracy::half_digits;
    (instant ? system.present(row, column) : stacked(lag * n + row, column)) +=
        matrix.balanced(k) / std::max(matrix.mass(row), accuracy::same_point);
  }
  if (stacked.isZero(0)) return system;
  system.combinations = row_space(stacked, 10 * accuracy::rounding);
  for (std::size_t lag = 1; lag < delays.size(); ++lag) {
    system.delayed.emplace_back(
        stacked.middleRows(static_cast<Index>(lag) * n, n).lazyProduct(system.combinations.transpose()));
    system.delays.push_back(delays[lag]);
  }
  return system;
}

/// The generator minus `centre`, acting on x and on exp(−centre θ) y(θ) at the nodes θ < 0.
ComplexMatrix shifted_generator(const ReducedSystem& system, const Interpolation& grid, double span,
                                Complex centre) {
  const Index n = system.present.rows();
  const Index rank = system.combinations.rows();
  const Index degree = grid.size() - 1;
  ComplexMatrix generator = ComplexMatrix::Zero(n + rank * degree, n + rank * degree);
  const auto node = [&](Index k) { return n + rank * (k - 1); };
  generator.topLeftCorner(n, n) = system.present.cast<Complex>();
  generator.diagonal().head(n).array() -= centre;
  for (std::size_t lag = 0; lag < system.delays.size(); ++lag) {
    const Vector weights = grid.basis(-system.delays[lag] / span);
    const Complex decay = std::exp(-centre * system.delays[lag]);
    const Matrix through_present = system.delayed[lag].lazyProduct(system.combinations);
    generator.topLeftCorner(n, n) += decay * weights[0] * through_present;
    for (Index k = 1; k <= degree; ++k)
      generator.block(0, node(k), n, rank) += decay * weights[k] * system.delayed[lag];
  }
  for (Index i = 1; i <= degree; ++i) {
    generator.block(node(i), 0, rank, n).real() = grid.derivative()(i, 0) / span * system.combinations;
    for (Index k = 1; k <= degree; ++k) {
      generator.block(node(i), node(k), rank, rank).diagonal().setConstant(grid.derivative()(i, k) / span);
    }
  }
  return generator;
}

}  // namespace

int degree_for(double reach, int effort) { return static_cast<int>((0.6 * reach + 7) * (1 + 0.6 * effort)); }

std::optional<std::vector<Complex>> collocated_roots(const CharacteristicMatrix& matrix, double right_of,
                                                     int effort) {
  if (matrix.size() > largest_dense) return std::nullopt;
  const ReducedSystem system = reduce(matrix);
  const Index rank = system.combinations.rows();
  std::vector<Complex> roots;
  if (rank == 0) {
    for (const Complex lambda : eigenvalues(system.present)) {
      if (lambda.imag() >= 0 &&
          lambda.real() > right_of - 0.5 * std::abs(right_of) - accuracy::same_point * matrix.rate()) {
        roots.push_back(lambda);
      }
    }
    return roots;
  }

  const double span = matrix.longest_delay();
  const double height = matrix.bounds(right_of).height;
  check_root_limit(height, span);
  const double first_reach = height * span <= single_window_reach ? height * span : window_reach;
  const double left = std::min(right_of, 0.0);
  const Interpolation grid =
      Interpolation::chebyshev(degree_for(std::max(first_reach, std::min(-left * span, 20.0)), effort));
  if (matrix.size() + rank * (grid.size() - 1) > largest_dense * (1 + effort)) return std::nullopt;

  const int windows = 1 + static_cast<int>(std::ceil((height * span - first_reach) / (2 * window_reach)));
  for (int window = 0; window < windows; ++window) {
    const Complex centre(left, 2 * window * window_reach / span);

    const ComplexMatrix generator = shifted_generator(system, grid, span, centre);
    const ComplexVector offsets =
        window == 0 ? eigenvalues(Matrix(generator.real())) : eigenvalues(generator);
    for (const Complex offset : offsets) {
      const Complex lambda = centre + offset;
      const bool resolved = std::abs(offset.imag()) * span <= 1.1 * first_reach + 0.5;
      if (resolved && lambda.imag() >= 0 && lambda.real() > right_of - 0.5 / span) roots.push_back(lambda);
    }
  }
  return roots;
}

}  // namespace hopfline::detail
