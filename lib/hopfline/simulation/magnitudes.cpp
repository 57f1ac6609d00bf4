#include "hopfline/simulation/magnitudes.hpp"

#include <algorithm>

namespace hopfline::detail {
namespace {

// Above this, no digit of a state is lost to the floor under its error.
constexpr double visible = 1e20 * Magnitudes::underflow;
// The first peak of a state that starts at zero is guessed low, since too low a guess only costs a few steps.
constexpr double first_peak = 1e-3;

}  // namespace

Magnitudes::Magnitudes(const Vector& start, const Vector& sizes)
    : lost_logs_(Vector::Zero(start.size())), last_rates_(lost_logs_) {
  peaks_ = (start.array() == 0).select(first_peak * sizes, start.cwiseAbs());
  for (const double value : start)
    courses_.push_back(value == 0 ? Course::rising_from_zero : Course::one_signed);
}

double Magnitudes::floor(Index state) const {
  const bool keeps_sign = courses_[state] == Course::one_signed || courses_[state] == Course::underflowed;
  return keeps_sign ? underflow : accuracy::visible * peaks_[state];
}

bool Magnitudes::has_underflow() const {
  return std::find(courses_.begin(), courses_.end(), Course::underflowed) != courses_.end();
}

void Magnitudes::follow(const Segment& step) {
  for (Index i = 0; i < peaks_.size(); ++i) {
    const double value = step.coefficients(i, 0);
    Course& course = courses_[i];
    if (course == Course::rising_from_zero && std::abs(value) > 0.1 * peaks_[i]) course = Course::one_signed;
    if (course == Course::one_signed && std::signbit(value) != std::signbit(step.value(i, step.start)) &&
        std::abs(value) > visible)
      course = Course::crosses_zero;
    if (course == Course::one_signed && std::abs(value) < underflow) {
      course = Course::underflowed;
      lost_logs_[i] = std::log(underflow);
    }
    peaks_[i] = std::max(peaks_[i], std::abs(value));
  }
}

void Magnitudes::jump(ConstVectorView states, ConstVectorView change) {
  for (Index i = 0; i < peaks_.size(); ++i) {
    if (courses_[i] != Course::crosses_zero &&
        std::abs(change[i]) > accuracy::same_point * std::abs(states[i]))
      courses_[i] = Course::rising_from_zero;
  }
}

bool Magnitudes::is_underflow_fed(Evaluator equations) const {
  const std::vector<Slot>& slots = equations.tape().slots;
  for (std::size_t slot = 0; slot < slots.size(); ++slot) {
    if (courses_[slots[slot].state] == Course::underflowed) equations.slot(slot) = 0;
  }
  equations.run_outputs();
  for (Index i = 0; i < peaks_.size(); ++i) {
    if (courses_[i] == Course::underflowed && equations.output(i) != 0) return true;
  }
  return false;
}

Vector Magnitudes::growth_rates(const Evaluator& equations) const {
  const std::vector<JacobianEntry>& entries = equations.tape().entries;
  Vector rates = Vector::Zero(peaks_.size());
  for (std::size_t k = 0; k < entries.size(); ++k) {
    const auto [row, slot, column, lag] = entries[k];
    if (row == column) {
      rates[row] += equations.jacobian(k);
    } else if (courses_[column] == Course::underflowed && equations.jacobian(k) < 0) {
      rates[row] = -infinity;  // Another lost state may hold this one down.
    }
  }
  return rates;
}

std::optional<Index> Magnitudes::find_lost_return(const Segment& step, const Evaluator& equations) {
  // Below the floor, long steps damp even a state that should grow.
  const Vector rates = growth_rates(equations);
  lost_logs_ += (step.end - step.start) / 2 * (rates + last_rates_);
  last_rates_ = rates;
  for (Index i = 0; i < peaks_.size(); ++i) {
    if (courses_[i] != Course::underflowed) continue;
    if (std::abs(step.coefficients(i, 0)) > visible) {
      if (!is_underflow_fed(equations)) return i;
      courses_[i] = Course::one_signed;
    } else if (lost_logs_[i] > std::log(visible)) {
      return i;
    }
  }
  return std::nullopt;
}

}  // namespace hopfline::detail
