#include "hopfline/atlas/simulations.hpp"

#include <cmath>

#include <fmt/format.h>

#include "hopfline/chart/attractors.hpp"
#include "hopfline/equilibria/search.hpp"
#include "hopfline/equilibria/solver.hpp"
#include "hopfline/runtime/failure.hpp"

namespace hopfline::detail {
namespace {

// A twentieth of a sweep's. What settles more slowly is near a bifurcation, where the curves are the better
// guide.
constexpr std::size_t steps_for_a_check = 15'000;
constexpr int patience_with_a_rival = 4;
// With fewer in its last stretch, a run that has not settled is in the pause of a very slow cycle.
constexpr std::size_t maxima_of_a_motion = 10;
// A run that has grown so far beyond the largest usual size is taken to be unbounded.
constexpr double unbounded_growth = 1e8;

/// Whether a population has crashed, or is recovering, so far below its usual size that no run could wait for
/// it.
bool is_in_deep_trough(const Integrator& run, const FamilyScale& scale, Index state) {
  // As logarithms. The first is below rounding, and the second takes thousands of generations to regain.
  constexpr double deep = 50;
  constexpr double bottomless = 3000;
  constexpr double many_times = 1000;
  const Segment& last = run.dynamics().history().recent();
  if (!last.coordinates->is_logarithm(state)) return false;
  const double depth = -last.value(state, last.end);
  if (depth < deep) return false;
  const double slope = last.slope(state, last.end);
  // A crash that no boom has caused may be the end of the solution.
  const bool has_boomed = run.peaks()[state] * accuracy::visible > scale.largest[state];
  if (slope < 0) return has_boomed && depth > bottomless && -slope > many_times * scale.rate;
  return depth > bottomless || depth > many_times * slope * run.time();
}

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

bool has_deep_trough(const Integrator& run, const FamilyScale& scale) {
  for (Index i = 0; i < scale.states.size(); ++i) {
    if (is_in_deep_trough(run, scale, i)) return true;
  }
  return false;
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

  Attractor& attractor = sighting.attractor = {AttractorKind::irregular, {}, Evidence::simulated};
  sighting.fate = end.settled && !end.is_unstable ? Sighting::Fate::attracted : Sighting::Fate::unsettled;
  Vector traces = accuracy::same_point * scale.states;
  if (end.behaviour == Behaviour::steady && !problem.forcing) {
    attractor.kind = AttractorKind::equilibrium;
    if (const std::optional<Vector> exact = equilibrium_near(problem, scale, parameters, high)) {
      low = high = *exact;
      traces.setZero();
      sighting.point.state = as_list(high);
      attractor.evidence = Evidence::solved;
      if (!end.is_unstable && !attracts(problem, scale, sighting.point))
        sighting.fate = Sighting::Fate::pauses;
    } else {
      // With no linearization there, nothing but the run speaks of stability.
      sighting.fate = Sighting::Fate::attracted;
      traces = slack;
    }
  } else {
    if (end.period) attractor = {AttractorKind::orbit, {}, Evidence::simulated, 0, end.running, end.turns};
    Orbit& orbit = sighting.point.orbit.emplace();
    orbit.period = end.period.value_or(0);
    attractor.multiple = end.multiple;
    if (end.behaviour == Behaviour::steady) {
      attractor = {AttractorKind::equilibrium, {}, Evidence::simulated, 1};
      orbit.period = problem.forcing->period(parameters);
      traces = slack;
    }
    orbit.min = as_list(low);
    orbit.max = as_list(high);
  }
  for (Index i = 0; i < problem.own_states(); ++i) {
    if (std::max(high[i], -low[i]) > traces[i]) attractor.present.push_back(problem.model.states[i]);
  }
}

Sighting simulate_from(const Problem& problem, const FamilyScale& scale, std::span<const double> values,
                       const Vector& history, const Persistence& persistence) {
  const std::vector<double> parameters = problem.parameters_at(values);
  Sighting sighting;
  sighting.point.parameters.assign(values.begin(), values.end());
  try {
    Vector start = history;
    if (!problem.model.hidden.empty()) Evaluator(problem.tape, parameters).settle_hidden(start.data());
    sighting.run = long_run(problem, parameters, persistence, start);
  } catch (const Interrupted&) {
    throw;
  } catch (const NumericalFailure&) {
    return sighting;
  }
  if (has_deep_trough(*sighting.run.integrator, scale)) {
    sighting.fate = Sighting::Fate::pauses;
  } else {
    classify(problem, scale, parameters, sighting);
  }
  const bool is_restless =
      sighting.attractor.kind == AttractorKind::irregular && sighting.run.maxima_seen >= maxima_of_a_motion;
  if (sighting.fate == Sighting::Fate::pauses || (sighting.fate == Sighting::Fate::unsettled && !is_restless))
    sighting.attractor = {AttractorKind::orbit, problem.model.own_states(), Evidence::too_slow};
  return sighting;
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
      // A state may be a population though its equation does not keep it positive.
      const bool keeps_sign = problem.box_low[i] == 0 || (start[i] != 0 && k < 5);
      history[i] = keeps_sign ? (start[i] != 0 ? start[i] : scale.states[i]) * std::pow(far, reach)
                              : start[i] + reach * (k == 0 ? 1 : far / 2) * scale.largest[i];
      history[i] = std::clamp(history[i], problem.box_low[i], problem.box_high[i]);
    }
    // A phase is tried all round its circle. The first of them is spread evenly, and the others at random.
    for (const Period& phase : problem.phases()) {
      const double offset =
          &phase == problem.phases().data() ? 0 : scattered(~(k * start.size() + phase.index));
      if (k > 0) history[phase.index] = start[phase.index] + (1.0 * k / count + offset) * phase.length;
    }
  }
  return histories;
}

std::vector<Sighting> simulate_at(const Problem& problem, const FamilyScale& scale,
                                  std::span<const double> values, const std::vector<Vector>& histories,
                                  bool is_rival) {
  std::vector<Sighting> sightings(histories.size());
  Persistence persistence{is_rival ? patience_with_a_rival : 1, steps_for_a_check};
  persistence.gives_up = [&](const Integrator& run) {
    return run.steps() > 2 * persistence.most_steps || has_deep_trough(run, scale);
  };
  for (std::size_t k = 0; k < histories.size() && problem.has_valid_delays(values); ++k) {
    if (!problem.proceed("checking by simulation")) throw Interrupted();
    sightings[k] = simulate_from(problem, scale, values, histories[k], persistence);
    // Irregular motion takes longest to tell, and the other runs would mostly show it again.
    if (sightings[k].fate != Sighting::Fate::escapes &&
        sightings[k].attractor.kind == AttractorKind::irregular)
      persistence.most_steps = steps_for_a_check / 16;
  }
  const auto shows = [&](bool is_irregular) {
    return std::any_of(sightings.begin(), sightings.end(), [&](const Sighting& one) {
      return one.fate == Sighting::Fate::attracted &&
             (one.attractor.kind == AttractorKind::irregular) == is_irregular;
    });
  };
  // The runs themselves may turn up the rival, to which the irregular motion is a transient.
  if (!is_rival && shows(true) && shows(false)) return simulate_at(problem, scale, values, histories, true);
  return sightings;
}

std::string no_attractor_note(const std::string& where) {
  return fmt::format("no attractor was found round {}, though the simulations there stay bounded", where);
}

std::string escape_note(const std::string& where) {
  return "some simulations grow without bound, break down or leave the box, as at " + where;
}

void note_unsolved(const std::vector<Region>& regions, const std::function<std::string(const Region&)>& where,
                   Notes& notes) {
  const auto largest_with = [&](Evidence evidence, bool rotates = false) {
    const Region* largest = nullptr;
    for (const Region& region : regions) {
      const auto is_meant = [&](const Attractor& one) {
        return one.kind == AttractorKind::orbit && one.evidence == evidence && one.running.empty() != rotates;
      };
      if (std::any_of(region.attractors.begin(), region.attractors.end(), is_meant) &&
          (largest == nullptr || region.area > largest->area))
        largest = &region;
    }
    return largest;
  };
  if (const Region* const region = largest_with(Evidence::simulated))
    notes.warn(
        fmt::format("some cycles, as round {}, are too slow or too costly to solve for, and are known from "
                    "simulation only",
                    where(*region)));
  if (const Region* const region = largest_with(Evidence::simulated, true))
    notes.warn(
        fmt::format("rotations of a phase, as round {}, are known from simulation only", where(*region)));
  if (const Region* const region = largest_with(Evidence::too_slow))
    notes.warn(
        fmt::format("round {}, a population falls so low, or returns so slowly, that no simulation can show "
                    "what follows; this is listed as bursts too slow to follow",
                    where(*region)));
}

}  // namespace hopfline::detail
