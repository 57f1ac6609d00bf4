#include "hopfline/spectrum/arnoldi.hpp"

#include <algorithm>
#include <utility>

#include <Spectra/GenEigsSolver.h>

#include "hopfline/numerics/dense.hpp"
#include "hopfline/numerics/interpolation.hpp"
#include "hopfline/runtime/supervisor.hpp"
#include "hopfline/spectrum/generator.hpp"

namespace hopfline::detail {
namespace {

/// (generator − σ)⁻¹ on the balanced states, and on exp(−σθ) times the history of those that are delayed.
///
/// Spectra takes real operators, so for a complex σ the real and imaginary parts are stacked. That adds the
/// conjugate of every eigenvalue. Some of its thresholds are absolute, so the operator is multiplied by
/// `unit`, a rate no smaller than the distances to the roots that are wanted.
class Resolvent {
 public:
  using Scalar = double;

  Resolvent(CharacteristicMatrix& matrix, Complex shift, int degree, double unit)
      : matrix_(&matrix), unit_(unit), complex_(shift.imag() != 0), history_row_(matrix.size(), -1) {
    matrix.factor(shift);
    const double span = matrix.longest_delay();
    for (const JacobianEntry& entry : matrix.layout().entries) {
      if (span == 0 || entry.lag == 0 || history_row_[entry.column] >= 0) continue;
      history_row_[entry.column] = static_cast<Index>(delayed_states_.size());
      delayed_states_.push_back(entry.column);
    }
    const Interpolation grid = Interpolation::chebyshev(degree);
    integral_ = span * inverse(grid.derivative().bottomRightCorner(degree, degree)).transpose();
    const std::vector<double>& delays = matrix.linearization().delays;
    at_lags_.setZero(degree, static_cast<Index>(delays.size()));
    for (Index lag = 1; lag < at_lags_.cols() && span > 0; ++lag)
      at_lags_.col(lag) = grid.basis(-delays[lag] / span).tail(degree);
  }

  [[nodiscard]] Index rows() const { return (complex_ ? 2 : 1) * part_size(); }
  [[nodiscard]] Index cols() const { return rows(); }

  void perform_op(const double* input, double* output) const {
    const Index n = matrix_->size();
    const auto histories = static_cast<Index>(delayed_states_.size());
    const Vector& balance = matrix_->balance();
    const auto history_of = [&](double* part) {
      return Eigen::Map<Matrix>(part + n, histories, integral_.cols());
    };
    ComplexVector present = ComplexVector::Zero(n);
    for (int part = 0; part < (complex_ ? 2 : 1); ++part) {
      const Complex axis = part == 0 ? Complex(1, 0) : Complex(0, 1);
      const double* const source = input + part * part_size();
      Eigen::Map<Matrix> history = history_of(output + part * part_size());
      history.noalias() = Eigen::Map<const Matrix>(source + n, histories, integral_.cols()) * integral_;
      const Matrix delayed = history * at_lags_;
      for (Index i = 0; i < n; ++i) present[i] -= axis * (matrix_->mass(i) * source[i]);
      for (std::size_t k = 0; k < matrix_->layout().entries.size() && histories > 0; ++k) {
        const auto [row, slot, column, lag] = matrix_->layout().entries[k];
        if (lag > 0)
          present[row] += axis * matrix_->exponentials()[lag] *
                          (matrix_->balanced(k) * delayed(history_row_[column], lag));
      }
    }
    for (Index i = 0; i < n; ++i) present[i] *= balance[i];
    matrix_->solve(present);
    for (int part = 0; part < (complex_ ? 2 : 1); ++part) {
      double* const target = output + part * part_size();
      for (Index i = 0; i < n; ++i)
        target[i] = (part == 0 ? present[i].real() : present[i].imag()) / balance[i];
      for (Index row = 0; row < histories; ++row)
        history_of(target).row(row).array() += target[delayed_states_[row]];
    }
    Eigen::Map<Vector>(output, rows()) *= unit_;
    count_work(100.0 * static_cast<double>(rows()));
  }

 private:
  [[nodiscard]] Index part_size() const {
    return matrix_->size() + static_cast<Index>(delayed_states_.size()) * integral_.cols();
  }

  CharacteristicMatrix* matrix_;
  double unit_;
  bool complex_;
  std::vector<Index> history_row_;
  std::vector<int> delayed_states_;
  Matrix integral_;  // From a history's derivative to the history, for a value of 0 at θ = 0.
  Matrix at_lags_;
};

/// λ − σ for the roots nearest to σ.
std::vector<Complex> nearest_offsets(CharacteristicMatrix& matrix, Complex shift, int degree, Index wanted,
                                     double unit) {
  Resolvent resolvent(matrix, shift, degree, unit);
  const Index count = std::min(shift.imag() == 0 ? wanted : 2 * wanted, resolvent.rows() - 2);
  std::vector<Complex> offsets;
  try {
    Spectra::GenEigsSolver<Resolvent> solver(resolvent, count, std::min(2 * count + 8, resolvent.rows()));
    solver.init();
    solver.compute(Spectra::SortRule::LargestMagn, 12, arnoldi_accuracy);
    for (const Complex value : solver.eigenvalues()) offsets.push_back(unit / value);
  } catch (const Interrupted&) {
    throw;
  } catch (const std::runtime_error&) {
    // The small eigenproblem failed at this shift. Others may cover it, and the count will tell.
  }
  return offsets;
}

struct Disc {
  Complex centre;
  double radius;
};

}  // namespace

void arnoldi_roots(CharacteristicMatrix& matrix, double right_of, int expected, int effort,
                   const std::function<bool(const std::vector<Complex>&)>& take,
                   std::optional<Complex> crowd) {
  constexpr double longest_reach = 10;
  constexpr int columns = 8;
  constexpr double off_round = 1.0137;
  const RootBounds bounds = matrix.bounds(right_of);
  const double span = matrix.longest_delay();
  const double width = std::max(bounds.right - right_of, accuracy::half_digits * matrix.rate());
  const double diagonal = std::hypot(bounds.height, width);
  const double reach = std::min(diagonal * span, longest_reach);
  const Index wanted = std::clamp(expected + 2, 4, 16) * (1 + effort);
  const int rows =
      bounds.height > 0 ? static_cast<int>(std::max(32.0 * (1 + effort), bounds.height * span / 4)) : 0;

  std::vector<Disc> covered;
  // True once there are enough roots.
  const auto search_round = [&](Complex shift) {
    const auto covers = [&](const Disc& disc) { return modulus(shift - disc.centre) <= disc.radius; };
    if (std::any_of(covered.begin(), covered.end(), covers)) return false;
    std::vector<Complex> roots;
    double radius = 0;
    for (const Complex offset : nearest_offsets(matrix, shift, degree_for(reach, effort), wanted, diagonal)) {
      radius = std::max(radius, modulus(offset));
      const Complex lambda = shift + offset;
      if (lambda.imag() >= 0 &&
          lambda.real() > right_of - 0.2 * std::abs(right_of) - 10 * arnoldi_accuracy * modulus(offset)) {
        roots.push_back(lambda);
      }
    }
    covered.push_back({shift, std::min(0.9 * radius, longest_reach / span)});
    return take(roots);
  };
  // From afar the roots of a crowd all look alike, so a disc that claims to hold it counts for nothing.
  const auto search_crowd = [&](Complex shift) {
    const std::vector<Disc> afar = std::exchange(covered, {});
    // Each disc holds `wanted` roots, which may all be double or lie beyond the line.
    for (Index step = 0; step <= 2 * (1 + expected / wanted) && shift.real() <= bounds.right; ++step) {
      if (search_round(shift)) return true;
      shift += 1.5 * covered.back().radius;
    }
    covered.insert(covered.end(), afar.begin(), afar.end());
    return false;
  };
  for (int column = 0; column <= columns; ++column) {
    // Spaced geometrically from the line, near which most roots lie, and off round numbers, where some do.
    const double x =
        right_of + off_round * std::min(width * std::pow(4.0, column - columns) + std::abs(right_of), width);
    for (int row = 0; row <= rows; ++row) {
      if (search_round({x, row == 0 ? 0 : bounds.height * row / rows})) return;
      if (column == 0 && row == 0 && crowd && search_crowd(*crowd)) return;
    }
  }
}

}  // namespace hopfline::detail
