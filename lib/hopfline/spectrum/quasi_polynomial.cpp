#include "hopfline/spectrum/quasi_polynomial.hpp"

#include <algorithm>
#include <bit>

#include "hopfline/numerics/dense.hpp"

namespace hopfline::detail {
namespace {

constexpr std::size_t most_lags = 5;

struct Term {
  unsigned powers = 0;  // Of λ and of each exp(−λτ_j), as the digits of an octal number.
  double value = 0;
  double parts = 0;  // The sum of their magnitudes, by which a cancellation is told from a value.
};

constexpr unsigned digit_of(std::size_t variable) { return 1U << (3 * variable); }

/// Ascending in `powers`.
using Polynomial = std::vector<Term>;

void add_product(Polynomial& result, const Polynomial& factor, double coefficient, unsigned powers) {
  std::size_t place = 0;
  for (const Term& term : factor) {
    const unsigned raised = term.powers + powers;
    while (place < result.size() && result[place].powers < raised) ++place;
    if (place == result.size() || result[place].powers != raised)
      result.insert(result.begin() + static_cast<std::ptrdiff_t>(place), {raised});
    result[place].value += coefficient * term.value;
    result[place].parts += std::abs(coefficient) * term.parts;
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
    const Complex z = std::polar(1.0, -theta);
    std::array<Complex, 3> sums{};
    Complex first = 1;
    for (int power = 0; power < coefficients_.rows(); ++power, first *= Complex(0, omega)) {
      Complex monomial = first;
      for (int count = 0; count < coefficients_.cols(); ++count, monomial *= z) {
        const Complex term = coefficients_(power, count) * monomial;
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
  // The guess for ω is good already, and an error in θ would throw it far off.
  for (int iteration = 0; iteration < 3; ++iteration) {
    const auto [value, by_lambda, by_z] = h(omega, theta);
    theta += (value / by_z).imag();
  }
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

/// Where to start from for the crossings at one frequency: the minima of |h| on the unit circle, or all round
/// it if several crossings may share a minimum.
std::vector<double> starting_angles(const Bivariate& h, double omega, bool is_multiple) {
  const Index count = 8 * (h.coefficients().cols() - 1);
  const double spacing = full_turn / static_cast<double>(count);
  Vector sizes(count);
  for (Index k = 0; k < count; ++k) sizes[k] = modulus(h(omega, spacing * static_cast<double>(k))[0]);
  std::vector<double> angles;
  for (Index k = 0; k < count; ++k) {
    if (is_multiple || sizes[k] <= std::min(sizes[(k + 1) % count], sizes[(k + count - 1) % count]))
      angles.push_back(spacing * static_cast<double>(k));
  }
  return angles;
}

std::vector<DelayCrossing> crossings_among(const Bivariate& h, const ComplexVector& candidates) {
  // Rounding moves a root of multiplicity six this far from the axis and from its copies, and no further.
  constexpr double scatter = 0.05;
  std::vector<DelayCrossing> crossings;
  for (const Complex lambda : candidates) {
    const double reach = scatter * lambda.imag();
    if (lambda.imag() <= 0 || std::abs(lambda.real()) > reach) continue;
    const auto is_near = [&](Complex other) { return modulus(other - lambda) <= reach; };
    const bool is_multiple = std::count_if(candidates.begin(), candidates.end(), is_near) > 1;
    for (const double angle : starting_angles(h, lambda.imag(), is_multiple)) {
      const std::optional<DelayCrossing> found = polish(h, lambda.imag(), angle);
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

/// The candidates that are left when each crossing has taken the pair nearest to it.
std::vector<Complex> other_roots(const ComplexVector& candidates, const std::vector<DelayCrossing>& crossings,
                                 double unit) {
  std::vector<Complex> others(candidates.begin(), candidates.end());
  for (const DelayCrossing& crossing : crossings) {
    for (const Complex root : {Complex(0, crossing.omega / unit), Complex(0, -crossing.omega / unit)}) {
      const auto is_nearer = [&](Complex a, Complex b) { return modulus(a - root) < modulus(b - root); };
      if (!others.empty()) others.erase(std::min_element(others.begin(), others.end(), is_nearer));
    }
  }
  return others;
}

}  // namespace

std::vector<CharacteristicTerm> expand_determinant(const CharacteristicMatrix& matrix) {
  const std::size_t lags = matrix.linearization().delays.size();
  if (matrix.size() > most_states_expanded || lags > most_lags) return {};
  // Laplace expansion: minors[columns] uses those columns and as many of the first rows.
  std::vector<Polynomial> minors(1U << static_cast<unsigned>(matrix.size()));
  minors[0] = {{0, 1, 1}};
  for (unsigned columns = 0; columns + 1 < minors.size(); ++columns) {
    const int row = std::popcount(columns);
    const auto extend = [&](unsigned column, double coefficient, unsigned powers) {
      if ((columns >> column & 1U) != 0) return;
      const double sign = std::popcount(columns >> column) % 2 == 0 ? 1 : -1;
      add_product(minors[columns | 1U << column], minors[columns], sign * coefficient, powers);
    };
    extend(row, matrix.mass(row), digit_of(0));
    for (std::size_t k = 0; k < matrix.layout().entries.size(); ++k) {
      const JacobianEntry& entry = matrix.layout().entries[k];
      if (entry.row != row || std::abs(matrix.balanced(k)) <= 8 * epsilon * matrix.rate()) continue;
      extend(entry.column, -matrix.balanced(k), entry.lag == 0 ? 0 : digit_of(entry.lag));
    }
  }
  std::vector<CharacteristicTerm> terms;
  for (const Term& term : minors.back()) {
    if (!(std::abs(term.value) > accuracy::rounding * term.parts)) continue;
    const auto power_of = [&](std::size_t variable) {
      return static_cast<int>(term.powers / digit_of(variable) % digit_of(1));
    };
    terms.push_back({term.value, power_of(0), {}});
    for (std::size_t lag = 1; lag < lags; ++lag) terms.back().delay_counts.push_back(power_of(lag));
  }
  std::sort(terms.begin(), terms.end(), [](const CharacteristicTerm& a, const CharacteristicTerm& b) {
    return std::tie(a.delay_counts, b.power) < std::tie(b.delay_counts, a.power);
  });
  return terms;
}

CrossingFrequencies crossing_frequencies(const std::vector<CharacteristicTerm>& terms) {
  const Bivariate h(terms);
  if (h.coefficients().cols() == 1) return {};
  const ComplexVector candidates = candidate_roots(h.coefficients());
  // No coefficient exceeds 1, so the relative error of a simple root is at most ε over the constant ones.
  CrossingFrequencies result{
      .crossings = crossings_among(h, candidates),
      .is_certain = candidates.size() > 0 && h.coefficients().row(0).norm() > accuracy::half_digits};
  const std::vector<Complex> others = other_roots(candidates, result.crossings, h.unit());
  // They lie symmetrically about the axis, so each on the right is compared with the mirror images.
  for (std::size_t i = 0; i < others.size(); ++i) {
    if (std::abs(others[i].real()) < accuracy::same_point * others[i].imag()) result.is_certain = false;
    for (std::size_t j = 0; j <= i && others[i].real() > 0; ++j) {
      if (others[j].real() > 0)
        result.clearance *=
            modulus(others[i] + std::conj(others[j])) / (modulus(others[i]) + modulus(others[j]));
    }
  }
  return result;
}

}  // namespace hopfline::detail
