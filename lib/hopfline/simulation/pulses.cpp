#include "hopfline/simulation/pulses.hpp"

#include <algorithm>

namespace hopfline::detail {
namespace {

constexpr int most_probes = 2000;
constexpr double shortest_stride = accuracy::half_digits / 10;  // Of the step.
constexpr double largest_defect = 100;

/// Whether no switch turns between three evenly spaced probes, or bends enough to have turned and turned
/// back.
bool is_quiet(const Probe& first, const Probe& middle, const Probe& last) {
  for (std::size_t k = 0; k < first.switches.size(); ++k) {
    const double side = middle.switches[k].side;
    if (first.switches[k].side != side || last.switches[k].side != side) return false;
  }
  return !may_turn_back(first.switches, middle.switches, last.switches);
}

}  // namespace

std::optional<double> PulseFinder::find(const std::function<Probe(double)>& probe, double start, double end) {
  const double shortest = std::max(shortest_stride * (end - start), 8 * epsilon * end);
  Probe here = probe(start);
  double t = start;
  for (int probes = 0; t < end; probes += 2) {
    // A switch that rounding turns back and forth can never be passed, and does not matter.
    if (probes > most_probes)
      return t - start > accuracy::visible / 10 * (end - start) ? std::optional(t) : std::nullopt;
    const double length = std::min(std::max(stride_, shortest), end - t);
    const Probe middle = probe(t + length / 2);
    if (middle.defect * length > largest_defect) return t + length / 2;
    const double next = length == end - t ? end : t + length;
    Probe there = probe(next);
    if (!is_quiet(here, middle, there)) {
      if (length > shortest) {
        stride_ = length / 2;
        continue;
      }
      // An error estimate can vanish by chance at a kink.
      const double margin = std::min(t - start, end - t);
      if (margin > accuracy::visible * (end - start) &&
          std::min(here.defect, there.defect) * (end - start) > largest_defect / 5)
        return t;
    }
    stride_ = std::max(stride_, 1.9 * length);
    here = std::move(there);
    t = next;
  }
  return std::nullopt;
}

}  // namespace hopfline::detail
