#include "hopfline/expression/periodicity.hpp"

#include <algorithm>
#include <numbers>

#include "hopfline/runtime/accuracy.hpp"

namespace hopfline::detail {
namespace {

/// The nodes below some roots, without the products that have a factor of zero.
struct LiveNodes {
  LiveNodes(Graph& graph, std::span<const NodeId> roots, std::span<const double> parameters, bool drops_zeros)
      : values(graph.size()) {
    const std::vector<NodeId> all = graph.reach(roots, [](NodeId) { return true; });
    const std::vector<double> found = evaluate(graph, all, parameters);
    std::vector<bool> is_zero(graph.size());
    for (std::size_t k = 0; k < all.size(); ++k) {
      const GraphNode& node = graph[all[k]];
      const auto& [a, b, c] = node.operands;
      values[all[k]] = found[k];
      is_zero[all[k]] =
          (!graph.moves(all[k]) && found[k] == 0) ||
          (node.operation == Operation::multiply && (is_zero[a] || is_zero[b])) ||
          ((node.operation == Operation::divide || node.operation == Operation::negate) && is_zero[a]);
    }
    nodes = drops_zeros ? graph.reach(roots, [&](NodeId id) { return !is_zero[id]; }) : all;
  }

  std::vector<NodeId> nodes;
  std::vector<double> values;  ///< By node, of those that hold only parameters.
};

/// Writes each node as slope · t plus something periodic, on a periodic solution.
class SlopeFinder {
 public:
  SlopeFinder(Graph& graph, std::span<const NodeId> roots, const LiveNodes& live)
      : graph_(graph), values_(live.values), slopes_(values_.size()) {
    for (const NodeId id : live.nodes) {
      if (graph.has_time(id)) slopes_[id] = slope_of(id, GraphNode(graph[id]));
    }
    for (const NodeId root : roots) require_periodic(root, root);
    std::stable_sort(result.oscillations.begin(), result.oscillations.end(),
                     [](const Oscillation& a, const Oscillation& b) { return a.value > b.value; });
  }

  TimeDependence result;

 private:
  struct Slope {
    NodeId node = Graph::zero;
    double value = 0;
  };

  void require_periodic(NodeId operand, NodeId user) {
    if (slopes_[operand].value != 0 && !result.aperiodic) result.aperiodic = graph_[user].place;
  }

  Slope sum(Operation operation, Slope a, Slope b) {
    const double value = apply(operation, a.value, b.value, 0);
    // That is how `mod` loses its slope.
    if (std::abs(value) <= accuracy::rounding * std::abs(a.value)) return {};
    return {graph_.make(operation, a.node, b.node), value};
  }

  Slope scaled(Operation operation, Slope slope, NodeId factor) {
    if (slope.value == 0) return {};
    return {graph_.make(operation, slope.node, factor), apply(operation, slope.value, values_[factor], 0)};
  }

  /// For a function that repeats when its argument has grown by `turn`.
  void add_oscillation(double turn, Slope argument, Place place) {
    if (argument.value == 0) return;
    const double value = turn / std::abs(argument.value);
    const auto is_same = [&](const Oscillation& known) {
      return std::abs(known.value - value) <= accuracy::rounding * value;
    };
    if (std::none_of(result.oscillations.begin(), result.oscillations.end(), is_same))
      result.oscillations.push_back(
          {graph_.divide(graph_.constant(std::copysign(turn, argument.value)), argument.node), value, place});
  }

  Slope slope_of(NodeId id, const GraphNode& node) {
    using enum Operation;
    const auto [a, b, c] = node.operands;
    switch (node.operation) {
      case time:
        return {Graph::one, 1};
      case state:
        require_periodic(b, b);
        return {};
      case add:
      case subtract:
        return sum(node.operation, slopes_[a], slopes_[b]);
      case negate:
        return sum(subtract, {}, slopes_[a]);
      case multiply:
      case divide:
        if (!graph_.moves(b)) return scaled(node.operation, slopes_[a], b);
        if (!graph_.moves(a) && node.operation == multiply) return scaled(multiply, slopes_[b], a);
        break;
      case sin:
      case cos:
      case tan:
        add_oscillation((node.operation == tan ? 1 : 2) * std::numbers::pi, slopes_[a], node.place);
        return {};
      case floor:
        add_oscillation(1, slopes_[a], node.place);
        return slopes_[a];
      case less:
      case less_equal:
        if (sum(subtract, slopes_[a], slopes_[b]).value == 0) return {};
        break;
      default:
        break;
    }
    for (int k = 0; k < operand_count(node.operation); ++k) require_periodic(node.operands[k], id);
    return {};
  }

  Graph& graph_;
  const std::vector<double>& values_;
  std::vector<Slope> slopes_;
};

}  // namespace

TimeDependence time_dependence(Graph& graph, std::span<const NodeId> roots,
                               std::span<const double> parameters) {
  TimeDependence live = SlopeFinder(graph, roots, LiveNodes(graph, roots, parameters, true)).result;
  if (live.aperiodic || !live.oscillations.empty()) return live;
  return SlopeFinder(graph, roots, LiveNodes(graph, roots, parameters, false)).result;
}

bool are_affine(Graph& graph, std::span<const NodeId> roots, std::span<const double> parameters) {
  std::vector<bool> has_state(graph.size());
  for (const NodeId id : LiveNodes(graph, roots, parameters, true).nodes) {
    using enum Operation;
    const GraphNode& node = graph[id];
    const auto& [a, b, c] = node.operands;
    if (node.operation == state && has_state[b]) return false;
    has_state[id] = node.operation == state ||
                    (operand_count(node.operation) > 0 && (has_state[a] || has_state[b] || has_state[c]));
    const bool is_linear = node.operation == state || node.operation == add || node.operation == subtract ||
                           node.operation == negate || (node.operation == divide && !has_state[b]) ||
                           (node.operation == multiply && !(has_state[a] && has_state[b])) ||
                           (node.operation == select && !has_state[a]);
    if (has_state[id] && !is_linear) return false;
  }
  return true;
}

bool vanish_with_the_states(Graph& graph, std::span<const NodeId> roots, std::span<const double> parameters) {
  std::vector<bool> vanishes(graph.size(), true);
  for (const NodeId id : LiveNodes(graph, roots, parameters, true).nodes) {
    using enum Operation;
    const Operation operation = graph[id].operation;
    const auto& [a, b, c] = graph[id].operands;
    vanishes[id] = operation == state ||
                   ((operation == add || operation == subtract) && vanishes[a] && vanishes[b]) ||
                   ((operation == negate || operation == divide) && vanishes[a]) ||
                   (operation == multiply && (vanishes[a] || vanishes[b])) ||
                   (operation == select && vanishes[b] && vanishes[c]);
  }
  return std::all_of(roots.begin(), roots.end(), [&](NodeId root) { return vanishes[root]; });
}

}  // namespace hopfline::detail
