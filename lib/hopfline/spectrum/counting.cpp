#include "hopfline/spectrum/counting.hpp"

#include <algorithm>
#include <array>
#include <numbers>

#include <fmt/format.h>

#include "hopfline/runtime/parallel.hpp"

namespace hopfline::detail {
namespace {

constexpr double pi = std::numbers::pi;
constexpr Index fewest_for_trend = 12;
// Each divisor costs about as much as this many states of a chain.
constexpr Index states_for_a_divisor = 4;
constexpr std::size_t most_visits = 4'000'000;

/// No step along the line is shorter. A root that is a product of several small factors can be far below
/// ε times the rate, and still exact.
double least_length(const CharacteristicMatrix& matrix) {
  return epsilon * epsilon * epsilon * matrix.unit();
}

}  // namespace

void check_root_limit(double height, double longest_delay) {
  constexpr double limit = 1e5;  // Some 30,000 roots, which take seconds.
  if (height * longest_delay <= limit) return;
  throw TooLarge(
      fmt::format("too many characteristic roots: their frequency bound {:.3g} times the delay {:.3g} is "
                  "past the limit of {:g}",
                  height, longest_delay, limit));
}

RootCounter::Visit RootCounter::visit(CharacteristicMatrix& matrix, Complex lambda, double resolution) const {
  LogDeterminant log_det = matrix.log_determinant(lambda, resolution);
  for (const auto& [zero, power] : divisors_) {
    log_det.value -= power * Complex(std::log(modulus(lambda - zero)), std::arg(lambda - zero));
    log_det.slope -= power / (lambda - zero);
  }
  return {lambda, log_det};
}

std::optional<double> RootCounter::climb(CharacteristicMatrix& matrix, Complex start, double top, double step,
                                         std::vector<Visit>& visits) const {
  // A root beside a step, at half its length or less, bends the slope by 2 or more.
  constexpr double largest_bend = 1.9;
  constexpr double largest_discrepancy = 0.5;
  const double least = least_length(matrix);
  double phase = 0;
  const double longest_step = 1.5 / matrix.longest_delay();
  // A large determinant bends steadily with its many distant roots, and a near one shows as a change in that.
  Complex curvature = 0;
  visits.push_back(visit(matrix, start, accuracy::resolution * std::min(step, longest_step)));
  std::vector<Visit> ahead;  // The ends of steps that were too long, the nearest last.
  ahead.reserve(8);
  const auto look_ahead = [&](Complex from, double height) {
    const double length = height - from.imag();
    if (length <= 4 * epsilon * magnitude(from) || length < least || visits.size() > most_visits)
      return false;
    ahead.push_back(visit(matrix, {from.real(), height}, accuracy::resolution * length));
    return true;
  };
  while (visits.back().lambda.imag() < top) {
    const Visit from = visits.back();
    const double height = from.lambda.imag();
    if (ahead.empty()) {
      step = std::min(step, longest_step);
      // From afar, the pole could cancel a root.
      if (pole_) step = std::min(step, 0.5 * modulus(from.lambda - *pole_));
      if (!look_ahead(from.lambda, top - height <= 1.1 * step ? top : height + step)) return std::nullopt;
    }
    const Visit to = ahead.back();
    const double length = to.lambda.imag() - height;
    const Complex expected = Complex(0, length) * (from.log_det.slope + to.log_det.slope) / 2.0;
    Complex discrepancy = to.log_det.value - from.log_det.value - expected;
    discrepancy.imag(discrepancy.imag() - 2 * pi * std::nearbyint(discrepancy.imag() / (2 * pi)));
    const Complex turn = to.log_det.slope - from.log_det.slope;
    const double bend = length * std::min(modulus(turn), modulus(turn - length * curvature));
    const double strain = std::max(bend / largest_bend, modulus(discrepancy) / largest_discrepancy);
    if (!(strain <= 1)) {
      if (!look_ahead(from.lambda, height + length / 2)) return std::nullopt;
      continue;
    }
    phase += expected.imag() + discrepancy.imag();
    visits.push_back(to);
    ahead.pop_back();
    if (pole_) curvature = turn / length;
    step = length * std::min(3.0, 0.9 / std::sqrt(strain));
  }
  for (const auto& [zero, power] : divisors_)
    phase += power * std::arg((visits.back().lambda - zero) / (start - zero));
  return phase;
}

std::optional<double> RootCounter::climb_halves(CharacteristicMatrix& twin, double right_of, double top,
                                                double step) {
  std::array<std::optional<double>, 2> phases;
  std::vector<Visit> upper;
  run_halves([&](std::size_t half) {
    phases.at(half) = half == 0 ? climb(*matrix_, right_of, top / 2, step, visits_)
                                : climb(twin, {right_of, top / 2}, top, step, upper);
  });
  visits_.insert(visits_.end(), upper.begin() + 1, upper.end());
  return phases[0] && phases[1] ? std::optional(*phases[0] + *phases[1]) : std::nullopt;
}

std::optional<int> RootCounter::count(double right_of, std::span<const RefinedRoot> known,
                                      CharacteristicMatrix* twin) {
  visits_.clear();
  const RootBounds bounds = matrix_->bounds(right_of);
  if (bounds.right < right_of) return 0;
  const double delay = matrix_->longest_delay();
  check_root_limit(bounds.height, delay);
  const double extent =
      std::max({bounds.height, bounds.right - right_of, accuracy::visible * std::abs(right_of),
                least_length(*matrix_) / accuracy::rounding});
  const double top = bounds.height + std::min(0.2 * extent, 0.1 * bounds.height + 0.5 / delay);

  const bool has_trend =
      matrix_->size() > fewest_for_trend && bounds.centre < right_of - accuracy::visible * top;
  pole_ = has_trend ? std::optional(bounds.centre) : std::nullopt;
  divisors_.clear();
  if (pole_) divisors_.push_back({*pole_, static_cast<double>(matrix_->size())});
  if (divides_out(known.size())) {
    for (const RefinedRoot& root : known) {
      divisors_.push_back({root.value, 1.0 * root.multiplicity});
      if (!root.is_real()) divisors_.push_back({std::conj(root.value), 1.0 * root.multiplicity});
    }
  }
  const double step = right_of == 0 ? top : std::clamp(std::abs(right_of), accuracy::same_point * top, top);
  const std::optional<double> climbed = twin != nullptr ? climb_halves(*twin, right_of, top, step)
                                                        : climb(*matrix_, right_of, top, step, visits_);
  if (!climbed) return std::nullopt;
  // Mikhailov's formula: far out det Δ is λⁿ, and the lower half of the line is the mirror image of the
  // upper.
  const double count = static_cast<double>(matrix_->size()) / 2 -
                       (*climbed + matrix_->phase_to_infinity({right_of, top})) / pi;
  if (!(std::abs(count - std::round(count)) < 0.1)) return std::nullopt;
  return static_cast<int>(std::lround(count));
}

bool RootCounter::divides_out(std::size_t roots) const {
  return matrix_->size() > std::max(fewest_for_trend, 2 * states_for_a_divisor * static_cast<Index>(roots));
}

std::vector<Complex> RootCounter::near_misses() const {
  std::vector<Complex> places;
  for (std::size_t k = 1; k + 1 < visits_.size(); ++k) {
    // A root just outside the line shows as a maximum of the real part of the slope, among short steps.
    const Visit& before = visits_[k - 1];
    const Visit& after = visits_[k + 1];
    if (visits_[k].log_det.slope.real() > std::max(before.log_det.slope.real(), after.log_det.slope.real()) &&
        modulus(after.lambda - before.lambda) < std::abs(after.lambda.real()) / 2)
      places.push_back(visits_[k].lambda);
  }
  return places;
}

std::optional<Complex> RootCounter::tightest() const {
  std::optional<Complex> place;
  double shortest = infinity;
  // The last step is short only because the line ends.
  for (std::size_t k = 0; k + 2 < visits_.size(); ++k) {
    const double length = modulus(visits_[k + 1].lambda - visits_[k].lambda);
    if (length < shortest) place = visits_[k].lambda;
    shortest = std::min(shortest, length);
  }
  return place;
}

std::vector<Complex> RootCounter::hints() const {
  std::vector<Complex> hints;
  for (std::size_t k = 0; k + 1 < visits_.size(); ++k) {
    // A root just inside the line shows as a minimum of the real part of the slope.
    const double here = visits_[k].log_det.slope.real();
    const bool dips = here <= visits_[k + 1].log_det.slope.real() &&
                      (k == 0 || here <= visits_[k - 1].log_det.slope.real());
    if (dips) hints.push_back(visits_[k].lambda);
  }
  return hints;
}

}  // namespace hopfline::detail
