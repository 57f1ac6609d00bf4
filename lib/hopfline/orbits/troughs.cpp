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
  const double period = u[u.size() - 2];
  Evaluator equations(problem.tape, problem.parameters);
  equations.set_varied(&u[u.size() - 1]);
  std::vector<Matrix> delayed;
  for (std::size_t lag = 0; lag < problem.tape.delays.size(); ++lag) {
    // Interpolation could take a deep trough through zero.
    const Matrix smooth = mesh.resample(states, mesh, equations.delay(lag) / period);
    delayed.emplace_back(smooth.cwiseMax(states.rowwise().minCoeff().replicate(1, mesh.nodes()))
                             .cwiseMin(states.rowwise().maxCoeff().replicate(1, mesh.nodes())));
  }
  for (int node = 0; node < mesh.nodes(); ++node) {
    for (std::size_t slot = 0; slot < problem.tape.slots.size(); ++slot) {
      const auto [column, lag] = problem.tape.slots[slot];
      equations.slot(slot) = delayed[lag](column, node);
    }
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

SharedCoordinates suitable_coordinates(const Problem& problem, const SharedCoordinates& present,
                                       const Mesh& mesh, const Vector& u) {
  const Matrix states = in_states(*present, u.head(u.size() - 2).reshaped(problem.states(), mesh.nodes()));
  Vector units = present->units;
  for (int i = 0; i < units.size(); ++i) {
    const double low = states.row(i).minCoeff();
    const double high = states.row(i).maxCoeff();
    const double peak = high > -low ? high : low;
    const double depth = (high > -low ? low : high) / peak;
    if (present->is_logarithm(i) && depth > shallow_trough) units[i] = 0;
    if (!present->is_logarithm(i) && depth > 0 && depth < deep_trough &&
        is_kept_from_zero(problem, mesh, states, u, i))
      units[i] = peak;
  }
  return units == present->units ? present
                                 : std::make_shared<Coordinates>(problem.model, problem.tape.varied, units);
}

void convert(const Coordinates& from, const Coordinates& to, Vector& u, Vector& tangent) {
  for (Index k = 0; k < u.size() - 2; ++k) {
    const Index state = k % from.units.size();
    tangent[k] *= from.stretch(state, u[k], to);
    u[k] = from.convert(state, u[k], to);
  }
}

}  // namespace hopfline::detail
