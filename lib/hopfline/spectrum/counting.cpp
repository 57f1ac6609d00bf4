#include "hopfline/spectrum/counting.hpp"

#include <algorithm>
#include <numbers>

#include <fmt/core.h>

namespace hopfline::detail {
namespace {

constexpr double pi = std::numbers::pi;
constexpr std::size_t most_visits = 4'000'000;

}  // namespace

void check_root_limit(double height, double longest_delay) {
  constexpr double limit = 1e5;
  if (height * longest_delay <= limit) return;
  throw TooLarge(
      fmt::format("too many characteristic roots: their frequency bound {:.3g} times the delay {:.3g} is "
                  "past the limit of {:g}",
                  height, longest_delay, limit));
}

std::optional<double> RootCounter::walk(Complex target, double longest_step, double& step) {
  // A root beside a step, at half its length or less, bends the slope by 2 or more.
  constexpr double largest_bend = 1.9;
  constexpr double largest_discrepancy = 0.5;
  double phase = 0;
  while (visits_.back().lambda != target) {
    const Visit from = visits_.back();
    const double remaining = modulus(target - from.lambda);
    step = std::min(step, longest_step);
    const bool arrives = remaining <= 1.1 * step;
    const double length = arrives ? remaining : step;
    if (length <= 4 * epsilon * magnitude(from.lambda) || length < 1e-100 || visits_.size() > most_visits) {
      return std::nullopt;
    }
    const Complex lambda = arrives ? target : from.lambda + (target - from.lambda) * (length / remaining);
    const LogDeterminant next = matrix_->log_determinant(lambda, 1e-4 * length);
    const Complex expected = (lambda - from.lambda) * (from.log_det.slope + next.slope) / 2.0;
    Complex discrepancy = next.value - from.log_det.value - expected;
    discrepancy.imag(discrepancy.imag() - 2 * pi * std::nearbyint(discrepancy.imag() / (2 * pi)));
    const double bend = length * modulus(next.slope - from.log_det.slope);
    const double strain = std::max(bend / largest_bend, modulus(discrepancy) / largest_discrepancy);
    if (strain <= 1) {
      phase += expected.imag() + discrepancy.imag();
      visits_.push_back({lambda, next});
      if (!arrives) step = length * std::min(3.0, 0.75 / std::sqrt(strain));
    } else {
      step = length * std::clamp(std::fmax(0.6 / std::sqrt(strain), 0), 0.1, 0.5);
    }
  }
  return phase;
}

std::optional<int> RootCounter::count(double right_of) {
  visits_.clear();
  const RootBounds bounds = matrix_->bounds(right_of);
  if (bounds.right < right_of) return 0;
  const double delay = matrix_->longest_delay();
  check_root_limit(bounds.height, delay);
  // The other sides keep their distance from the roots, and so need few steps.
  const double extent = std::max({bounds.height, bounds.right - right_of, 1e-3 * std::abs(right_of), 1e-60});
  const double clearance = std::min(0.5 * extent, 0.2 * bounds.height + 2 / delay);
  const double top = bounds.height + clearance;
  const double right = bounds.right + extent;

  double step = std::min(clearance, std::max(std::abs(right_of), 1e-6 * clearance));
  visits_.push_back({right_of, matrix_->log_determinant(right_of, 1e-4 * step)});
  const std::optional<double> up = walk({right_of, top}, 1.5 / delay, step);
  const std::optional<double> across = up ? walk({right, top}, infinity, step) : std::nullopt;
  const std::optional<double> down = across ? walk(right, infinity, step) : std::nullopt;
  if (!up || !across || !down) return std::nullopt;
  // Half of a clockwise circuit; the lower half is its mirror image.
  return static_cast<int>(std::lround(-(*up + *across + *down) / pi));
}

std::vector<Complex> RootCounter::hints() const {
  std::vector<Complex> hints;
  for (std::size_t k = 0; k + 1 < visits_.size() && visits_[k + 1].lambda.real() == visits_[0].lambda.real();
       ++k) {
    // A root just inside the line shows as a minimum of the real part of the slope.
    const double here = visits_[k].log_det.slope.real();
    const bool dips = here <= visits_[k + 1].log_det.slope.real() &&
                      (k == 0 || here <= visits_[k - 1].log_det.slope.real());
    if (dips) hints.push_back(visits_[k].lambda);
  }
  return hints;
}

}  // namespace hopfline::detail
