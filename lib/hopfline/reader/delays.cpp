#include "hopfline/reader/delays.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/expression/derivative.hpp"
#include "hopfline/text/limits.hpp"

namespace hopfline::detail {

NodeId Delays::delayed(NodeId value, NodeId lag, Place place, bool is_node) {
  const std::size_t limit = are_many_ ? limits::delays_with_integrals : limits::delays;
  return graph_.substitute(value, on_state | on_time, [&](NodeId id) {
    const GraphNode leaf = graph_[id];
    if (leaf.operation == Operation::time) return graph_.subtract(id, lag);
    const NodeId total = graph_.add(leaf.operands[1], lag);
    const bool is_new = total != Graph::zero && lags_.emplace(total, place).second;
    if (!is_node && !node_lags_.contains(leaf.operands[1])) {
      node_lags_.erase(total);
    } else if (is_new) {
      node_lags_.insert(total);
    }
    if (lags_.size() > limit)
      messages_.fail(place, fmt::format("past the limit of {} different delays", limit));
    return graph_.state(leaf.operands[0], total);
  });
}

NodeId Delays::state_at(int state, NodeId moment, Place place, bool is_node) {
  const auto has_time = [&](NodeId id) { return graph_.has_time(id); };
  const std::vector<NodeId> parts = graph_.reach({&moment, 1}, has_time);
  const std::vector<Partial> slope = gradient(graph_, moment, has_time);
  const bool keeps_pace =
      slope.size() == 1 && slope[0].derivative == Graph::one &&
      std::none_of(parts.begin(), parts.end(), [&](NodeId id) { return is_step(graph_[id].operation); });
  const NodeId lag =
      keeps_pace ? graph_.negate(graph_.at_time_zero(moment)) : graph_.subtract(graph_.time(), moment);
  return delayed(graph_.state(state), lag, place, is_node);
}

}  // namespace hopfline::detail
