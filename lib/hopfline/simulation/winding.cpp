#include "hopfline/simulation/winding.hpp"

#include <algorithm>
#include <utility>

namespace hopfline::detail {
namespace {

constexpr std::ptrdiff_t most_arrivals = 8000;
// The first lap may be the last of a transient.
constexpr std::size_t arrivals_of_a_run = 3;

}  // namespace

Winding::Winding(double period, double time, double value)
    : period_(period), start_(time), time_(time), below_(value - period), above_(value + period) {}

void Winding::follow(const Segment& segment, Index state, double time) {
  const double from = std::exchange(time_, time);
  const double value = segment.state(state, time);
  if (!(value <= below_ || value >= above_)) return;
  is_backwards_ = value <= below_;
  double& next = is_backwards_ ? below_ : above_;
  const double stride = is_backwards_ ? -period_ : period_;
  const double due = 1 + std::floor((value - next) / stride);
  // A phase that nothing else feels may go round any number of times in a step.
  const auto timed = static_cast<int>(std::min<double>(due, most_arrivals));
  if (timed < due) arrivals_.clear();
  next += (due - timed) * stride;
  for (int k = 0; k < timed; ++k, next += stride) {
    const auto excess = [&](double s) { return segment.state(state, std::lerp(from, time, s)) - next; };
    const Sample first{0, excess(0)};
    const Sample last{1, excess(1)};
    // Where two segments join, rounding may put the arrival at the very start.
    const double s = first.value * stride >= 0 ? 0
                     : last.value * stride <= 0
                         ? 1
                         : find_zero(excess, first, last, accuracy::located).value_or(1);
    if (std::ssize(arrivals_) == most_arrivals)
      arrivals_.erase(arrivals_.begin(), arrivals_.begin() + most_arrivals / 2);
    arrivals_.push_back(std::lerp(from, time, s));
  }
}

bool Winding::is_running() const {
  return arrivals_.size() >= arrivals_of_a_run && arrivals_.back() > (start_ + time_) / 2;
}

std::vector<double> Winding::laps() const {
  std::vector<double> laps;
  for (std::size_t k = 1; k < arrivals_.size(); ++k) laps.push_back(arrivals_[k] - arrivals_[k - 1]);
  return laps;
}

}  // namespace hopfline::detail
