#include "hopfline/expression/derivative.hpp"

#include <algorithm>
#include <numbers>

namespace hopfline::detail {
namespace {

/// d(node)/d(operand) of an operation with one operand.
NodeId unary_slope(Graph& graph, Operation operation, NodeId self, NodeId a) {
  constexpr NodeId one = Graph::one;
  const auto square = [&](NodeId x) { return graph.multiply(x, x); };
  const auto inverse = [&](NodeId x) { return graph.divide(one, x); };
  const auto inverse_root = [&](NodeId x) { return inverse(graph.make(Operation::sqrt, x)); };
  const auto gaussian = [&](double factor) {
    const NodeId bell = graph.make(Operation::exp, graph.negate(square(a)));
    return graph.multiply(graph.constant(factor * std::numbers::inv_sqrtpi), bell);
  };
  // clang-format off
  switch (operation) {
    case Operation::negate: return graph.constant(-1);
    case Operation::exp: return self;
    case Operation::log: return inverse(a);
    case Operation::log10: return graph.divide(graph.constant(std::numbers::log10e), a);
    case Operation::sqrt: return graph.divide(graph.constant(0.5), self);
    case Operation::sin: return graph.make(Operation::cos, a);
    case Operation::cos: return graph.negate(graph.make(Operation::sin, a));
    case Operation::tan: return graph.add(one, square(self));
    case Operation::asin: return inverse_root(graph.subtract(one, square(a)));
    case Operation::acos: return graph.negate(inverse_root(graph.subtract(one, square(a))));
    case Operation::atan: return inverse(graph.add(one, square(a)));
    case Operation::sinh: return graph.make(Operation::cosh, a);
    case Operation::cosh: return graph.make(Operation::sinh, a);
    case Operation::tanh: return graph.subtract(one, square(self));
    case Operation::logistic: return graph.multiply(self, graph.make(Operation::logistic, graph.negate(a)));
    case Operation::asinh: return inverse_root(graph.add(square(a), one));
    case Operation::acosh: return inverse_root(graph.subtract(square(a), one));
    case Operation::atanh: return inverse(graph.subtract(one, square(a)));
    case Operation::erf: return gaussian(2);
    case Operation::erfc: return gaussian(-2);
    default: return graph.sign(a);
  }
  // clang-format on
}

/// d(node)/d(operand k).
NodeId slope(Graph& graph, NodeId self, int k) {
  const GraphNode node = graph[self];
  const NodeId a = node.operands[0];
  const NodeId b = node.operands[1];
  switch (node.operation) {
    case Operation::add:
      return Graph::one;
    case Operation::subtract:
      return graph.constant(k == 0 ? 1 : -1);
    case Operation::multiply:
      return k == 0 ? b : a;
    case Operation::divide: {
      const NodeId inverse = graph.divide(Graph::one, b);
      return k == 0 ? inverse : graph.negate(graph.multiply(self, inverse));
    }
    case Operation::power:
      if (k == 0) return graph.multiply(b, graph.make(Operation::power, a, graph.subtract(b, Graph::one)));
      // The limit at a = 0, where the formula gives 0 times infinity.
      return graph.make(Operation::select, self, graph.multiply(self, graph.make(Operation::log, a)),
                        Graph::zero);
    case Operation::atan2:
      return graph.divide(k == 0 ? b : graph.negate(a),
                          graph.add(graph.multiply(a, a), graph.multiply(b, b)));

    default:
      return unary_slope(graph, node.operation, self, a);
  }
}

}  // namespace

std::vector<Partial> gradient(Graph& graph, NodeId root, const std::function<bool(NodeId)>& varies) {
  const std::vector<NodeId> nodes = graph.reach({&root, 1}, varies);
  std::vector<Partial> partials;
  if (nodes.empty()) return partials;
  std::vector<NodeId> adjoints(nodes.size(), Graph::zero);
  // Below a condition an adjoint can be zero while the slope is undefined, as in if(x>0)then(sqrt(x))else(0).
  std::vector<bool> conditional(nodes.size());
  adjoints.back() = Graph::one;
  for (std::size_t index = nodes.size(); index-- > 0;) {
    const GraphNode node = graph[nodes[index]];
    const NodeId adjoint = adjoints[index];
    if (adjoint == Graph::zero || is_step(node.operation)) continue;
    if (operand_count(node.operation) == 0) partials.push_back({nodes[index], adjoint});
    graph.set_place(node.place);
    const auto position = [&](NodeId id) -> std::size_t {
      return std::lower_bound(nodes.begin(), nodes.end(), id) - nodes.begin();
    };
    if (const std::optional<NodeId> lag = graph.moving_lag(nodes[index]); lag && varies(*lag)) {
      NodeId& total = adjoints[position(*lag)];
      total = graph.subtract(total, graph.multiply(adjoint, graph.slope(node.operands[0], *lag)));
    }
    const bool selects = node.operation == Operation::select;
    for (int k = selects ? 1 : 0; k < operand_count(node.operation); ++k) {
      if (!varies(node.operands[k])) continue;
      // The branch not taken gets nothing, even of an infinite adjoint, as that of max(x,0)^0.75 is.
      NodeId share = selects ? graph.make(Operation::select, node.operands[0], k == 1 ? adjoint : Graph::zero,
                                          k == 2 ? adjoint : Graph::zero)
                             : graph.multiply(adjoint, slope(graph, nodes[index], k));
      if (conditional[index]) share = graph.make(Operation::select, adjoint, share, Graph::zero);
      const std::size_t operand = position(node.operands[k]);
      adjoints[operand] = graph.add(adjoints[operand], share);
      conditional[operand] = conditional[operand] || conditional[index] || selects;
    }
  }
  return partials;
}

}  // namespace hopfline::detail
