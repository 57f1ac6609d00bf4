#pragma once

#include <span>
#include <vector>

#include "hopfline/expression/model_data.hpp"

namespace hopfline::detail {

/// A state at one lag. Lag 0 is the present.
struct Slot {
  int state = 0;
  int lag = 0;
};

/// A structurally nonzero derivative of equation `row` with respect to a slot.
struct JacobianEntry {
  int row = 0;
  int slot = 0;
  int column = 0;
  int lag = 0;
};

/// A lag that depends on states or on the time.
struct MovingLag {
  int lag = 0;
  int ready = 0;  ///< The instructions up to here give it, once the slots of the earlier ones are filled.
  std::vector<int> slots{};
};

struct Instruction {
  Operation operation = Operation::add;
  int a = 0;
  int b = 0;
  int c = 0;
};

/// Expressions and their exact first derivatives as straight-line code over numbered registers.
///
/// The registers are the slots, the time, the parameters, the constants, and then one for each instruction.
/// The instructions come in three stages: what depends on parameters alone, the outputs, and their
/// derivatives. The first slots are the present states, in order.
///
/// The derivatives include what reaches an output through a moving lag, in proportion to the slopes of the
/// states at that lag. The slopes are inputs too, and zero unless they are set, as on a constant history.
struct Tape {
  /// Derivatives are taken with respect to the slots and to the parameters with the indices `varied`.
  Tape(const ModelData& model, std::span<const NodeId> roots, std::vector<int> varied);
  /// The same for roots in a graph that extends the model's.
  Tape(const ModelData& model, Graph graph, std::span<const NodeId> roots, std::vector<int> varied);

  [[nodiscard]] int time_register() const { return static_cast<int>(slots.size()); }
  [[nodiscard]] int parameter_register(int index) const { return time_register() + 1 + index; }
  [[nodiscard]] bool is_moving(int lag) const { return lag_moves[lag] != 0; }
  /// As in `ModelData`. In other coordinates, no moving lag is known to be one.
  [[nodiscard]] bool is_node(int lag) const { return model->node_lags.contains(lags[lag].node); }
  [[nodiscard]] int own_states() const { return states - static_cast<int>(masses.size()); }
  [[nodiscard]] int first_result() const { return static_cast<int>(initial_registers.size()); }
  [[nodiscard]] int register_count() const { return first_result() + static_cast<int>(instructions.size()); }

  const ModelData* model;
  int states = 0;
  std::vector<int> varied;
  std::vector<Slot> slots;
  std::vector<JacobianEntry> entries;  ///< Sorted by row.
  std::vector<NamedNode> lags;
  std::vector<char> lag_moves;
  std::vector<MovingLag> moving_lags;  ///< The inner ones first.
  std::vector<int> slopes;  ///< With moving lags: for each of their slots, the register of its slope.

  std::vector<double> initial_registers;
  std::vector<Instruction> instructions;
  std::vector<Place> places;  ///< Of each instruction.
  int parameter_stage_end = 0;
  int output_stage_end = 0;

  // Registers of the results.
  std::vector<int> outputs;
  std::vector<int> jacobian;                    ///< For each of `entries`.
  std::vector<std::vector<int>> sensitivities;  ///< For each varied parameter, of each output.
  std::vector<int> delays;
  std::vector<std::vector<int>> delay_sensitivities;
  std::vector<JacobianEntry>
      delay_entries;  ///< The derivatives of the moving lags, which take the place of rows.
  std::vector<int> delay_jacobian;
  std::vector<int> masses;  ///< Of the hidden states.
  std::vector<std::vector<int>> mass_sensitivities;

  std::vector<int> kinks;  ///< The instructions that are not smooth in the states or the time.
  std::optional<Place> explicit_time;
};

}  // namespace hopfline::detail
