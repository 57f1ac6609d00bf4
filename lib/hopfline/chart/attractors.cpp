#include "hopfline/chart/attractors.hpp"

#include <algorithm>
#include <tuple>

#include "hopfline/branches/point_forms.hpp"
#include "hopfline/chart/edges.hpp"
#include "hopfline/equilibria/search.hpp"
#include "hopfline/equilibria/solver.hpp"
#include "hopfline/orbits/orbit_point.hpp"
#include "hopfline/runtime/accuracy.hpp"
#include "hopfline/spectrum/refinement.hpp"

namespace hopfline::detail {

namespace {

/// Whether a forcing leaves its response constant.
bool stands_still(const Point& point) {
  return !point.orbit ||
         as_vector(point.orbit->max).isApprox(as_vector(point.orbit->min), accuracy::half_digits);
}

}  // namespace

Attractor attractor_between(const Problem& problem, const Point& from, const Point& to) {
  Attractor attractor{from.orbit ? AttractorKind::orbit : AttractorKind::equilibrium, {}};
  attractor.multiple = multiple_of(from);
  if (attractor.multiple > 0 && stands_still(from) && stands_still(to))
    attractor.kind = AttractorKind::equilibrium;
  const auto is_in = [](const Point& point, std::size_t i) {
    return point.orbit ? point.orbit->max[i] != 0 || point.orbit->min[i] != 0 : point.state[i] != 0;
  };
  for (int i = 0; i < problem.model.own_count(); ++i) {
    if (is_in(from, i) || is_in(to, i)) attractor.present.push_back(problem.model.states[i]);
  }
  return attractor;
}

bool attracts(const Problem& problem, const FamilyScale& scale, const Point& equilibrium) {
  const Vector x = as_vector(equilibrium.state);
  const Vector u =
      (Vector(x.size() + problem.varied_count()) << x, as_vector(equilibrium.parameters)).finished();
  SteadyState state(problem.tape, problem.layout, problem.parameters);
  state.adopt_sizes(scale.largest);
  if (!EquilibriumSolver(state).is_singular(u, scale.state_sizes(u)) || !state.move_to(u.data())) return true;
  Vector centre = RootRefiner(state.matrix()).mode(0).q.real();
  centre = (centre.cwiseQuotient(scale.states).cwiseAbs().array() >
            accuracy::same_point * centre.cwiseQuotient(scale.states).norm())
               .select(centre, 0);
  const std::vector<Coefficient> form = PointForms(state, scale).steady(u, true);
  if (form.size() < 2) return false;
  const double quadratic = form[0].value.real();
  const auto is_held_on = [&](double side) {
    const bool is_in_box =
        Box{problem.box_low, problem.box_high}.contains(x + side * accuracy::resolution * centre);
    return !is_in_box || (quadratic != 0 ? side * quadratic : form[1].value.real()) < 0;
  };
  return is_held_on(1) && is_held_on(-1);
}

bool are_alike(const Attractors& a, const Attractors& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](const Attractor& first, const Attractor& second) {
                      return first.kind == second.kind && first.present == second.present &&
                             first.multiple == second.multiple && first.running == second.running &&
                             first.turns == second.turns;
                    });
}

bool differ_only_by_simulation(const Region& a, const Region& b) {
  const auto solved = [](Attractors attractors) {
    std::erase_if(attractors, [](const Attractor& one) { return one.evidence != Evidence::solved; });
    return attractors;
  };
  return a.unstable == b.unstable && !are_alike(a.attractors, b.attractors) &&
         solved(a.attractors) == solved(b.attractors);
}

void sort_attractors(Attractors& attractors) {
  std::sort(attractors.begin(), attractors.end(), [](const Attractor& a, const Attractor& b) {
    return std::tie(a.kind, a.present, a.multiple, a.running, a.turns, a.evidence) <
           std::tie(b.kind, b.present, b.multiple, b.running, b.turns, b.evidence);
  });
}

}  // namespace hopfline::detail
