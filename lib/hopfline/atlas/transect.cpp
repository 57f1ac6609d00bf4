#include "hopfline/atlas/transect.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/orbit_curves/gauge.hpp"
#include "hopfline/orbits/orbit_point.hpp"
#include "hopfline/orbits/orbits.hpp"
#include "hopfline/orbits/simulated_cycle.hpp"
#include "hopfline/orbits/starts.hpp"
#include "hopfline/responses/response.hpp"
#include "hopfline/runtime/failure.hpp"
#include "hopfline/runtime/parallel.hpp"

namespace hopfline::detail {
namespace {

FamilyScale along(const Problem& line, FamilyScale scale) {
  scale.parameters = line.widths();
  scale.periods = line.phases();
  return scale;
}

}  // namespace

Transect::Transect(const Problem& problem, FamilyScale scale, const Thoroughness& thoroughness)
    : problem(problem),
      scale(along(problem, std::move(scale))),
      equilibria(problem, this->scale, thoroughness.reach.longest_change),
      orbits(problem, thoroughness.reach),
      thoroughness_(thoroughness) {}

void Transect::follow_branches() {
  if (problem.forcing) {
    search_for_responses();
  } else {
    equilibria.search_at(thoroughness_.searches, thoroughness_.searches_ends, notes);
  }
  follow_new_orbits();
}

void Transect::follow_response(Birth response) {
  if (!solve_cycle(problem, response) || is_on_a_branch(problem, response, orbits.curves)) return;
  orbits.add(orbits.trace_from(response));
  // What branches off is followed first, so that a search does not find it again.
  follow_new_orbits();
}

void Transect::search_for_responses() {
  for (int place = 0; place < thoroughness_.searches; ++place) {
    const double value =
        problem.varied[0].low + (place + scattered(place)) / thoroughness_.searches * problem.width(0);
    if (!problem.has_valid_delays({&value, 1})) continue;
    for (Birth& response : search_responses(problem, scale, {&value, 1}))
      follow_response(std::move(response));
  }
}

void Transect::follow_new_orbits() {
  std::vector<Birth> births;
  const auto fresh =
      std::span(equilibria.curves).subspan(std::exchange(fertile_curves_, equilibria.curves.size()));
  for (const Finding& hopf : fertile_hopf_points(problem, scale, fresh, notes))
    if (hopf.special.point.unstable <= thoroughness_.most_unstable_roots)
      births.push_back(hopf_birth(problem, scale, hopf));
  orbits.add_hopf_points(births);
  orbits.follow_hopf_points();
  if (const std::ptrdiff_t left = orbits.follow_offspring().unaffordable; left > 0)
    notes.warn(
        "some period doublings or branch points of orbits are listed but not followed, for the limit on "
        "work");
  if (problem.has_stopped()) throw Interrupted();
}

std::vector<Specimen> Transect::stable_orbits_at(double place) const {
  std::vector<Specimen> found = specimens_at(orbits.curves, place, scale);
  std::erase_if(found, [](const Specimen& orbit) { return orbit.unstable() > 0; });
  return found;
}

Interval Transect::known_at(double place) const {
  Interval known;
  for (const Specimen& equilibrium : specimens_at(equilibria.curves, place, scale)) {
    known.unstable.push_back(equilibrium.unstable());
    const bool is_neutral = equilibrium.curve->has_neutral_root;
    if (equilibrium.unstable() > 0 || (is_neutral && !attracts(problem, scale, equilibrium.estimate())))
      continue;
    known.attractors.push_back(attractor_between(problem, *equilibrium.from, *equilibrium.to));
    if (is_neutral) known.neutral.push_back(known.attractors.back());
  }
  for (const Specimen& orbit :
       problem.forcing ? specimens_at(orbits.curves, place, scale) : std::vector<Specimen>()) {
    if (is_response(*orbit.curve)) known.unstable.push_back(orbit.unstable());
  }
  for (const Specimen& orbit : stable_orbits_at(place))
    known.attractors.push_back(attractor_between(problem, *orbit.from, *orbit.to));
  std::sort(known.unstable.begin(), known.unstable.end());
  sort_attractors(known.attractors);
  return known;
}

std::vector<Interval> Transect::known_intervals() const {
  const Range& range = problem.varied[0];
  std::vector<double> cuts;
  add_cuts(equilibria.curves, cuts);
  add_cuts(orbits.curves, cuts);
  // Two branches place their common point a little apart, and in a canard stability comes and goes.
  const double narrowest = 10 * accuracy::same_point * problem.width(0);
  std::erase_if(cuts, [&](double cut) { return cut > range.high - narrowest; });
  cuts.push_back(range.high);
  std::sort(cuts.begin(), cuts.end());
  std::vector<Interval> intervals;
  double low = range.low;
  for (const double high : cuts) {
    if (high - low < narrowest) continue;
    Interval& interval = intervals.emplace_back(known_at((low + high) / 2));
    interval.low = std::exchange(low, high);
    interval.high = high;
  }
  return intervals;
}

bool Transect::is_spent() const {
  constexpr std::size_t most_cycles = 30;
  return cycles_followed_ >= most_cycles || work_done() > deadline;
}

bool Transect::is_listed(const Point& orbit) const {
  const std::vector<Specimen> known = stable_orbits_at(orbit.parameters[0]);
  return std::any_of(known.begin(), known.end(),
                     [&](const Specimen& other) { return other.is_like(orbit, scale); });
}

std::vector<const Point*> Transect::open_ends() const {
  std::vector<const Point*> ends;
  for (const Curve& curve : orbits.curves) {
    const std::vector<Point>& points = curve.branch.points;
    for (std::size_t side = 0; side < 2 && !points.empty(); ++side) {
      const End end = curve.branch.ends.at(side);
      const Point& last = side == 0 ? points.front() : points.back();
      if ((end == End::period_diverges || end == End::unbounded || end == End::step_limit) &&
          last.unstable == 0)
        ends.push_back(&last);
    }
  }
  return ends;
}

/// Whether a cycle is slower than one at which a branch was given up.
bool Transect::is_out_of_reach(const Point& cycle) const {
  const std::vector<const Point*> ends = open_ends();
  return std::any_of(ends.begin(), ends.end(), [&](const Point* last) {
    return last->orbit && cycle.orbit && last->orbit->period < cycle.orbit->period;
  });
}

/// Whether most stable orbits of the branch through `start` are known, which is surer than a comparison
/// there.
bool Transect::is_repeated(const Branch& branch, const Point& start) const {
  const OrbitGauge gauge(problem, scale.states, BranchKind::orbits);
  const auto is_known = [&](const Point& point) {
    return std::any_of(orbits.curves.begin(), orbits.curves.end(),
                       [&](const Curve& curve) { return gauge.lies_on(curve.branch, point); });
  };
  std::ptrdiff_t balance = 0;
  for (const Point& point : branch.points) balance += point.unstable > 0 ? 0 : is_known(point) ? 1 : -2;
  return balance > 0 && !stable_orbits_at(start.parameters[0]).empty();
}

/// Whether a branch is stable only briefly, where nothing that is known explains it or has taken over.
bool Transect::is_window(const Curve& branch) const {
  double stable = 0;
  const std::vector<Point>& points = branch.branch.points;
  for (std::size_t k = 1; k < points.size(); ++k) {
    if (points[k - 1].unstable == 0 && points[k].unstable == 0)
      stable += std::abs(points[k].parameters[0] - points[k - 1].parameters[0]);
  }
  // A window of chaos or of a torus ends by doubling, or between two folds.
  const auto count = [&](SpecialType type) {
    return std::count_if(branch.findings.begin(), branch.findings.end(),
                         [&](const Finding& finding) { return finding.special.type == type; });
  };
  const bool is_framed = count(SpecialType::period_doubling) > 0 || count(SpecialType::orbit_fold) > 1 ||
                         branch.has_end(End::period_doubling);

  return is_framed && !is_response(branch) && stable < thoroughness_.narrowest_window * problem.width(0);
}

void Transect::add_with_parents(OrbitBranch branch) {
  std::vector<Birth> parents = std::move(branch.parents);
  orbits.add(std::move(branch));
  while (!parents.empty() && !is_spent()) {
    Birth parent = std::move(parents.back());
    parents.pop_back();
    const auto is_there = [&](const Finding& finding) {
      const Point& point = finding.special.point;
      return finding.special.type == SpecialType::period_doubling && point.orbit &&
             parent.distance_to(problem, point.parameters[0], point.orbit->period) < gap_to_birth;
    };
    if (std::any_of(orbits.curves.begin(), orbits.curves.end(), [&](const Curve& curve) {
          return std::any_of(curve.findings.begin(), curve.findings.end(), is_there);
        }))
      continue;
    // A branch that starts on its doubling would not list it.
    const std::vector<Birth> beside = orbits_beside(problem, parent);
    if (beside.empty()) continue;
    branch = orbits.trace_from(beside[0]);
    ++cycles_followed_;
    parents.insert(parents.end(), branch.parents.begin(), branch.parents.end());
    orbits.add(std::move(branch));
  }
}

Transect::Adoption Transect::follow_cycle(const Birth& cycle, bool is_simulated) {
  OrbitSystem system(problem, cycle.orbit, cycle.scale.states);
  const Point point = critical_orbit_point(system, cycle.orbit.node.u, 0);
  if (point.unstable == 0 && is_listed(point)) return Adoption::done;
  if (point.unstable > 0 || is_spent()) return Adoption::refused;
  if (is_simulated && cycle.orbit.mesh.multiple() != 1 && is_thin && is_thin(cycle)) return Adoption::window;
  OrbitBranch branch = orbits.trace_from(cycle);
  ++cycles_followed_;
  if (is_repeated(branch.curve.branch, point)) return Adoption::done;
  if (is_simulated && is_window(branch.curve)) return Adoption::window;

  add_with_parents(std::move(branch));
  follow_new_orbits();
  return is_listed(point) ? Adoption::done : Adoption::refused;
}

bool Transect::adopt(Birth cycle) {
  try {
    return !is_spent() && solve_cycle(problem, cycle) && follow_cycle(cycle, false) == Adoption::done;
  } catch (const TooLarge&) {
    return false;
  }
}

std::optional<Attractor> Transect::reconcile_cycle(const Sighting& sighting) {
  Attractor seen = sighting.attractor;
  if (is_out_of_reach(sighting.point) || is_spent()) return seen;
  try {
    const std::optional<Birth> cycle = cycle_of(problem, sighting.run);
    const Adoption adoption = cycle ? follow_cycle(*cycle, true) : Adoption::refused;
    if (adoption == Adoption::done) return std::nullopt;
    if (adoption == Adoption::window) seen = {AttractorKind::irregular, seen.present, seen.evidence};
  } catch (const Interrupted&) {
    throw;
  } catch (const NumericalFailure&) {
    // The cycle is still listed, as one that only simulation shows.
  }
  return seen;
}

std::optional<Attractor> Transect::reconcile(const Sighting& sighting, double place) {
  if (sighting.fate == Sighting::Fate::pauses) return sighting.attractor;
  // A slow approach to a cycle with long pauses can pass for irregular motion.
  if (sighting.fate != Sighting::Fate::attracted) return std::nullopt;
  if (!sighting.attractor.running.empty()) return sighting.attractor;
  if (is_listed(sighting.point)) return std::nullopt;
  if (sighting.attractor.kind == AttractorKind::orbit || sighting.attractor.multiple > 0)
    return reconcile_cycle(sighting);
  if (sighting.attractor.evidence == Evidence::simulated) return sighting.attractor;
  equilibria.follow((Vector(problem.states() + 1) << as_vector(sighting.point.state), place).finished());
  follow_new_orbits();
  return std::nullopt;
}

void Transect::add_probe(double place, std::span<const Sighting> sightings) {
  SpotCheck probe{place};
  Attractors& unlisted = probe.unlisted;
  std::optional<Attractor> restless;
  for (const Sighting& sighting : sightings) {
    const auto is_same = [&](const Sighting& earlier) {
      return earlier.fate == sighting.fate && earlier.attractor == sighting.attractor &&
             earlier.point.orbit &&
             Specimen{nullptr, &earlier.point, &earlier.point, 0}.is_like(sighting.point, scale);
    };
    if (std::any_of(sightings.data(), &sighting, is_same)) continue;
    probe.has_escape = probe.has_escape || sighting.fate == Sighting::Fate::escapes;
    if (sighting.fate == Sighting::Fate::unsettled && !restless) restless = sighting.attractor;
    const std::optional<Attractor> seen = reconcile(sighting, place);
    if (seen && std::count(unlisted.begin(), unlisted.end(), *seen) == 0) unlisted.push_back(*seen);
  }
  // Beside other motions that have no name, a pause may be one of theirs.
  const auto is_slow = [](const Attractor& seen) { return seen.evidence == Evidence::too_slow; };
  const auto is_motion = [&](const Attractor& seen) {
    return seen.kind != AttractorKind::equilibrium && !is_slow(seen);
  };
  if (std::any_of(unlisted.begin(), unlisted.end(), is_motion)) std::erase_if(unlisted, is_slow);
  // A bounded motion that has nothing to settle on is an attractor itself.
  if (restless && unlisted.empty() && known_at(place).attractors.empty()) unlisted = {*restless};
  sort_attractors(unlisted);
  const auto is_before = [&](const SpotCheck& other) { return other.place < place; };
  probes_.insert(std::partition_point(probes_.begin(), probes_.end(), is_before), probe);
}

void Transect::probe_at(const std::vector<double>& places) {
  if (histories_.empty()) histories_ = trial_histories(problem, scale, thoroughness_.histories);
  std::vector<std::vector<Sighting>> sightings(places.size());
  run_each(places.size(), problem.options.threads, [&](std::size_t k) {
    sightings[k] = simulate_at(problem, scale, std::span(&places[k], 1), histories_,
                               !known_at(places[k]).attractors.empty());
  });
  for (std::size_t k = 0; k < places.size(); ++k) add_probe(places[k], sightings[k]);
}

void Transect::check(std::vector<double> places) {
  const std::size_t asked = places.size();
  probe_at(places);
  while (probes_.size() < thoroughness_.most_probes && (probes_.size() <= asked || work_done() < deadline)) {
    places = due_places(known_intervals(), probes_, thoroughness_.plan);
    if (places.empty()) return;
    probe_at(places);
  }
}

}  // namespace hopfline::detail
