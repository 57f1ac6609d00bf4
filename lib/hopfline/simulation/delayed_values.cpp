// The part of `Dynamics` that reads the past.
#include <algorithm>
#include <utility>

#include "hopfline/simulation/dynamics.hpp"

namespace hopfline::detail {

double Dynamics::initial(Index state, double t) const {
  if (!has_own_history_[state] || !history_evaluator_) return start_[state];
  history_evaluator_->set_time(t);
  history_evaluator_->run_outputs();
  return history_evaluator_->output(state);
}

double Dynamics::past(Index state, double t) const {
  if (t < 0) return initial(state, t);
  if (has_forgotten(t)) return std::nan("");
  return history_.size() == 0 ? start_[state] : history_.at(t).state(state, t);
}

bool Dynamics::has_forgotten(double t) const {
  return history_.size() > 0 && t < history_.recent(history_.size() - 1).start - accuracy::rounding * time_;
}

std::array<double, 2> Dynamics::before_start(Index state, double t) const {
  return {coordinates_->from_state(state, initial(state, t)),
          is_perturbed() ? first_perturbation_[state] : 0};
}

std::array<double, 2> Dynamics::recall(LaggedSlot& slot, double t) {
  // The history may jump at 0, and a step that ends on the jump must see its left side.
  if (time_ < slot.delay * (1 - accuracy::rounding) && t <= accuracy::rounding * slot.delay)
    return before_start(slot.state, std::min(t, 0.0));
  return stored(slot, t);
}

std::pair<double, double> Dynamics::recall_moving(int index, double delay, double t, const double* y) {
  LaggedSlot& slot = moving_[index];
  const Index state = slot.state;
  // Only a trial step gets to a negative lag.
  const double then = t - std::max(delay, 0.0);
  if (!std::isfinite(then) || (then >= 0 && has_forgotten(then))) return {std::nan(""), 0};
  auto [value, perturbation] = then < 0 ? before_start(state, then) : stored(slot, then);
  double slope = 0;
  if (then >= 0 && history_.size() > 0) {
    const Segment& segment = history_.at(then, slot.cursor);
    slope = segment.slope(state, then);
    if (segment.coordinates != coordinates_)
      slope *= segment.coordinates->stretch(state, segment.value(state, then), *coordinates_);
  }
  if (then > time_) {
    has_overlapped_ = true;
    const double share = (then - time_) / (t - time_);
    const auto [ahead, perturbation_ahead] = stored(slot, t);
    value += share * (y[state] - ahead);
    if (is_perturbed()) perturbation += share * (y[n_ + state] - perturbation_ahead);
  }
  slot_perturbations_[index] = perturbation;
  return {value, slope};
}

void Dynamics::load_moving(double t, const double* y) {
  evaluator_.resolve_lags([&](int slot, double delay) { return recall_moving(slot, delay, t, y); });
}

inline std::array<double, 2> Dynamics::stored(LaggedSlot& slot, double t) {
  const Index state = slot.state;
  const double first_perturbation = is_perturbed() ? first_perturbation_[state] : 0;
  if (history_.size() == 0) return {present_[state], first_perturbation};
  const Segment& segment = history_.at(t, slot.cursor);
  const double value = segment.value(state, t);
  const bool has_perturbation = segment.coefficients.cols() > n_;
  const double perturbation = has_perturbation ? segment.value(n_ + state, t) : first_perturbation;
  if (segment.coordinates == coordinates_) return {value, perturbation};
  return {segment.coordinates->convert(state, value, *coordinates_),
          has_perturbation ? segment.coordinates->stretch(state, value, *coordinates_) * perturbation
                           : perturbation};
}

void Dynamics::look_back(std::span<const double> times, double* lagged) {
  const Index slots = std::ssize(lagged_);
  const Index count = lagged_count();
  for (Index k = 0; k < slots; ++k) {
    LaggedSlot& slot = lagged_[k];
    double* values = lagged + k;
    // Most times fall in the same segment as the one before, and need no conversion.
    const Segment* last = nullptr;
    for (const double time : times) {
      const double t = time - slot.delay;
      if (last != nullptr && t <= last->end && t >= last->start) {
        values[0] = last->value(slot.state, t);
        if (count > slots) values[slots] = last->value(n_ + slot.state, t);
      } else {
        const auto [state, perturbation] = recall(slot, t);
        values[0] = state;
        if (count > slots) values[slots] = perturbation;
        last = times.size() > 1 && time_ > slot.delay ? &history_.at(t, slot.cursor) : nullptr;
        if (last != nullptr &&
            (last->coordinates != coordinates_ || last->coefficients.cols() < present_.size()))
          last = nullptr;
      }
      values += count;
    }
  }
}

double Dynamics::overlap(int lag, double t) const {
  const double delay = evaluator_.delay(lag);
  return delay <= 0 ? 1 : std::max(0.0, 1 - delay / (t - time_));
}

void Dynamics::gather(double t, const double* y) {
  look_back({&t, 1}, gathered_.data());
  for (Index k = 0; k < std::ssize(lagged_); ++k) {
    LaggedSlot& slot = lagged_[k];
    if (t - slot.delay <= time_) continue;
    const double share = 1 - slot.delay / (t - time_);
    const auto [state, perturbation] = recall(slot, t);
    gathered_[k] += share * (y[slot.state] - state);
    if (is_perturbed()) gathered_[std::ssize(lagged_) + k] += share * (y[n_ + slot.state] - perturbation);
  }
}

double Dynamics::longest_step(int detail) {
  // A history that varies is sampled as finely as by this many steps of low order.
  constexpr double history_samples = 250;
  constexpr int most_detail = 30;
  double longest = infinity;
  if (history_tape_ && history_tape_->explicit_time && time_ < longest_delay_)
    longest = longest_delay_ * detail / history_samples;
  double last_delay = 0;
  for (std::vector<LaggedSlot>* slots : {&lagged_, &moving_}) {
    for (LaggedSlot& slot : *slots) {
      if (slot.delay == 0 || std::exchange(last_delay, slot.delay) == slot.delay) continue;
      const double then = time_ - slot.delay;
      longest = std::min(longest, (history_.end_after(then, most_detail, slot.cursor) - then) / slot.pace);
    }
  }
  return longest;
}

}  // namespace hopfline::detail
