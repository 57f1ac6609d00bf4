#pragma once

#include <functional>
#include <vector>

#include "hopfline/expression/graph.hpp"

namespace hopfline::detail {

struct Partial {
  NodeId leaf;
  NodeId derivative;
};

/// The nonzero derivatives of `root` with respect to its leaves, as new nodes, by one reverse sweep.
/// `varies` holds for the leaves of interest and for every node above them. A state whose lag moves passes
/// its share on to that lag, times minus its slope.
std::vector<Partial> gradient(Graph& graph, NodeId root, const std::function<bool(NodeId)>& varies);

}  // namespace hopfline::detail
