#include "hopfline/problem/analysis.hpp"

namespace hopfline::detail {
namespace {

template <class Item>
void keep_first(std::vector<Item>& items, std::size_t count) {
  items.resize(std::min(items.size(), count));
}

void keep_states(Point& point, std::size_t own) {
  keep_first(point.state, own);
  if (!point.orbit) return;
  Orbit& orbit = *point.orbit;
  const std::size_t all = orbit.min.size();
  for (std::size_t k = 0; k < orbit.times.size() * own; ++k)
    orbit.profile[k] = orbit.profile[k / own * all + k % own];
  keep_first(orbit.profile, orbit.times.size() * own);
  keep_first(orbit.min, own);
  keep_first(orbit.max, own);
}

}  // namespace

void drop_hidden_states(RootsResult& result) { keep_first(result.state, result.states.size()); }

void drop_hidden_states(EquilibriaResult& result) {
  keep_first(result.box, result.states.size());
  for (Equilibrium& equilibrium : result.equilibria) keep_first(equilibrium.state, result.states.size());
}

void drop_hidden_states(Diagram& diagram) {
  keep_first(diagram.box, diagram.states.size());
  for (Branch& branch : diagram.branches) {
    for (Point& point : branch.points) keep_states(point, diagram.states.size());
  }
  for (SpecialPoint& special : diagram.special) keep_states(special.point, diagram.states.size());
}

void drop_hidden_states(SweepResult& result) {
  for (SweepPoint& point : result.points) {
    keep_first(point.maxima, result.states.size());
    keep_first(point.minima, result.states.size());
    keep_first(point.stroboscopic, result.states.size());
  }
}

}  // namespace hopfline::detail
