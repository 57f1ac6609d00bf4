#include "hopfline/expression/spelling.hpp"

#include <map>
#include <numbers>

#include <fmt/format.h>

namespace hopfline::detail {
namespace {

class Speller {
 public:
  Speller(const ModelData& model, const Graph& graph) : model_(model), graph_(graph) {}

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

/// A number times powers of other nodes.
struct Product {
  void multiply_by(const Graph& graph, NodeId id, int power) {
    const GraphNode& node = graph[id];
    if (--budget < 0) return;
    if (node.operation == Operation::multiply || node.operation == Operation::divide) {
      multiply_by(graph, node.operands[0], power);
      multiply_by(graph, node.operands[1], node.operation == Operation::divide ? -power : power);
    } else if (node.operation == Operation::negate) {
      number = -number;
      multiply_by(graph, node.operands[0], power);
    } else if (node.operation == Operation::constant) {
      number *= std::pow(node.value, power);
    } else {
      powers[id] += power;
    }
  }

  double number = 1;
  std::map<NodeId, int> powers{};
  int budget = 64;
};

std::string with_pi(double number) {
  const std::string multiple = fmt::format("{:.10g}", number / std::numbers::pi);
  constexpr std::size_t few_digits = 5;
  if (multiple.size() > few_digits) return fmt::format("{:.10g}", number);
  return multiple == "1" ? "pi" : multiple + "*pi";
}

}  // namespace

std::optional<std::string> spelled(const ModelData& model, NodeId root) {
  Speller speller(model, model.graph);
  const std::string text = speller.spell(root, false, false);
  return speller.gave_up() ? std::nullopt : std::optional(text);
}

std::optional<std::string> spelled_product(const ModelData& model, const Graph& graph, double factor,
                                           NodeId root) {
  Product product{factor};
  product.multiply_by(graph, root, 1);
  Speller speller(model, graph);
  // A lone sum needs no parentheses.
  const bool is_product = factor != 1 || !product.powers.contains(root);
  std::string above = with_pi(product.number);
  std::string below;
  for (const auto& [id, power] : product.powers) {
    for (int k = 0; k < std::abs(power); ++k) {
      const std::string text = speller.spell(id, false, is_product);
      power > 0 ? above += "*" + text : below += "/" + text;
    }
  }
  if (speller.gave_up() || product.budget < 0) return std::nullopt;
  return (above.starts_with("1*") ? above.substr(2) : above) + below;
}

}  // namespace hopfline::detail
