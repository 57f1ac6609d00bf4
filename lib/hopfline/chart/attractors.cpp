#include "hopfline/chart/attractors.hpp"

#include <algorithm>
#include <tuple>

#include "hopfline/runtime/accuracy.hpp"

namespace hopfline::detail {

Attractor attractor_between(const Problem& problem, const Point& from, const Point& to) {
  Attractor attractor{from.orbit ? AttractorKind::orbit : AttractorKind::equilibrium, {}};
  const auto is_in = [](const Point& point, std::size_t i) {
    return point.orbit ? point.orbit->max[i] != 0 || point.orbit->min[i] != 0 : point.state[i] != 0;
  };
  for (std::size_t i = 0; i < problem.model.states.size(); ++i) {
    if (is_in(from, i) || is_in(to, i)) attractor.present.push_back(problem.model.states[i]);
  }
  return attractor;
}

void sort_attractors(Attractors& attractors) {
  std::sort(attractors.begin(), attractors.end(), [](const Attractor& a, const Attractor& b) {
    return std::tie(a.kind, a.present, a.only_simulated) < std::tie(b.kind, b.present, b.only_simulated);
  });
}

}  // namespace hopfline::detail
