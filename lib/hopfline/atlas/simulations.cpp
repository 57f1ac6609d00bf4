#include "hopfline/atlas/simulations.hpp"

#include <cmath>

#include "hopfline/equilibria/search.hpp"
#include "hopfline/equilibria/solver.hpp"
#include "hopfline/equilibria/start.hpp"
#include "hopfline/runtime/failure.hpp"

namespace hopfline::detail {
namespace {

// A tenth of a sweep's. What settles more slowly is near a bifurcation, where the curves are the better
// guide.
constexpr std::size_t steps_for_a_check = 20'000;
constexpr int patience_with_a_rival = 4;
// A run that has grown so far beyond the largest usual size is taken to be unbounded.
constexpr double unbounded_growth = 1e8;

/// Solves for the equilibrium at which a run has come to rest. There is none at a 0/0, or on a kink.
std::optional<Vector> equilibrium_near(const Problem& problem, const FamilyScale& scale,
                                       const std::vector<double>& parameters, const Vector& rest) {
  SteadyState state(problem.tape, problem.layout, parameters);
  Vector u = with_varied(rest, problem.tape, parameters);
  const Vector sizes = scale.states.cwiseMax(rest.cwiseAbs());
  if (EquilibriumSolver(state).solve(u, sizes) != EquilibriumSolver::Outcome::found ||
      (u.head(rest.size()) - rest).cwiseQuotient(sizes).cwiseAbs().maxCoeff() > 5 * accuracy::visible)
    return std::nullopt;
  return u.head(rest.size());
}

void classify(const Problem& problem, const FamilyScale& scale, const std::vector<double>& parameters,
              Sighting& sighting) {
  const SweepPoint& end = sighting.run.point;
  Vector low(problem.states());
  Vector high(problem.states());
  for (Index i = 0; i < low.size(); ++i) {
    low[i] = end.minima[i].front();
    high[i] = end.maxima[i].back();
  }
  const Vector slack = accuracy::resolution * scale.states;
  if (!(high.cwiseMax(-low).cwiseQuotient(scale.largest).maxCoeff() < unbounded_growth) ||
      !Box{problem.box_low - slack, problem.box_high + slack}.contains(low) ||
      !Box{problem.box_low - slack, problem.box_high + slack}.contains(high))
    return;

  Attractor& attractor = sighting.attractor = {AttractorKind::irregular, {}, true};
  sighting.fate = !end.settled      ? Sighting::Fate::unsettled
                  : end.is_unstable ? Sighting::Fate::stranded
                                    : Sighting::Fate::attracted;
  Vector traces = accuracy::same_point * scale.states;
  if (end.behaviour == Behaviour::steady) {
    attractor.kind = AttractorKind::equilibrium;
    if (const std::optional<Vector> exact = equilibrium_near(problem, scale, parameters, high)) {
      low = high = *exact;
      traces.setZero();
      sighting.point.state = as_list(high);
      attractor.only_simulated = false;
    } else {
      // With no linearization there, nothing but the run speaks of stability.
      sighting.fate = Sighting::Fate::attracted;
      traces = slack;
    }
  } else if (end.period) {
    attractor.kind = AttractorKind::orbit;
    Orbit& orbit = sighting.point.orbit.emplace();
    orbit.period = *end.period;
    orbit.min = as_list(low);
    orbit.max = as_list(high);
  }
  for (Index i = 0; i < low.size(); ++i) {
    if (std::max(high[i], -low[i]) > traces[i]) attractor.present.push_back(problem.model.states[i]);
  }
}

}  // namespace

std::vector<Vector> trial_histories(const Problem& problem, const FamilyScale& scale, int count) {
  constexpr double far = 5;
  const Vector start = problem.start_values(problem.parameters);
  std::vector<Vector> histories;
  for (int k = 0; k < count; ++k) {
    Vector& history = histories.emplace_back(start.size());
    for (Index i = 0; i < start.size(); ++i) {
      const double noise = scattered(k * start.size() + i);
      // The second and the third history are opposites, and so on; each pair groups the states differently.
      const bool is_high = (k + i / ((k + 1) / 2 + Index{k == 0})) % 2 == 0;
      const double reach =
          k == 0 ? 0.1 + 0.1 * noise : (is_high ? 1 : -1) * (0.7 + 0.3 * noise) / (k > 4 ? 2 : 1);
      const bool is_population = problem.box_low[i] == 0;
      history[i] = is_population ? (start[i] > 0 ? start[i] : scale.states[i]) * std::pow(far, reach)
                                 : start[i] + reach * (k == 0 ? 1 : far / 2) * scale.largest[i];
      history[i] = std::clamp(history[i], problem.box_low[i], problem.box_high[i]);
    }
  }
  return histories;
}

Sighting simulate_at(const Problem& problem, const FamilyScale& scale, std::span<const double> values,
                     const Vector& history, bool is_rival) {
  const std::vector<double> parameters = problem.parameters_at(values);
  Sighting sighting;
  sighting.point.parameters.assign(values.begin(), values.end());
  try {
    sighting.run =
        long_run(problem, parameters, {is_rival ? patience_with_a_rival : 1, steps_for_a_check}, history);
  } catch (const Interrupted&) {
    throw;
  } catch (const NumericalFailure&) {
    return sighting;
  }
  classify(problem, scale, parameters, sighting);
  return sighting;
}

std::string escape_note(const std::string& where) {
  return "some simulations grow without bound, break down or leave the box, as at " + where;
}

bool can_simulate_at(const Problem& problem, std::span<const double> values) {
  return Evaluator(problem.tape, problem.parameters_at(values)).shortest_delay() >= 0;
}

}  // namespace hopfline::detail
