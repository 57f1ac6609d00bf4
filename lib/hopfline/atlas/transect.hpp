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
  int most_unstable_roots;  ///< Of a Hopf point whose orbits are followed.
  OrbitReach reach;
  ProbePlan plan;
  std::size_t most_probes;
  int histories;
  double narrowest_window;  ///< A cycle amid irregular motion that is stable in less of the range is part of
                            ///< that.
};

/// The atlas in one parameter: all branches of equilibria, the orbits that they lead to, and those that
/// simulations find.
class Transect {
 public:
  Transect(const Problem& problem, FamilyScale scale, const Thoroughness& thoroughness);
  Transect(const Transect&) = delete;
  Transect& operator=(const Transect&) = delete;
  ~Transect() = default;

  /// Follows the branches that need no simulation. `start` is an equilibrium, if one is known.
  void follow_branches(const std::optional<Vector>& start = {});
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
  Notes notes;  ///< Beside those of the curves.

 private:
  [[nodiscard]] Interval known_at(double place) const;
  [[nodiscard]] std::vector<Interval> known_intervals() const;
  [[nodiscard]] bool is_listed(const Point& orbit) const;
  [[nodiscard]] bool is_out_of_reach(const Point& cycle) const;
  [[nodiscard]] bool is_window(const Curve& branch) const;
  void follow_new_orbits();
  void probe_at(const std::vector<double>& places);
  /// Follows what is new, and returns what cannot be followed.
  std::optional<Attractor> reconcile(const Sighting& sighting, double place);
  std::optional<Attractor> reconcile_cycle(const Sighting& sighting);

  enum class Adoption { done, window, refused };
  Adoption follow_cycle(const Birth& cycle, bool may_be_window);

  Thoroughness thoroughness_;
  std::vector<Vector> histories_;
  std::vector<SpotCheck> probes_;   // In order of their places.
  std::size_t fertile_curves_ = 0;  // The branches of equilibria whose Hopf points have been followed.
  int adopted_ = 0;
};

}  // namespace hopfline::detail
