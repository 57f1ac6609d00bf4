#include "hopfline/atlas/intervals.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "hopfline/runtime/accuracy.hpp"

namespace hopfline::detail {
namespace {

// An empty interval narrower than this share of the range is the gap that a branch leaves before its limit.
constexpr double narrowest_void = 20 * accuracy::resolution;

std::span<const SpotCheck> probes_in(const Interval& interval, const std::vector<SpotCheck>& probes) {
  const auto from = [&](double place) {
    return std::partition_point(probes.begin(), probes.end(),
                                [&](const SpotCheck& probe) { return probe.place < place; });
  };
  return {from(interval.low), from(interval.high)};
}

/// A cycle that could not be solved for from a simulation may have been reached along a branch since.
Attractors beyond(const Interval& interval, Attractors unlisted) {
  std::erase_if(unlisted, [&](Attractor seen) {
    if (seen.evidence == Evidence::too_slow) {
      return std::any_of(interval.attractors.begin(), interval.attractors.end(),
                         [](const Attractor& known) { return known.kind == AttractorKind::orbit; });
    }
    seen.evidence = Evidence::solved;
    return std::count(interval.attractors.begin(), interval.attractors.end(), seen) > 0;
  });
  return unlisted;
}

}  // namespace

std::vector<double> due_places(const std::vector<Interval>& intervals, const std::vector<SpotCheck>& probes,
                               const ProbePlan& plan) {
  constexpr double off_centre = 0.53;
  const double range = intervals.back().high - intervals.front().low;
  std::vector<double> places;
  const SpotCheck* last = nullptr;
  const Interval* last_interval = nullptr;
  for (const Interval& interval : intervals) {
    const std::span<const SpotCheck> own = probes_in(interval, probes);
    // In a narrow interval every run is near a bifurcation, and would take long to show what is known. But
    // what only simulation showed before it may be gone there.
    const bool follows_unlisted = last != nullptr && !beyond(*last_interval, last->unlisted).empty();
    const double narrowest = interval.attractors.empty() ? narrowest_void
                             : follows_unlisted          ? 2 * plan.resolution
                                                         : plan.spacing / 8;
    if (interval.width() < narrowest * range) continue;
    const int parts = static_cast<int>(std::ceil(interval.width() / (plan.spacing * range)));
    for (int part = 0; part < parts; ++part) {
      const Interval piece{interval.at(1.0 * part / parts), interval.at((part + 1.0) / parts)};
      if (probes_in(piece, probes).empty()) places.push_back(piece.at(off_centre));
    }

    for (const SpotCheck& probe : own) {
      const Attractors seen = beyond(interval, probe.unlisted);
      // A locked motion that was not followed may hold in a thin window only, so the ends need runs too.
      const bool is_locked =
          std::any_of(seen.begin(), seen.end(), [](const Attractor& one) { return one.multiple > 0; });
      for (const auto& [end, nearest] :
           {std::pair(interval.low, &own.front()), {interval.high, &own.back()}}) {
        if (is_locked && nearest == &probe &&
            std::abs(probe.place - end) > plan.irregular_spacing / 2 * range)
          places.push_back((probe.place + end) / 2);
      }
      if (last != nullptr && probe.place - last->place > plan.resolution * range) {
        const Attractors seen_last = beyond(*last_interval, last->unlisted);
        // What is the only attractor of an interval ends with it.
        const bool is_cut = last_interval != &interval && (seen.empty() || interval.attractors.empty()) &&
                            (seen_last.empty() || last_interval->attractors.empty());
        const bool may_hide_a_window = last_interval == &interval &&
                                       probe.place - last->place > plan.irregular_spacing * range &&
                                       std::any_of(seen.begin(), seen.end(), [](const Attractor& one) {
                                         return one.kind == AttractorKind::irregular || one.multiple > 0;
                                       });
        if ((seen != seen_last && !is_cut) || may_hide_a_window)
          places.push_back((last->place + probe.place) / 2);
      }
      last = &probe;
      last_interval = &interval;
    }
  }
  return places;
}

std::vector<Interval> with_probes(const std::vector<Interval>& intervals,
                                  const std::vector<SpotCheck>& probes) {
  const double range = intervals.back().high - intervals.front().low;
  std::vector<Interval> parts;
  Attractors carried;  // An interval too narrow for a probe has what the probes on both sides have.
  double start = intervals.front().low;
  for (const Interval& interval : intervals) {
    const std::span<const SpotCheck> own = probes_in(interval, probes);
    const auto add = [&](double high, const Attractors& unlisted) {
      Interval& part = parts.emplace_back(Interval{std::exchange(start, high), high, interval.unstable,
                                                   interval.attractors, interval.neutral});
      for (const Attractor& seen : beyond(interval, unlisted)) part.attractors.push_back(seen);
      sort_attractors(part.attractors);
    };
    if (own.empty()) {
      const std::span<const SpotCheck> later = probes_in({interval.high, infinity}, probes);
      if (later.empty() || later[0].unlisted != carried) carried.clear();
      const bool is_void = interval.attractors.empty() && interval.width() < narrowest_void * range;
      if (!is_void) add(interval.high, carried);
      continue;
    }
    for (std::size_t k = 1; k < own.size(); ++k) {
      if (beyond(interval, own[k].unlisted) != beyond(interval, own[k - 1].unlisted))
        add((own[k - 1].place + own[k].place) / 2, own[k - 1].unlisted);
    }
    add(interval.high, carried = own.back().unlisted);
  }
  if (!parts.empty()) parts.back().high = intervals.back().high;
  return parts;
}

}  // namespace hopfline::detail
