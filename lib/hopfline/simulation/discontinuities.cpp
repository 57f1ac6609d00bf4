#include "hopfline/simulation/discontinuities.hpp"

#include <algorithm>
#include <set>

#include "hopfline/runtime/accuracy.hpp"
#include "hopfline/simulation/history.hpp"

namespace hopfline::detail {
namespace {

constexpr std::size_t most_discontinuities = 2000;
// Each costs a step taken twice, and error control alone copes with the smoother ones.
constexpr int highest_moving_order = 5;

}  // namespace

Discontinuities::Discontinuities(const Evaluator& equations)
    : has_moving_lags_(!equations.tape().moving_lags.empty()) {
  const Tape& tape = equations.tape();
  for (int lag = 1; lag < std::ssize(tape.delays); ++lag) {
    if (!tape.is_moving(lag) && !tape.is_node(lag) && equations.delay(lag) > 0)
      fixed_delays_.push_back(equations.delay(lag));
  }
  std::set<double> level = {0};
  for (int order = 1; order <= Segment::terms &&
                      (order == 1 || level.size() * (fixed_delays_.size() + 1) < most_discontinuities);
       ++order) {
    std::set<double> next;
    for (const double time : level) {
      for (const double delay : fixed_delays_) next.insert(time + delay);
    }
    for (const double time : next) coming_.emplace(time, order);
    level = std::move(next);
  }
}

void Discontinuities::record(double time, int order) {
  if (!has_moving_lags_ || order >= highest_moving_order || passed_.size() >= most_discontinuities) return;
  passed_.emplace(time, order);
  if (coming_.size() >= most_discontinuities) return;
  for (const double delay : fixed_delays_) coming_.emplace(time + delay, order + 1);
}

bool Discontinuities::reach(double time, int highest) {
  bool has_met = false;
  while (!coming_.empty() &&
         (next() <= time * (1 + 10 * accuracy::rounding) || coming_.begin()->second > highest)) {
    const auto [place, order] = *coming_.begin();
    coming_.erase(coming_.begin());
    has_met = has_met || order <= highest;
    record(place, order);
  }
  return has_met;
}

double Discontinuities::next() const {
  if (coming_.empty()) return infinity;
  return coming_.begin()->first;
}

bool Discontinuities::find_within(Sample start, Sample end, const std::function<double(double)>& points_to) {
  // A step that was cut at one meets it again, just before or after its end.
  const double margin =
      std::max(10 * accuracy::resolution * (end.x - start.x), 10 * accuracy::located * end.x);
  const auto [low, high] = std::minmax(start.value, end.value);
  const std::map<double, int> sources(passed_.upper_bound(low), passed_.upper_bound(high));
  bool is_inside = false;
  for (const auto& [source, order] : sources) {
    const auto gap = [&, place = source](double t) { return points_to(t) - place; };
    const double time = find_zero(gap, {start.x, start.value - source}, {end.x, end.value - source},
                                  accuracy::rounding * end.x)
                            .value_or(end.x);
    const auto holds_it = [&](const std::map<double, int>& known) {
      return known.lower_bound(time - margin) != known.upper_bound(time + margin);
    };
    if (holds_it(passed_) || holds_it(coming_)) continue;
    if (time > start.x + margin && time < end.x - margin && passed_.size() < most_discontinuities) {
      coming_.emplace(time, order + 1);
      is_inside = true;
    } else {
      record(time, order + 1);
    }
  }
  return is_inside;
}

}  // namespace hopfline::detail
