#include "hopfline/equilibria/symmetry.hpp"

#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hopfline/equilibria/scale.hpp"
#include "hopfline/numerics/dense.hpp"

namespace hopfline::detail {
namespace {

constexpr Index most_states_in_a_symmetry = 12;  // The null space costs the sixth power of their number.

/// The conditions on (G, g), in units of `sizes`: the columns of G, and then g. Empty if the model is linear,
/// since its symmetries then do no harm, or if it has no value on too many histories.
Matrix symmetry_conditions(Evaluator equations, const Vector& guess, const Vector& sizes) {
  const Tape& tape = equations.tape();
  const Index n = tape.states;
  const Index histories = 2 * n + 4;
  equations.set_varied(guess.data() + n);
  Matrix conditions = Matrix::Zero(histories * n, n * n + n);
  std::vector<double> last_jacobian(tape.entries.size());
  bool is_linear = true;
  Index filled = 0;
  for (std::uint64_t trial = 0; filled < histories; ++trial) {
    if (trial == static_cast<std::uint64_t>(4 * histories)) return {};
    Matrix history(n, std::ssize(tape.lags));
    for (Index k = 0; k < history.size(); ++k)
      history(k) = guess[k % n] / sizes[k % n] + scattered(trial * history.size() + k);
    for (std::size_t slot = 0; slot < tape.slots.size(); ++slot)
      equations.slot(slot) =
          sizes[tape.slots[slot].state] * history(tape.slots[slot].state, tape.slots[slot].lag);
    if (!equations.run_with_derivatives()) continue;
    for (std::size_t k = 0; k < tape.entries.size(); ++k) {
      const auto [row, slot, column, lag] = tape.entries[k];
      const double entry = equations.jacobian(k) * sizes[column] / sizes[row];
      for (Index j = 0; j < n; ++j) conditions(filled * n + row, j * n + column) += entry * history(j, lag);
      conditions(filled * n + row, n * n + column) += entry;
      is_linear = (std::exchange(last_jacobian[k], entry) == entry || filled == 0) && is_linear;
    }
    for (Index row = 0; row < n; ++row) {
      for (Index j = 0; j < n; ++j)
        conditions(filled * n + row, j * n + row) -= equations.output(j) / sizes[j];
    }
    ++filled;
  }
  if (is_linear) return {};
  return magnitudes_or_one(conditions.cwiseAbs().rowwise().maxCoeff()).cwiseInverse().asDiagonal() *
         conditions;
}

/// The states that a motion of these speeds moves.
std::vector<std::string> moved_states(const Problem& problem, const Vector& speeds) {
  std::vector<std::string> names;
  for (Index i = 0; i < problem.own_states(); ++i) {
    if (speeds[i] > accuracy::same_point * speeds.maxCoeff()) names.push_back(problem.model.states[i]);
  }
  return names;
}

Symmetry shift_of(const std::vector<std::string>& names) {
  return {fmt::format(
      "the equations have a continuous symmetry, a shift of ({}), so no equilibrium is isolated. To remove "
      "it, measure the others from {} and drop its equation. If a delayed one remains, use `sweep`",
      fmt::join(names, ", "), names.back())};
}

Symmetry rotation_of(const std::vector<std::string>& names) {
  return {fmt::format("the equations have a continuous symmetry, a rotation of ({0}), so only the equilibria "
                      "with {1} = 0 are "
                      "isolated; other solutions turn steadily, as a laser's modes do, or fill circles. To "
                      "remove it, write "
                      "the model in amplitudes and differences of phases. If a delayed phase remains, go to "
                      "the frame that "
                      "turns with the solution and add a weak term that pins the phase, or use `simulate`",
                      fmt::join(names, ", "), fmt::join(names, " = ")),
          true};
}

Symmetry scaling_of(const std::vector<std::string>& names) {
  return {fmt::format(
      "the equations have a continuous symmetry, a scaling of ({}), so no equilibrium is isolated. To remove "
      "it, write the model in the ratios of these states",
      fmt::join(names, ", "))};
}

}  // namespace

std::optional<Symmetry> find_symmetry(const Problem& problem, SteadyState& state, const Vector& guess) {
  const Index n = problem.states();
  // The conditions do not ask that a lag stay as it is.
  if (n > most_states_in_a_symmetry || !problem.tape.moving_lags.empty()) return std::nullopt;
  const Matrix conditions = symmetry_conditions(state.evaluator(), guess, nonlinear_sizes(state, guess));
  if (conditions.size() == 0) return std::nullopt;
  if (const Matrix shifts = null_space(conditions.rightCols(n), accuracy::located); shifts.cols() > 0)
    return shift_of(moved_states(problem, shifts.col(0).cwiseAbs()));
  const Matrix generators = null_space(conditions.leftCols(n * n), accuracy::located);
  std::optional<Symmetry> scaling;
  for (Index k = 0; k < generators.cols(); ++k) {
    const Eigen::Map<const Matrix> generator(generators.col(k).data(), n, n);
    const std::vector<std::string> names = moved_states(problem, generator.cwiseAbs().rowwise().maxCoeff());
    // The trace of G² is the sum of the squares of its eigenvalues, which are imaginary for a rotation.
    const double square = generator.cwiseProduct(generator.transpose()).sum();
    if (square < -accuracy::half_digits * generator.squaredNorm()) return rotation_of(names);
    // One state that scales alone only enters its own equation linearly.
    if (square > accuracy::half_digits * generator.squaredNorm() && names.size() > 1)
      scaling = scaling_of(names);
  }
  return scaling;
}

}  // namespace hopfline::detail
