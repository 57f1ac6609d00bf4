#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hopfline/orbits/stencils.hpp"
#include "hopfline/problem/coordinates.hpp"
#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

/// The relative error to which the mesh holds an orbit and its trivial multiplier.
inline constexpr double promised_orbit_error = 10 * accuracy::half_digits;

/// The modulus down to which the mesh is to resolve multipliers. They crowd towards the circle as the delay
/// outgrows the period.
inline double least_resolved_multiplier(double period, double delay) {
  return std::pow(0.5, period / std::max(period, delay));
}

/// The equations h (M x′ − T f(x(t), x(t − τ/T))) = 0 at the nodes of a mesh, where h is the interval's width
/// and M holds the masses, in u = (profile, T, varied parameters). After `evaluate` it holds their
/// derivatives as well.
///
/// The unknowns after the profile are the *scalars*. If u has one more, ε, then ε times `unfolding` is added
/// to the equations.
///
/// A forcing decides T and moves the mesh, so both count as functions of the parameters, and T in u is not
/// read.
class Collocation {
 public:
  Collocation(const Problem& problem, SharedCoordinates coordinates, Mesh mesh);

  void set_mesh(Mesh mesh);
  /// The one that was set, with its breaks on the knots at the parameters of u.
  [[nodiscard]] Mesh mesh_at(ConstVectorView u) const;
  /// Lets the knots slide on from where they are at u.
  void anchor_mesh_at(ConstVectorView u) { anchor_ = mesh_at(u); }
  /// All of them, with the varied ones from u.
  [[nodiscard]] std::vector<double> parameters_at(ConstVectorView u) const {
    return problem_.parameters_at({u.data() + profile_size() + 1, problem_.varied.size()});
  }

  /// False if a value is not finite.
  bool evaluate(ConstVectorView u, bool with_derivatives);
  [[nodiscard]] double shortest_delay(const Vector& u);

  [[nodiscard]] double period() const { return period_; }
  /// The delays and the masses, with no coefficients. A moving lag is taken at its longest.
  [[nodiscard]] const Linearization& delays_and_masses() const { return frozen_; }
  [[nodiscard]] const Vector& masses() const { return masses_; }
  [[nodiscard]] double least_resolved_multiplier() const {
    return detail::least_resolved_multiplier(period_, longest_delay_);
  }
  [[nodiscard]] double longest_delay() const { return longest_delay_; }
  /// As it was last evaluated.
  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] const Forcing* forcing() const { return problem_.forcing.get(); }
  /// As by `knots_of_orbit`, where the equations were last evaluated.
  [[nodiscard]] const std::vector<double>& knots() const { return knots_; }
  [[nodiscard]] const SharedCoordinates& coordinates() const { return coordinates_; }
  [[nodiscard]] const Tape& tape() const { return scalar_.tape(); }
  [[nodiscard]] Eigen::Map<const Matrix> profile(const double* u) const {
    return {u, tape().states, mesh_.nodes()};
  }
  [[nodiscard]] Index profile_size() const { return static_cast<Index>(tape().states) * mesh_.nodes(); }
  [[nodiscard]] const std::string& last_failure() const { return last_failure_; }

  [[nodiscard]] const Stencils& stencils() const { return stencils_; }
  /// `by_scalars` in units of the sizes of u.
  [[nodiscard]] Matrix scaled_by_scalars(const Vector& sizes) const {
    return sizes.head(by_scalars.rows()).cwiseInverse().asDiagonal() * by_scalars *
           sizes.tail(by_scalars.cols()).asDiagonal();
  }
  /// The time derivative of the profile, node by node.
  [[nodiscard]] Vector flow() const { return mesh_.flow(profile(differentiated_.data())).reshaped(); }

  // Each has a column for each node.
  Matrix residual;
  Matrix coefficients;  ///< h T ∂f/∂slot, for each entry of the tape.
  Matrix unfolding;

  Matrix by_scalars;  ///< A row for each equation, and a column for each scalar.

 private:
  /// False if the period or a delay is out of reach.
  bool take_scalars(ConstVectorView u);
  void use_mesh(Mesh mesh);
  /// Moves the breaks of `from` onto the knots at u.
  void follow_knots(const Mesh& from, ConstVectorView u);
  bool evaluate_on_mesh(ConstVectorView u, bool with_derivatives);
  /// The derivatives by the parameters, where they move the period or the knots.
  std::optional<Matrix> parameter_differences(ConstVectorView u);
  void load_slot(const Eigen::Map<const Matrix>& x, int slot, int first_node);
  /// Runs the tape at the nodes from this one on. False if a moving lag is out of reach.
  bool run_batch(const Eigen::Map<const Matrix>& x, int first_node, bool with_derivatives);
  /// Per period, of a state at a node and a lag.
  [[nodiscard]] double delayed_slope(int state, int node, int lag) const;
  // Each of these takes the results of the batch that begins at a node.
  bool store_residual(int first_node, int count);
  void store_derivatives(int first_node, int count);
  void explain_failure(int lane);

  const Problem& problem_;
  SharedCoordinates coordinates_;
  Mesh anchor_;
  Mesh mesh_;
  std::vector<double> knots_;
  Evaluator scalar_;
  BatchEvaluator batch_;
  Stencils stencils_;
  Linearization frozen_;
  Vector masses_;
  double longest_delay_ = 0;
  Matrix moving_lags_;  // A row for each, and a column for each node.
  Matrix slopes_;
  Vector differentiated_;      // The u to which the slopes belong.
  bool has_residual_ = false;  // At that u.
  double period_ = 0;
  std::string last_failure_;
};

}  // namespace hopfline::detail
