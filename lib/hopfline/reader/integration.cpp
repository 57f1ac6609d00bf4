#include "hopfline/reader/integration.hpp"

#include "hopfline/expression/cancellation.hpp"

namespace hopfline::detail {

Integration::Integration(Graph& graph, std::span<const GaussPoint> rule, NodeId low, NodeId high, Place place)
    : graph_(&graph),
      rule_(rule),
      low_(low),
      high_(high),
      factors_(factors_of(graph, graph.subtract(high, low))),
      sums_{.place = place} {
  for (const NodeId factor : factors_) width_ = graph.multiply(width_, factor);
}

NodeId Integration::abscissa() const {
  if (next_ >= rule_.size()) return next_ == rule_.size() ? low_ : high_;
  return graph_->add(low_, graph_->multiply(graph_->constant(rule_[next_].node), width_));
}

bool Integration::add(NodeId integrand) {
  Graph& graph = *graph_;
  graph.set_place(sums_.place);
  if (next_ < rule_.size()) {
    const NodeId term = graph.multiply(graph.constant(rule_[next_].weight), integrand);
    sums_.mean = graph.add(sums_.mean, term);
    sums_.magnitude = graph.add(sums_.magnitude, graph.make(Operation::abs, term));
  } else {
    keep_lags(integrand);
  }
  return ++next_ < rule_.size() + 2;
}

void Integration::keep_lags(NodeId integrand) {
  Graph& graph = *graph_;
  for (const NodeId id : graph.reach({&integrand, 1}, [&](NodeId node) { return graph.moves(node); })) {
    if (graph[id].operation == Operation::state && graph[id].operands[1] != Graph::zero)
      sums_.mean = graph.add(sums_.mean, graph.multiply(Graph::zero, id));
  }
}

}  // namespace hopfline::detail
