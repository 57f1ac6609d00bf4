#pragma once

#include <optional>

#include "hopfline/orbits/collocation.hpp"
#include "hopfline/orbits/perturbations.hpp"

namespace hopfline::detail {

/// Chooses meshes that resolve an orbit, and those of its perturbations that may decide its stability.
class MeshDesigner {
 public:
  /// With `is_fixed`, the number of intervals stays.
  explicit MeshDesigner(bool is_fixed);

  /// Asks for more of the next mesh if the multipliers on this one are not accurate.
  void report_multiplier_error(double error);
  /// Nothing if the present one will do. `equations` were last evaluated on the orbit, on whose intervals
  /// `errors` are. `mode_errors` are as in `Floquet`.
  std::optional<Mesh> better_mesh(const Collocation& equations, const Vector& errors,
                                  const Vector& mode_errors);
  /// Whether the mesh last seen is too coarse for some perturbation that may decide stability, or that may be
  /// the false cause of a bifurcation.
  [[nodiscard]] bool misses_perturbations(bool at_bifurcation) const;

  /// Of the perturbations that the last mesh was to resolve.
  [[nodiscard]] double highest_frequency() const { return highest_frequency_; }

 private:
  void add_perturbations(const Collocation& equations, Vector& demand);

  bool is_fixed_;
  double tolerance_;
  double highest_frequency_ = 0;
  double angle_per_interval_ = 0;   // Which the last demand allows for.
  PerturbationFrequencies angles_;  // The most that they turn in an interval.
};

}  // namespace hopfline::detail
