#pragma once

#include <memory>

#include "hopfline/continuation/curve_kind.hpp"
#include "hopfline/continuation/defining_system.hpp"
#include "hopfline/orbits/floquet.hpp"
#include "hopfline/orbits/mesh_design.hpp"
#include "hopfline/orbits/periodic_solver.hpp"

namespace hopfline::detail {

// Of an orbit in one parameter.
inline double period_of(const Vector& u) { return u[u.size() - 2]; }
inline double parameter_of(const Vector& u) { return u[u.size() - 1]; }

/// An orbit and a direction, with all that is needed to read them.
struct Snapshot {
  SharedCoordinates coordinates;
  Mesh mesh;
  Node node;

  [[nodiscard]] Index profile_size() const { return coordinates->units.size() * mesh.nodes(); }
  /// Takes other coordinates.
  void convert(SharedCoordinates target);
};

/// Periodic orbits in u = (profile, T, varied parameters): collocation and an integral phase condition, on a
/// mesh and in coordinates that adapt. With one parameter, that defines a curve.
///
/// Under forcing, T is a multiple of its period, and that takes the place of the phase condition. If the
/// model is linear too, its multipliers depend on the parameters alone. The profile in u then stays zero,
/// which keeps the curves regular where the response has a pole, and `response` solves for that when it is
/// asked.
class OrbitSystem : public DefiningSystem {
 public:
  OrbitSystem(const Problem& problem, const Snapshot& start, Vector state_sizes);

  bool residual(ConstVectorView u, VectorView residual) override;
  bool factor(ConstVectorView u, const Vector& last_row, const Scaling& scaling) override {
    return factor_bordered(u, last_row, scaling.sizes);
  }
  /// The columns of `last_rows` complete the Jacobian to a square matrix.
  bool factor_bordered(ConstVectorView u, const Eigen::Ref<const Matrix>& last_rows, const Vector& sizes);
  void solve(VectorView vector) override;
  void measure(const Vector& u, Scaling& scaling) override;
  /// The mean square over time, whatever the mesh.
  [[nodiscard]] Scaling mean_square(const Vector& u) const;
  bool adapt(Node& node) override;
  void mend_guess(const Node& node, const Scaling& scaling, Vector& u) const override;
  void tidy(Vector& u, const Scaling& scaling) const override;
  void tidy_tangent(Node& node, const Scaling& scaling) const override;
  double margin(const Vector& u) override { return collocation_->shortest_delay(u); }
  [[nodiscard]] double imperfection() const override { return imperfection_; }
  [[nodiscard]] int factor_reuse() const override { return 5; }
  [[nodiscard]] std::string last_failure() const override { return collocation_->last_failure(); }

  /// From now on, orbits keep the phase that u has relative to the shape of `reference`.
  void fix_phase(const Vector& u, const Vector& reference);
  /// From now on, the states that are absent from u stay so.
  void keep_absent(const Vector& u) { is_absent_ = profile(u).cwiseAbs().rowwise().maxCoeff().array() == 0; }
  /// As `Collocation::unfolding`, in the direction of a profile.
  void unfold_along(const Vector& direction);
  /// False where a derivative is not finite. It may replace the factors that `solve` uses.
  bool linearize(const Vector& u);
  /// The same, but it throws NumericalFailure.
  const Propagator& propagator_at(const Vector& u);
  /// Those of the last orbit are kept.
  Floquet multipliers_at(const Vector& u);
  [[nodiscard]] double mesh_error(const Vector& u) const { return mesh_errors(u).maxCoeff(); }
  /// That the integrals are as accurate on the orbit as its mesh is. Throws as `QuadratureCheck::confirm`
  /// does.
  void confirm_quadratures(const Vector& u) const;
  /// Lets the mesh adapt from the next node on, and more finely if the multipliers there are not accurate.
  void report_multiplier_error(double error);
  [[nodiscard]] bool misses_perturbations(bool at_bifurcation) const {
    return designer_.misses_perturbations(at_bifurcation);
  }
  /// The number of intervals in all factorisations so far.
  [[nodiscard]] double effort() const { return effort_; }

  [[nodiscard]] Index period_index() const { return collocation_->profile_size(); }
  [[nodiscard]] ConstVectorView parameters(const Vector& u) const {
    return u.segment(period_index() + 1, problem_.varied_count());
  }
  [[nodiscard]] const Mesh& mesh() const { return collocation_->mesh(); }
  [[nodiscard]] Snapshot snapshot(const Node& node) const { return {coordinates(), mesh_at(node.u), node}; }
  /// `mesh` has the right size, but only this one has its breaks on the knots of a forcing.
  [[nodiscard]] Mesh mesh_at(const Vector& u) const { return collocation_->mesh_at(u); }
  [[nodiscard]] bool has_sliding_knots() const {
    return problem_.forcing && problem_.forcing->has_sliding_knots;
  }
  /// The profile of `other` on the mesh at u, with its time stretched so that the knots of the two agree.
  [[nodiscard]] Matrix with_knots_of(const Vector& u, const Vector& other) const;
  /// The orbit's own profile, which in a linear forced model is not that in u.
  [[nodiscard]] Matrix response(const Vector& u) const;
  /// Under forcing: the states at t = 0 and the parameters, which tell orbits apart whatever their meshes.
  [[nodiscard]] std::optional<Node> at_time_zero(const Node& node) const;
  /// Whether a forcing leaves the profile in u at zero. Then nothing is ill-conditioned at a multiplier of 1.
  [[nodiscard]] bool rests_at_zero(const Vector& u) const {
    return problem_.forcing && !coordinates()->has_logarithms() && profile(u).isZero(0);
  }
  [[nodiscard]] Eigen::Map<const Matrix> profile(const Vector& u) const {
    return collocation_->profile(u.data());
  }
  [[nodiscard]] const SharedCoordinates& coordinates() const { return collocation_->coordinates(); }
  /// The least and the greatest value of each state, in the user's variables.
  void extrema(const Vector& u, std::vector<double>& low, std::vector<double>& high) const;
  [[nodiscard]] Extent extent(const Vector& u) const;
  /// The amplitudes of the states that the box leaves free to grow, as multiples of `largest`.
  [[nodiscard]] Vector magnitudes(const Vector& u, const Vector& largest) const;
  [[nodiscard]] Vector sizes_at(const Vector& u) const;

  Listing listing =
      Listing::all;  ///< If only the critical multipliers count, a linear response is left at zero.

 private:
  [[nodiscard]] Vector phase_direction(const Vector& u, const Vector& reference) const;
  [[nodiscard]] Vector mesh_errors(const Vector& u) const;

  void discretise(const Snapshot& orbit);
  /// Under forcing: T as a multiple of what it should be, less 1.
  [[nodiscard]] double period_mismatch(ConstVectorView u) const;
  void differentiate_period(ConstVectorView u);

  const Problem& problem_;
  // The solver refers to the equations, and both are made anew for other coordinates.
  std::unique_ptr<Collocation> collocation_;
  std::unique_ptr<PeriodicSolver> solver_;
  MeshDesigner designer_;
  Vector state_sizes_;
  using Flags = Eigen::Array<bool, Eigen::Dynamic, 1>;
  Flags is_absent_;  // Of each state, at the last node after the birth.
  bool may_adapt_ = false;
  bool is_new_node_ = false;
  double imperfection_ = accuracy::half_digits;
  double effort_ = 0;
  Vector phase_row_;
  double phase_ = 0;
  mutable Vector factored_at_;
  Vector multipliers_of_;
  Floquet multipliers_;
  // Of a linear forced model.
  DenseLu scalar_lu_;
  mutable Vector responded_at_;
  mutable Matrix response_;
};

}  // namespace hopfline::detail
