#include "hopfline/spectrum/cluster.hpp"

#include <algorithm>
#include <array>

namespace hopfline::detail {
namespace {

constexpr Index most_states_with_moments = 24;
constexpr int points = 24;
constexpr int highest_multiplicity = 6;
constexpr double relative_radius = 0.03;
// The trapezoidal rule errs by more than this only if a root lies within a third of the radius from the
// circle.
constexpr double count_tolerance = 1e-3;

/// Newton's method on det Δ, which unlike that on the vectors does not stall between close roots.
std::optional<RefinedRoot> simple_root(CharacteristicMatrix& matrix, Complex lambda, double size) {
  constexpr int most_iterations = 40;
  double previous = infinity;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const Complex step = 1.0 / matrix.log_determinant(lambda, accuracy::half_digits * size).slope;
    if (modulus(step) < accuracy::same_point * size && modulus(step) >= previous / 2) {
      const double error = std::max(modulus(step), accuracy::rounding * size);
      return RefinedRoot{.value = lambda, .velocity = 0, .error = error};
    }
    lambda -= step;
    previous = modulus(step);
  }
  return std::nullopt;
}

}  // namespace

std::optional<RefinedRoot> root_in_cluster(CharacteristicMatrix& matrix, Complex near) {
  if (matrix.size() > most_states_with_moments) return std::nullopt;
  const double size = std::min(std::max(modulus(near), 0.1 * matrix.rate()), 1 / matrix.longest_delay());
  const double radius = relative_radius * size;
  std::array<Complex, points> nodes;
  std::array<Complex, points> weights;
  for (int k = 0; k < points; ++k) {
    nodes[k] = std::polar(1.0, full_turn * k / points);
    weights[k] = matrix.log_determinant(near + radius * nodes[k], accuracy::resolution * radius).slope *
                 nodes[k] * (radius / points);
  }
  // Σ (root − centre)^power over the roots inside, in units of the radius.
  const auto moment = [&](int power, Complex centre) {
    Complex sum = 0;
    for (int k = 0; k < points; ++k) sum += weights[k] * std::pow(nodes[k] - centre, power);
    return sum;
  };
  const double count = std::round(moment(0, 0).real());
  if (!(count >= 3 && count <= highest_multiplicity && modulus(moment(0, 0) - count) < count_tolerance))
    return std::nullopt;
  const Complex centre = moment(1, 0) / count;
  const double noise = accuracy::rounding * std::pow(relative_radius, -count);
  for (int power = 2; power <= count; ++power) {
    if (modulus(moment(power, centre)) > noise) return simple_root(matrix, near, size);
  }
  return RefinedRoot{near + radius * centre, 0, noise * radius, static_cast<int>(count), true};
}

}  // namespace hopfline::detail
