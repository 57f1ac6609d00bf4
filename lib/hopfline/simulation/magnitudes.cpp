#include "hopfline/simulation/magnitudes.hpp"

#include <algorithm>

namespace hopfline::detail {

Magnitudes::Magnitudes(const Vector& start, const Vector& sizes, const std::vector<Period>& phases)
    : turns_(Vector::Constant(start.size(), infinity)) {
  // The first peak of a state that starts at zero is guessed low, since too low a guess only costs a few
  // steps.
  constexpr double first_peak = 1e-3;
  peaks_ = (start.array() == 0).select(first_peak * sizes, start.cwiseAbs());
  for (const auto [state, period] : phases) turns_[state] = period;
  peaks_ = peaks_.cwiseMin(turns_);
  for (const double value : start)
    courses_.push_back(value == 0 ? Course::rising_from_zero : Course::one_signed);
}

void Magnitudes::follow(const Vector& before, const Segment& step) {
  for (Index i = 0; i < peaks_.size(); ++i) {
    const double value = step.coefficients(0, i);
    if (step.coordinates->is_logarithm(i)) {
      // Its unit is an earlier peak.
      if (value > 0)
        peaks_[i] = std::clamp(std::abs(step.coordinates->to_state(i, value)), peaks_[i], turns_[i]);
      continue;
    }
    Course& course = courses_[i];
    if (course == Course::one_signed && (value < 0) != (before[i] < 0) && std::abs(value) > underflow)
      course = Course::crosses_zero;
    if (course == Course::rising_from_zero && std::abs(value) > 0.1 * peaks_[i]) course = Course::one_signed;
    peaks_[i] = std::clamp(std::abs(value), peaks_[i], turns_[i]);
    if (is_wound(i)) course = Course::crosses_zero;
  }
}

void Magnitudes::start_afresh(Index state) {
  if (keeps_sign(state)) courses_[state] = Course::rising_from_zero;
}

}  // namespace hopfline::detail
