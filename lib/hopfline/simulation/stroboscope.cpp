#include "hopfline/simulation/stroboscope.hpp"

#include <algorithm>
#include <numeric>

namespace hopfline::detail {

void Stroboscope::flash(double value) {
  constexpr std::ptrdiff_t most_periods = 8000;
  if (std::ssize(values_) == most_periods) {
    for (std::vector<double>* list : {&values_, &peaks_})
      list->erase(list->begin(), list->begin() + most_periods / 2);
  }
  // The first period was seen only in part.
  if (!values_.empty()) peaks_.push_back(std::max(peak_, value));
  values_.push_back(peak_ = value);
}

Locking Stroboscope::locking(Sharpness sharpness, bool is_last_chance) const {
  const Recurrence own = find_recurrence(values_, sharpness, is_last_chance);
  const Recurrence upper = find_recurrence(peaks_, sharpness, is_last_chance);
  Locking result{.multiple = static_cast<int>(std::lcm(own.cycle.size(), upper.cycle.size())),
                 .is_orderly = own.is_orderly && upper.is_orderly};
  if (result.multiple == 0) {
    result.values = last_values();
    return result;
  }
  for (int k = 0; k < result.multiple; ++k) result.values.push_back(own.cycle[k % own.cycle.size()]);
  result.has_converged = std::abs(own.cycle.back() - values_.back()) <= sharpness.accuracy &&
                         std::abs(upper.cycle.back() - peaks_.back()) <= sharpness.accuracy;
  return result;
}

bool Stroboscope::is_on_torus(double same) const {
  const auto [low, high] = std::minmax_element(values_.begin(), values_.end());
  return !values_.empty() && keeps_its_distance(*high - *low > same ? values_ : peaks_);
}

}  // namespace hopfline::detail
