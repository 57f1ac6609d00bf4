#include "hopfline/spectrum/quasi_polynomial.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <numbers>

#include "hopfline/numerics/dense.hpp"

namespace hopfline::detail {
namespace {

constexpr Index most_states_expanded = 6;
constexpr std::size_t most_lags = 5;

/// A coefficient, and the sum of the magnitudes of its parts, by which a cancellation is told from a value.
struct Sum {
  double value = 0;
  double parts = 0;
};

/// Keyed by the powers of λ and of each exp(−λτ_j).
using Polynomial = std::map<std::vector<int>, Sum>;

void add_product(Polynomial& result, const Polynomial& factor, double coefficient,
                 std::optional<int> variable) {
  for (const auto& [powers, sum] : factor) {
    std::vector<int> raised = powers;
    if (variable) ++raised[*variable];
    result[raised].value += coefficient * sum.value;
    result[raised].parts += std::abs(coefficient) * sum.parts;
  }
}

/// h(λ, z) = Σ c λ^power z^count, with λ in units of a typical root.
class Bivariate {
 public:
  explicit Bivariate(const std::vector<CharacteristicTerm>& terms) {
    const int order = terms.front().power;
    int depth = 0;
    for (const CharacteristicTerm& term : terms) {
      depth = std::max(depth, term.delay_counts[0]);
      if (term.power < order)
        unit_ = std::max(unit_, std::pow(std::abs(term.coefficient), 1.0 / (order - term.power)));
    }
    coefficients_.setZero(order + 1, depth + 1);
    for (const CharacteristicTerm& term : terms) {
      coefficients_(term.power, term.delay_counts[0]) =
          term.coefficient / std::pow(unit_, order - term.power);
    }
  }

  [[nodiscard]] double unit() const { return unit_; }
  [[nodiscard]] const Matrix& coefficients() const { return coefficients_; }

  /// h, λ ∂h/∂λ and z ∂h/∂z at λ = iω and z = exp(−iθ).
  [[nodiscard]] std::array<Complex, 3> operator()(double omega, double theta) const {
    std::array<Complex, 3> sums{};
    for (int power = 0; power < coefficients_.rows(); ++power) {
      for (int count = 0; count < coefficients_.cols(); ++count) {
        const Complex term = coefficients_(power, count) * std::pow(omega, power) *
                             std::polar(1.0, power * std::numbers::pi / 2 - count * theta);
        sums = {sums[0] + term, sums[1] + 1.0 * power * term, sums[2] + 1.0 * count * term};
      }
    }
    return sums;
  }

 private:
  Matrix coefficients_;
  double unit_ = 0;
};

/// On the axis h(λ, z) and z^depth h(−λ, 1/z) share a root z. Their Sylvester matrix is a polynomial in λ
/// whose leading coefficient is invertible, so its companion matrix has every crossing among its eigenvalues.
ComplexVector candidate_roots(const Matrix& h) {
  const Index order = h.rows() - 1;
  const Index depth = h.cols() - 1;
  const Index size = 2 * depth;
  const auto sylvester = [&](Index power) {
    Matrix matrix = Matrix::Zero(size, size);
    for (Index shift = 0; shift < depth; ++shift) {
      matrix.row(shift).segment(shift, depth + 1) = h.row(power);
      matrix.row(depth + shift).segment(shift, depth + 1) =
          (power % 2 == 0 ? 1.0 : -1.0) * h.row(power).reverse();
    }
    return matrix;
  };
  const Matrix normaliser = inverse(sylvester(order));
  Matrix companion = Matrix::Zero(order * size, order * size);
  companion.topRightCorner((order - 1) * size, (order - 1) * size).setIdentity();
  for (Index power = 0; power < order; ++power) {
    companion.block((order - 1) * size, power * size, size, size) = -normaliser.lazyProduct(sylvester(power));
  }
  return eigenvalues(companion);
}

/// Newton's method for h(iω, exp(−iθ)) = 0.
std::optional<DelayCrossing> polish(const Bivariate& h, double omega, double theta) {
  constexpr double full_turn = 2 * std::numbers::pi;
  for (int iteration = 0; iteration < 40 && omega > 10 * accuracy::half_digits; ++iteration) {
    const auto [value, by_lambda, by_z] = h(omega, theta);
    const Complex by_omega = by_lambda / omega;
    const Complex by_theta = Complex(0, -1) * by_z;
    const double determinant = (std::conj(by_omega) * by_theta).imag();
    const double omega_step = (std::conj(value) * by_theta).imag() / determinant;
    const double theta_step = (std::conj(by_omega) * value).imag() / determinant;
    omega -= omega_step;
    theta -= theta_step;
    if (std::abs(omega_step) > accuracy::located * omega || std::abs(theta_step) > accuracy::located ||
        !(omega > 0))
      continue;
    const double frequency = omega * h.unit();
    const double angle = theta - full_turn * std::floor(theta / full_turn + accuracy::located);
    // (dλ/dτ)⁻¹ = h_λ / (λ z h_z) − τ/λ, and the last term is imaginary.
    return DelayCrossing{frequency, std::max(angle, 0.0) / frequency,
                         -(by_lambda / by_z).real() / (frequency * frequency)};
  }
  return std::nullopt;
}

}  // namespace

std::vector<CharacteristicTerm> expand_determinant(const CharacteristicMatrix& matrix) {
  const std::size_t lags = matrix.linearization().delays.size();
  if (matrix.size() > most_states_expanded || lags > most_lags) return {};
  // Laplace expansion: minors[columns] uses those columns and as many of the first rows.
  std::vector<Polynomial> minors(1U << static_cast<unsigned>(matrix.size()));
  minors[0][std::vector<int>(lags)] = {1, 1};
  for (unsigned columns = 0; columns + 1 < minors.size(); ++columns) {
    const int row = std::popcount(columns);
    const auto extend = [&](unsigned column, double coefficient, std::optional<int> variable) {
      if ((columns >> column & 1U) != 0) return;
      const double sign = std::popcount(columns >> column) % 2 == 0 ? 1 : -1;
      add_product(minors[columns | 1U << column], minors[columns], sign * coefficient, variable);
    };
    extend(row, matrix.mass(row), 0);
    for (std::size_t k = 0; k < matrix.layout().entries.size(); ++k) {
      const JacobianEntry& entry = matrix.layout().entries[k];
      if (entry.row != row || std::abs(matrix.balanced(k)) <= 8 * epsilon * matrix.rate()) continue;
      extend(entry.column, -matrix.balanced(k), entry.lag == 0 ? std::nullopt : std::optional(entry.lag));
    }
  }
  std::vector<CharacteristicTerm> terms;
  for (const auto& [powers, sum] : minors.back()) {
    if (std::abs(sum.value) > accuracy::rounding * sum.parts)
      terms.push_back({sum.value, powers[0], {powers.begin() + 1, powers.end()}});
  }
  std::sort(terms.begin(), terms.end(), [](const CharacteristicTerm& a, const CharacteristicTerm& b) {
    return std::tie(a.delay_counts, b.power) < std::tie(b.delay_counts, a.power);
  });
  return terms;
}

std::vector<DelayCrossing> delay_crossings(const std::vector<CharacteristicTerm>& terms) {
  constexpr int angles = 16;
  const Bivariate h(terms);
  std::vector<DelayCrossing> crossings;
  if (h.coefficients().cols() == 1) return crossings;
  for (const Complex lambda : candidate_roots(h.coefficients())) {
    if (lambda.imag() <= 0 || std::abs(lambda.real()) > 0.05 * lambda.imag()) continue;
    for (int angle = 0; angle < angles; ++angle) {
      const std::optional<DelayCrossing> found =
          polish(h, lambda.imag(), 2 * std::numbers::pi * angle / angles);
      const auto same = [&](const DelayCrossing& known) {
        return std::abs(known.omega / found->omega - 1) +
                   known.omega * std::abs(known.first_delay - found->first_delay) <
               accuracy::same_point;
      };
      if (found && std::none_of(crossings.begin(), crossings.end(), same)) crossings.push_back(*found);
    }
  }
  std::sort(crossings.begin(), crossings.end(),
            [](auto& a, auto& b) { return a.first_delay < b.first_delay; });
  return crossings;
}

}  // namespace hopfline::detail
