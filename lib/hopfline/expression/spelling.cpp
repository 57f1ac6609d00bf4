#include "hopfline/expression/spelling.hpp"

#include <fmt/format.h>

namespace hopfline::detail {
namespace {

class Speller {
 public:
  explicit Speller(const ModelData& model) : model_(model), graph_(model.graph) {}

  /// In parentheses if it is a sum and `is_factor`.
  std::string spell(NodeId id, bool negated, bool is_factor) {
    if (--budget_ < 0) return "";
    const GraphNode& node = graph_[id];
    const NodeId a = node.operands[0];
    const NodeId b = node.operands[1];
    switch (node.operation) {
      case Operation::constant:
        return fmt::format("{:.10g}", negated ? -node.value : node.value);
      case Operation::parameter:
        return (negated ? "-" : "") + model_.parameters[a].name;
      case Operation::state:
        return (negated ? "-" : "") +
               (b == Graph::zero ? model_.states[a]
                                 : fmt::format("delay({},{})", model_.states[a], spell(b, false, false)));
      case Operation::negate:
        return spell(a, !negated, is_factor);
      case Operation::add:
      case Operation::subtract: {
        const std::string second = spell(b, negated != (node.operation == Operation::subtract), false);
        const std::string sum = spell(a, negated, false) + (second.starts_with('-') ? "" : "+") + second;
        return is_factor ? "(" + sum + ")" : sum;
      }
      case Operation::multiply: {
        const bool number_last = graph_.constant_value(b).has_value();
        return spell(number_last ? b : a, negated, true) + "*" + spell(number_last ? a : b, false, true);
      }
      case Operation::divide: {
        const std::string divisor = spell(b, false, false);
        return spell(a, negated, true) + "/" +
               (operand_count(graph_[b].operation) == 0 ? divisor : "(" + divisor + ")");
      }
      default:
        budget_ = -1;
        return "";
    }
  }

  [[nodiscard]] bool gave_up() const { return budget_ < 0; }

 private:
  const ModelData& model_;
  const Graph& graph_;
  int budget_ = 16;
};

}  // namespace

std::optional<std::string> spelled(const ModelData& model, NodeId root) {
  Speller speller(model);
  const std::string text = speller.spell(root, false, false);
  return speller.gave_up() ? std::nullopt : std::optional(text);
}

}  // namespace hopfline::detail
