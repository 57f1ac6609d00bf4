#pragma once

#include "hopfline/orbits/orbit_system.hpp"

namespace hopfline::detail {

/// The orbits in two parameters, which form a surface in the space of u = (profile, T, p, q).
///
/// Near a node, the surface has coordinates: the components along an orthonormal basis of its tangent plane
/// there. With those as bordering rows the collocation equations are regular even at a fold. At a branch
/// point two surfaces cross, so u has one more unknown, ε, which unfolds them into one solid.
class OrbitSheet {
 public:
  OrbitSheet(const Problem& problem, const Snapshot& start, const Vector& state_sizes);

  /// Takes coordinates at a node, the first of them along its tangent.
  bool centre_on(const Node& node, bool is_new_mesh);
  /// Moves u onto the sheet, and keeps its coordinates.
  bool project(Vector& u);
  /// Factors the equations at u, and renews `basis`.
  bool linearize(const Vector& u);

  /// The derivatives of u by its coordinates.
  [[nodiscard]] const Matrix& basis() const { return basis_; }
  /// Their rows for the two parameters, as shares of the window.
  [[nodiscard]] Matrix basis_in_plane() const;
  [[nodiscard]] Vector coordinates_of(const Vector& change) const { return rows_.transpose() * change; }
  [[nodiscard]] Index dimension() const { return rows_.cols(); }
  /// Whether the branch point is that of an absent species. Then just the last coordinate brings that in.
  [[nodiscard]] bool is_invasion() const { return is_invasion_; }
  [[nodiscard]] bool leaves_window(const Vector& u) const {
    return problem_.distance_to_edge(orbits.parameters(u)) < 0;
  }
  void tidy(Vector& u) const { orbits.tidy(u, scaling_); }
  /// The largest entry of a change in u, in units of the sizes.
  [[nodiscard]] double size_of(const Vector& change) const;

  OrbitSystem orbits;

 private:
  void take_scattered_rows(Index size);
  void set_invader_apart(const Vector& u);

  const Problem& problem_;
  Scaling scaling_;
  Matrix rows_;
  Matrix basis_;
  Vector linearized_at_;
  bool is_invasion_ = false;
};

}  // namespace hopfline::detail
