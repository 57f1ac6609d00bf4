#include "hopfline/orbits/troughs.hpp"

#include <algorithm>

namespace hopfline::detail {
namespace {

// The ratios of trough to peak at which logarithms begin and end. They differ, so that a branch does not
// change back and forth.
constexpr double deep_trough = 0.01;
constexpr double shallow_trough = 0.05;

/// Whether a state's rate, wherever on the orbit it were at zero, would not take it through.
bool is_kept_from_zero(const Problem& problem, const Mesh& mesh, const Matrix& states, const Vector& u,
                       int state) {
  constexpr double trace = 1e-30;  // Zero itself could give 0/0.
  const double period = u[states.size()];
  Evaluator equations(problem.tape, problem.parameters);
  equations.set_varied(&u[states.size() + 1]);
  const Vector low = states.rowwise().minCoeff();
  const Vector high = states.rowwise().maxCoeff();
  for (int node = 0; node < mesh.nodes(); ++node) {
    equations.set_time(period * mesh.time(node));
    equations.set_history([&](int column, double delay) {
      if (delay == 0) return states(column, node);
      // Interpolation could take a deep trough through zero.
      return std::clamp(mesh.value(states, column, mesh.time(node) - delay / period), low[column],
                        high[column]);
    });

    const double value = states(state, node);
    equations.slot(state) = trace * value;
    if (equations.run_outputs() && equations.output(state) * period / value < -accuracy::half_digits)
      return false;
  }
  return true;
}

}  // namespace

Matrix in_states(const Coordinates& coordinates, Matrix profile) {
  for (Index i = 0; i < profile.rows(); ++i) {
    if (coordinates.is_logarithm(i))
      profile.row(i) = profile.row(i).unaryExpr([&](double y) { return coordinates.to_state(i, y); });
  }
  return profile;
}

SharedCoordinates suitable_coordinates(const Problem& problem, const Snapshot& orbit,
                                       const Vector& usual_sizes) {
  const auto& [present, mesh, node] = orbit;
  const Index unknowns = orbit.profile_size();
  const Matrix states = in_states(*present, node.u.head(unknowns).reshaped(problem.states(), mesh.nodes()));
  const Vector changes =
      node.tangent.head(unknowns).reshaped(problem.states(), mesh.nodes()).cwiseAbs().rowwise().maxCoeff();
  const double pace =
      std::abs(node.tangent[unknowns]) / node.u[unknowns] +
      node.tangent.segment(unknowns + 1, problem.varied_count()).cwiseQuotient(problem.widths()).norm();
  Vector units = present->units;
  for (int i = 0; i < units.size(); ++i) {
    const double low = states.row(i).minCoeff();
    const double high = states.row(i).maxCoeff();
    const double peak = high > -low ? high : low;
    const double depth = (high > -low ? low : high) / peak;
    const double share = std::abs(peak) / usual_sizes[i];
    if (present->is_logarithm(i)) {
      if (depth > shallow_trough && share > shallow_trough) units[i] = 0;
      continue;
    }
    // On its way through zero a state keeps its speed, while one that fades slows down with its size.
    const bool fades = share < deep_trough && changes[i] < usual_sizes[i] * pace;
    if (depth > 0 && share > accuracy::half_digits && (depth < deep_trough || fades) &&
        is_kept_from_zero(problem, mesh, states, node.u, i))
      units[i] = peak;
  }
  return units == present->units ? present
                                 : std::make_shared<Coordinates>(problem.model, problem.tape.varied, units);
}

}  // namespace hopfline::detail
