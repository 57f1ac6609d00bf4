#pragma once

#include <vector>

#include "hopfline/atlas/all_equilibria.hpp"
#include "hopfline/atlas/intervals.hpp"
#include "hopfline/atlas/inventory.hpp"
#include "hopfline/atlas/simulations.hpp"
#include "hopfline/orbits/orbit_tree.hpp"

namespace hopfline::detail {

/// How closely a transect looks.
struct Thoroughness {
  int searches;             ///< For equilibria, each at its own value of the parameter.
  bool searches_ends;       ///< In a plane, the lines along the edges do that.
  int most_unstable_roots;  ///< Of a Hopf point whose orbits are followed.
  OrbitReach reach;
  ProbePlan plan;
  std::size_t most_probes;
  int histories;
  /// A cycle that is stable in less of the range, between doublings or folds, is part of the irregular motion
  /// round it.
  double narrowest_window;
};

/// The atlas in one parameter: all branches of equilibria, the orbits that they lead to, and those that
/// simulations find.
class Transect {
 public:
  Transect(const Problem& problem, FamilyScale scale, const Thoroughness& thoroughness);
  Transect(const Transect&) = delete;
  Transect& operator=(const Transect&) = delete;
  ~Transect() = default;

  /// Follows the branches that need no simulation.
  void follow_branches();
  /// In a forced model: follows the branch through a guess, stable or not, if it is new.
  void follow_response(Birth response);
  /// Simulates at these places and wherever that is due, and follows what the runs find.
  void check(std::vector<double> places = {});
  /// Follows the branch through a guess for a stable orbit, if it is new. False if it is no such orbit.
  bool adopt(Birth cycle);

  [[nodiscard]] std::vector<Interval> intervals() const { return with_probes(known_intervals(), probes_); }
  [[nodiscard]] std::vector<Specimen> stable_orbits_at(double place) const;
  /// The stable orbits at which a branch was given up for its period, its size or its cost.
  [[nodiscard]] std::vector<const Point*> open_ends() const;
  [[nodiscard]] const std::vector<SpotCheck>& probes() const { return probes_; }

  const Problem& problem;
  const FamilyScale scale;
  AllEquilibria equilibria;
  OrbitTree orbits;
  /// In a plane: whether a cycle is stable only in a thin strip along this line.
  std::function<bool(const Birth&)> is_thin{};
  /// If `work_done` passes this, no more cycles are followed, and simulations stay where they are first due.
  std::int64_t deadline = std::numeric_limits<std::int64_t>::max();
  Notes notes;  ///< Beside those of the curves.

 private:
  [[nodiscard]] Interval known_at(double place) const;
  [[nodiscard]] std::vector<Interval> known_intervals() const;
  [[nodiscard]] bool is_listed(const Point& orbit) const;
  [[nodiscard]] bool is_out_of_reach(const Point& cycle) const;
  [[nodiscard]] bool is_spent() const;
  [[nodiscard]] bool is_repeated(const Branch& branch, const Point& start) const;
  [[nodiscard]] bool is_window(const Curve& branch) const;
  void search_for_responses();
  void follow_new_orbits();
  /// Adds a branch, and those that it doubles.
  void add_with_parents(OrbitBranch branch);
  /// Adds what the runs at one place have seen.
  void add_probe(double place, std::span<const Sighting> sightings);
  void probe_at(const std::vector<double>& places);
  /// Follows what is new, and returns what cannot be followed.
  std::optional<Attractor> reconcile(const Sighting& sighting, double place);
  std::optional<Attractor> reconcile_cycle(const Sighting& sighting);

  enum class Adoption { done, window, refused };
  /// Only one that `is_simulated` may be a window. The others come from where they are known to be none.
  Adoption follow_cycle(const Birth& cycle, bool is_simulated);

  Thoroughness thoroughness_;
  std::vector<Vector> histories_;
  std::vector<SpotCheck> probes_;   // In order of their places.
  std::size_t fertile_curves_ = 0;  // The branches of equilibria whose Hopf points have been followed.
  std::size_t cycles_followed_ = 0;
};

}  // namespace hopfline::detail
