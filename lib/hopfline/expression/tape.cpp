#include "hopfline/expression/tape.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "hopfline/expression/derivative.hpp"
#include "hopfline/text/limits.hpp"

namespace hopfline::detail {
namespace {

constexpr int unassigned = -1;

/// Fills a tape. Its result lists hold graph nodes until `assign_registers` renumbers them.
class Compiler {
 public:
  Compiler(Tape& tape, Graph graph, std::span<const NodeId> roots) : tape_(tape), graph_(std::move(graph)) {
    tape_.outputs.assign(roots.begin(), roots.end());
    for (const HiddenState& state : tape.model->hidden) tape_.masses.push_back(state.mass);
  }

  void compile() {
    find_slots();
    differentiate();
    assign_registers();
  }

 private:
  std::vector<NodeId> below(std::span<const NodeId> roots) {
    return graph_.reach(roots, [](NodeId) { return true; });
  }

  void add_slot(NodeId leaf, Slot slot) {
    slot_of_[leaf] = static_cast<int>(tape_.slots.size());
    tape_.slots.push_back(slot);
  }

  void find_slots() {
    for (int state = 0; state < tape_.states; ++state) add_slot(graph_.state(state), {state, 0});
    tape_.lags = {NamedNode{}};
    tape_.delays = {Graph::zero};
    tape_.lag_moves = {0};
    std::map<NodeId, int> lag_index;
    for (const NodeId id : below(tape_.outputs)) {
      const GraphNode& node = graph_[id];
      if (node.operation == Operation::time) tape_.explicit_time = node.place;
      const NodeId lag = node.operands[1];
      if (node.operation != Operation::state || lag == Graph::zero) continue;
      if (lag_index.emplace(lag, static_cast<int>(tape_.lags.size())).second) {
        // In other coordinates a moving lag is a new node.
        const auto named = tape_.model->lags.find(lag);
        tape_.lags.push_back(named != tape_.model->lags.end() ? named->second
                                                              : NamedNode{"lag", lag, node.place});
        tape_.delays.push_back(lag);
        tape_.lag_moves.push_back(static_cast<char>(graph_.moves(lag)));
        if (graph_.moves(lag)) tape_.moving_lags.push_back({lag_index[lag]});
      }
      add_slot(id, {node.operands[0], lag_index[lag]});
      if (!graph_.moves(lag)) continue;
      std::partition_point(tape_.moving_lags.begin(), tape_.moving_lags.end(), [&](const MovingLag& moving) {
        return moving.lag < lag_index[lag];
      })->slots.push_back(slot_of_[id]);
    }
  }

  [[nodiscard]] std::size_t varied_position(NodeId leaf) const {
    return std::find(tape_.varied.begin(), tape_.varied.end(), graph_[leaf].operands[0]) -
           tape_.varied.begin();
  }

  [[nodiscard]] std::vector<bool> varying_nodes() const {
    std::vector<bool> varies(graph_.size());
    for (NodeId id = 0; id < static_cast<NodeId>(graph_.size()); ++id) {
      const GraphNode& node = graph_[id];
      varies[id] = node.operation == Operation::state ||
                   (node.operation == Operation::parameter && varied_position(id) < tape_.varied.size());
      for (int k = 0; k < operand_count(node.operation); ++k)
        varies[id] = varies[id] || varies[node.operands[k]];
    }
    return varies;
  }

  [[nodiscard]] JacobianEntry entry_for(int row, NodeId leaf) const {
    const int slot = slot_of_.at(leaf);
    return {row, slot, tape_.slots[slot].state, tape_.slots[slot].lag};
  }

  void differentiate() {
    const std::vector<bool> varying = varying_nodes();
    const auto varies = [&](NodeId id) { return varying[id]; };
    const std::size_t budget = graph_.visits() + limits::derivative_steps;
    tape_.sensitivities.assign(tape_.varied.size(), std::vector<int>(tape_.outputs.size(), Graph::zero));
    for (int row = 0; row < static_cast<int>(tape_.outputs.size()); ++row) {
      for (const auto& [leaf, derivative] : gradient(graph_, tape_.outputs[row], varies)) {
        if (graph_[leaf].operation == Operation::parameter) {
          tape_.sensitivities[varied_position(leaf)][row] = derivative;
          continue;
        }
        tape_.entries.push_back(entry_for(row, leaf));
        tape_.jacobian.push_back(derivative);
      }
      if (graph_.visits() > budget) {
        tape_.model->messages.fail(
            {}, fmt::format("the Jacobian is past the limit of {} operations", limits::derivative_steps));
      }
    }
    tape_.delay_sensitivities.assign(tape_.varied.size(), std::vector<int>(tape_.delays.size(), Graph::zero));
    for (std::size_t lag = 0; lag < tape_.delays.size(); ++lag) {
      for (const auto& [leaf, derivative] : gradient(graph_, tape_.delays[lag], varies)) {
        if (graph_[leaf].operation == Operation::parameter) {
          tape_.delay_sensitivities[varied_position(leaf)][lag] = derivative;
          continue;
        }
        tape_.delay_entries.push_back(entry_for(static_cast<int>(lag), leaf));
        tape_.delay_jacobian.push_back(derivative);
      }
    }
    tape_.mass_sensitivities.assign(tape_.varied.size(), std::vector<int>(tape_.masses.size(), Graph::zero));
    for (std::size_t state = 0; state < tape_.masses.size(); ++state) {
      for (const auto& [leaf, derivative] : gradient(graph_, tape_.masses[state], varies))
        tape_.mass_sensitivities[varied_position(leaf)][state] = derivative;
    }
    if (!tape_.moving_lags.empty()) tape_.slopes.assign(tape_.slots.size(), Graph::zero);
    for (const MovingLag& moving : tape_.moving_lags) {
      for (const int slot : moving.slots)
        tape_.slopes[slot] = graph_.slope(tape_.slots[slot].state, tape_.delays[moving.lag]);
    }
  }

  void assign_leaf(NodeId id) {
    const GraphNode& node = graph_[id];
    if (node.operation == Operation::state) registers_[id] = slot_of_.at(id);
    if (node.operation == Operation::time) registers_[id] = tape_.time_register();
    if (node.operation == Operation::parameter) registers_[id] = tape_.parameter_register(node.operands[0]);
    if (node.operation == Operation::constant || node.operation == Operation::slope) {
      registers_[id] = tape_.first_result();
      tape_.initial_registers.push_back(node.value);
    }
  }

  int emit(const std::vector<NodeId>& nodes, bool parameters_only) {
    for (const NodeId id : nodes) {
      const GraphNode& node = graph_[id];
      if (registers_[id] != unassigned || (parameters_only && graph_.moves(id))) continue;
      registers_[id] = tape_.register_count();
      const auto& [a, b, c] = node.operands;
      tape_.instructions.push_back({node.operation, registers_[a], registers_[b], registers_[c]});
      tape_.places.push_back(node.place);
    }
    return static_cast<int>(tape_.instructions.size());
  }

  void assign_registers() {
    std::vector<std::vector<int>*> lists = {&tape_.outputs,        &tape_.jacobian, &tape_.delays,
                                            &tape_.delay_jacobian, &tape_.masses,   &tape_.slopes};
    for (std::vector<int>& list : tape_.mass_sensitivities) lists.push_back(&list);
    for (std::vector<int>& list : tape_.sensitivities) lists.push_back(&list);
    for (std::vector<int>& list : tape_.delay_sensitivities) lists.push_back(&list);
    std::vector<NodeId> roots;
    for (const std::vector<int>* list : lists) roots.insert(roots.end(), list->begin(), list->end());
    const std::vector<NodeId> all = below(roots);

    registers_.assign(graph_.size(), unassigned);
    tape_.initial_registers.assign(tape_.parameter_register(static_cast<int>(tape_.model->parameters.size())),
                                   0);
    for (const NodeId id : all) assign_leaf(id);
    tape_.parameter_stage_end = emit(all, true);
    for (MovingLag& moving : tape_.moving_lags)
      moving.ready = emit(below({&tape_.delays[moving.lag], 1}), false);
    tape_.output_stage_end = emit(below(tape_.outputs), false);
    emit(all, false);

    for (std::vector<int>* list : lists) {
      for (int& item : *list) item = registers_[item];
    }
    for (int index = tape_.parameter_stage_end; index < tape_.output_stage_end; ++index) {
      if (is_kink(tape_.instructions[index].operation)) tape_.kinks.push_back(index);
    }
  }

  Tape& tape_;
  Graph graph_;
  std::map<NodeId, int> slot_of_;
  std::vector<int> registers_;
};

}  // namespace

Tape::Tape(const ModelData& model, std::span<const NodeId> roots, std::vector<int> varied)
    : Tape(model, model.graph, roots, std::move(varied)) {}

Tape::Tape(const ModelData& model, Graph graph, std::span<const NodeId> roots, std::vector<int> varied)
    : model(&model), states(static_cast<int>(model.states.size())), varied(std::move(varied)) {
  Compiler(*this, std::move(graph), roots).compile();
}

}  // namespace hopfline::detail
