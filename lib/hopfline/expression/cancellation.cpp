#include "hopfline/expression/cancellation.hpp"

#include <algorithm>
#include <iterator>
#include <map>

#include "hopfline/runtime/accuracy.hpp"

namespace hopfline::detail {
namespace {

/// Σ coefficient × node.
using LinearForm = std::map<NodeId, double>;

void add_terms(const Graph& graph, NodeId id, double factor, LinearForm& form, int& budget) {
  const auto [a, b, c] = graph[id].operands;
  const Operation operation = --budget > 0 ? graph[id].operation : Operation::parameter;
  const auto add = [&](NodeId term, double times) { add_terms(graph, term, factor * times, form, budget); };
  const auto is_number = [&](NodeId operand) { return graph[operand].operation == Operation::constant; };
  if (is_number(id)) {
    form[Graph::one] += factor * graph[id].value;
  } else if (operation == Operation::add || operation == Operation::subtract) {
    add(a, 1);
    add(b, operation == Operation::add ? 1 : -1);
  } else if (operation == Operation::negate) {
    add(a, -1);
  } else if (operation == Operation::multiply && (is_number(a) || is_number(b))) {
    add(is_number(a) ? b : a, graph[is_number(a) ? a : b].value);
  } else if (operation == Operation::divide && is_number(b) && b != Graph::zero) {
    add(a, 1 / graph[b].value);
  } else {
    form[id] += factor;
  }
}

LinearForm linear_form(const Graph& graph, NodeId id) {
  int budget = 64;  // Nodes to look into, which bounds the recursion.
  LinearForm form;
  add_terms(graph, id, 1, form, budget);
  std::erase_if(form, [](const auto& term) { return term.second == 0; });
  return form;
}

std::optional<double> ratio_of(const LinearForm& form, const LinearForm& unit) {
  if (form.size() != unit.size()) return std::nullopt;
  const double ratio = form.begin()->second / unit.begin()->second;
  const auto is_multiple = [&](const auto& a, const auto& b) {
    return a.first == b.first &&
           std::abs(a.second - ratio * b.second) <= accuracy::rounding * std::abs(a.second);
  };
  return std::equal(form.begin(), form.end(), unit.begin(), is_multiple) ? std::optional(ratio)
                                                                         : std::nullopt;
}

/// Σ coefficient × product of nodes, each product ascending.
using Polynomial = std::map<std::vector<NodeId>, double>;

Polynomial multiplied_out(const Graph& graph, NodeId sum, int depth) {
  constexpr std::size_t most_terms = 64;
  Polynomial result;
  for (const auto& [id, coefficient] : linear_form(graph, sum)) {
    if (graph[id].operation != Operation::multiply || depth == 0 || result.size() > most_terms) {
      result[id == Graph::one ? std::vector<NodeId>() : std::vector{id}] += coefficient;
      continue;
    }
    const Polynomial right = multiplied_out(graph, graph[id].operands[1], depth - 1);
    for (const auto& [first, a] : multiplied_out(graph, graph[id].operands[0], depth - 1)) {
      for (const auto& [second, b] : right) {
        std::vector<NodeId> factors;
        std::merge(first.begin(), first.end(), second.begin(), second.end(), std::back_inserter(factors));
        result[factors] += coefficient * a * b;
      }
    }
  }
  std::erase_if(result, [](const auto& term) { return term.second == 0; });
  return result;
}

/// Writes each node as rest × factor^order.
class Canceller {
 public:
  Canceller(Graph& graph, NodeId factor)
      : graph_(graph), factor_(factor), unit_(linear_form(graph, factor)), splits_(graph.size()) {}

  void rewrite(std::vector<NodeId>& roots) {
    for (const NodeId id : graph_.reach(roots, [](NodeId) { return true; })) {
      graph_.set_place(graph_[id].place);
      splits_[id] = split(id);
      // Repeated squaring would overflow the order.
      if (std::abs(splits_[id].order) > highest_power) splits_[id] = {over(splits_[id], 0)};
    }
    for (NodeId& root : roots) root = divides_ ? over(splits_[root], 0) : root;
  }

 private:
  static constexpr int highest_power = 16;

  struct Split {
    NodeId rest = Graph::zero;
    int order = 0;
  };

  /// The node divided by factor^order.
  NodeId over(Split node, int order) {
    const NodeId power =
        graph_.make(Operation::power, factor_, graph_.constant(std::abs(node.order - order)));
    return graph_.make(node.order < order ? Operation::divide : Operation::multiply, node.rest, power);
  }

  /// Such a product only keeps a lag in the equations, and has any order.
  [[nodiscard]] bool is_times_zero(NodeId id) const {
    return graph_[id].operation == Operation::multiply && graph_[id].operands[0] == Graph::zero;
  }

  Split split(NodeId id) {
    const GraphNode node = graph_[id];
    if (node.dependence == on_parameter) {
      if (const std::optional<double> ratio = ratio_of(linear_form(graph_, id), unit_))
        return {graph_.constant(*ratio), 1};
    }
    if (operand_count(node.operation) == 0) return {id};
    const Split a = splits_[node.operands[0]];
    const Split b = splits_[node.operands[1]];
    const double exponent = graph_.constant_value(node.operands[1]).value_or(0.5);
    switch (node.operation) {
      case Operation::negate:
      case Operation::multiply:
        return {graph_.make(node.operation, a.rest, b.rest), a.order + b.order};
      case Operation::divide:
        divides_ = divides_ || b.order > 0;
        return {graph_.divide(a.rest, b.rest), a.order - b.order};
      case Operation::add:
      case Operation::subtract: {
        if (is_times_zero(node.operands[0])) return {graph_.make(node.operation, a.rest, b.rest), b.order};
        if (is_times_zero(node.operands[1])) return {graph_.make(node.operation, a.rest, b.rest), a.order};
        const int order = std::min(a.order, b.order);
        return {graph_.make(node.operation, over(a, order), over(b, order)), order};
      }
      default:
        break;
    }
    if (node.operation == Operation::power && exponent == std::round(exponent) &&
        std::abs(exponent) <= highest_power) {
      divides_ = divides_ || exponent * a.order < 0;
      return {graph_.make(Operation::power, a.rest, b.rest), a.order * static_cast<int>(exponent)};
    }
    return {graph_.make(node.operation, over(a, 0), over(b, 0), over(splits_[node.operands[2]], 0))};
  }

  Graph& graph_;
  NodeId factor_;
  LinearForm unit_;
  std::vector<Split> splits_;
  bool divides_ = false;
};

}  // namespace

NodeId collected(Graph& graph, NodeId sum) {
  NodeId result = Graph::zero;
  for (const auto& [node, coefficient] : linear_form(graph, sum))
    result = graph.add(result, graph.multiply(graph.constant(coefficient), node));
  return result;
}

std::vector<NodeId> factors_of(Graph& graph, NodeId sum) {
  constexpr int deepest_product = 2;
  const Polynomial terms = multiplied_out(graph, sum, deepest_product);
  if (terms.size() != 1) return {collected(graph, sum)};
  std::vector<NodeId> factors = terms.begin()->first;
  factors.push_back(graph.constant(terms.begin()->second));
  return factors;
}

void cancel_factor(Graph& graph, NodeId factor, std::vector<NodeId>& roots) {
  if (graph[factor].dependence == on_parameter) Canceller(graph, factor).rewrite(roots);
}

}  // namespace hopfline::detail
