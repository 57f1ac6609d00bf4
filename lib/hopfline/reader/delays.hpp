#pragma once

#include <map>
#include <set>

#include "hopfline/expression/graph.hpp"

namespace hopfline::detail {

/// Moves formulas into the past, and keeps the list of lags.
class Delays {
 public:
  Delays(Graph& graph, const Messages& messages) : graph_(graph), messages_(messages) {}

  /// `value` as it was `lag` ago. The lags inside it are those of that time too. With `is_node`, the lag is
  /// that of a node of a Gauss sum.
  NodeId delayed(NodeId value, NodeId lag, Place place, bool is_node);
  /// x(moment).
  NodeId state_at(int state, NodeId moment, Place place, bool is_node);
  /// Raises the limit on their number, since a quadrature has many.
  void expect_many() { are_many_ = true; }

  /// Each lag, with the place where it was first used.
  [[nodiscard]] const std::map<NodeId, Place>& lags() const { return lags_; }

  /// As in `ModelData`.
  [[nodiscard]] const std::set<NodeId>& node_lags() const { return node_lags_; }

 private:
  Graph& graph_;
  const Messages& messages_;
  std::map<NodeId, Place> lags_;
  std::set<NodeId> node_lags_;
  bool are_many_ = false;
};

}  // namespace hopfline::detail
