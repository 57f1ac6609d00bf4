#pragma once

#include <vector>

#include "hopfline/expression/graph.hpp"

namespace hopfline::detail {

/// A short sum with its like terms gathered, so that (τ + w) − τ is w.
NodeId collected(Graph& graph, NodeId sum);

/// Nodes whose product is that sum: those of 2τw for τ(1 + w) − τ(1 − w), and mostly the sum itself.
std::vector<NodeId> factors_of(Graph& graph, NodeId sum);

/// Rewrites `roots` so that each division by a multiple of `factor` cancels where it can. The mean
/// ∫ F ds / w over a window then has its value and its derivatives at w = 0 too.
void cancel_factor(Graph& graph, NodeId factor, std::vector<NodeId>& roots);

}  // namespace hopfline::detail
