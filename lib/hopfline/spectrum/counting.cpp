#include "hopfline/spectrum/counting.hpp"

#include <algorithm>
#include <numbers>

#include <fmt/format.h>

namespace hopfline::detail {
namespace {

constexpr double pi = std::numbers::pi;
constexpr Index fewest_for_trend = 12;
constexpr std::size_t most_visits = 4'000'000;

}  // namespace

void check_root_limit(double height, double longest_delay) {
  constexpr double limit = 1e5;  // Some 30,000 roots, which take seconds.
  if (height * longest_delay <= limit) return;
  throw TooLarge(
      fmt::format("too many characteristic roots: their frequency bound {:.3g} times the delay {:.3g} is "
                  "past the limit of {:g}",
                  height, longest_delay, limit));
}

LogDeterminant RootCounter::look(Complex lambda, double resolution) {
  const LogDeterminant whole = matrix_->log_determinant(lambda, resolution);
  if (!pole_) return whole;
  const auto n = static_cast<double>(matrix_->size());
  return {whole.value - n * std::log(lambda - *pole_), whole.slope - n / (lambda - *pole_)};
}

// A root that is a product of several small factors can be far below ε times the rate, and still exact.
double RootCounter::least_length() const { return epsilon * epsilon * epsilon * matrix_->unit(); }

std::optional<double> RootCounter::climb(double top, double step) {
  // A root beside a step, at half its length or less, bends the slope by 2 or more.
  constexpr double largest_bend = 1.9;
  constexpr double largest_discrepancy = 0.5;
  double phase = 0;
  const double longest_step = 1.5 / matrix_->longest_delay();
  while (visits_.back().lambda.imag() < top) {
    const Visit from = visits_.back();
    const double remaining = top - from.lambda.imag();
    step = std::min(step, longest_step);
    // From afar, the pole could cancel a root.
    if (pole_) step = std::min(step, 0.5 * modulus(from.lambda - *pole_));
    const bool arrives = remaining <= 1.1 * step;
    const double length = arrives ? remaining : step;
    if (length <= 4 * epsilon * magnitude(from.lambda) || length < least_length() ||
        visits_.size() > most_visits) {
      return std::nullopt;
    }
    const Complex lambda(from.lambda.real(), arrives ? top : from.lambda.imag() + length);
    const LogDeterminant next = look(lambda, accuracy::resolution * length);
    const Complex expected = (lambda - from.lambda) * (from.log_det.slope + next.slope) / 2.0;
    Complex discrepancy = next.value - from.log_det.value - expected;
    discrepancy.imag(discrepancy.imag() - 2 * pi * std::nearbyint(discrepancy.imag() / (2 * pi)));
    const double bend = length * modulus(next.slope - from.log_det.slope);
    const double strain = std::max(bend / largest_bend, modulus(discrepancy) / largest_discrepancy);
    if (strain <= 1) {
      phase += expected.imag() + discrepancy.imag();
      visits_.push_back({lambda, next});
      step = length * std::min(3.0, 0.75 / std::sqrt(strain));
    } else {
      step = length * std::clamp(std::fmax(0.6 / std::sqrt(strain), 0), 0.1, 0.5);
    }
  }
  return pole_ ? phase + static_cast<double>(matrix_->size()) * std::arg(visits_.back().lambda - *pole_)
               : phase;
}

std::optional<int> RootCounter::count(double right_of) {
  visits_.clear();
  const RootBounds bounds = matrix_->bounds(right_of);
  if (bounds.right < right_of) return 0;
  const double delay = matrix_->longest_delay();
  check_root_limit(bounds.height, delay);
  const double extent =
      std::max({bounds.height, bounds.right - right_of, accuracy::visible * std::abs(right_of),
                least_length() / accuracy::rounding});
  const double top = bounds.height + std::min(0.2 * extent, 0.1 * bounds.height + 0.5 / delay);

  const bool has_trend =
      matrix_->size() > fewest_for_trend && bounds.centre < right_of - accuracy::visible * top;
  pole_ = has_trend ? std::optional(bounds.centre) : std::nullopt;
  const double step = std::clamp(std::abs(right_of), accuracy::same_point * top, top);
  visits_.push_back({right_of, look(right_of, accuracy::resolution * std::min(step, 1 / delay))});
  const std::optional<double> climbed = climb(top, step);
  if (!climbed) return std::nullopt;
  // Mikhailov's formula: far out det Δ is λⁿ, and the lower half of the line is the mirror image of the
  // upper.
  const double count = static_cast<double>(matrix_->size()) / 2 -
                       (*climbed + matrix_->phase_to_infinity({right_of, top})) / pi;
  if (!(std::abs(count - std::round(count)) < 0.1)) return std::nullopt;
  return static_cast<int>(std::lround(count));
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
