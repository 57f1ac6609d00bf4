#pragma once

#include <span>
#include <vector>

#include "hopfline/expression/graph.hpp"

namespace hopfline::detail {

/// Rewrites the equations for y = ln(x / unit) in place of each state x whose unit is not zero. In the new
/// nodes, the leaves of those states stand for y.
///
/// Dividing the rate by x would fail once x underflows, and lose all digits in 1 − exp(−x) long before. So
/// each expression is split into a mantissa of ordinary size and a product of powers of the small states, and
/// the powers cancel before anything is evaluated. That leaves g of x g, and exp(y(t − τ) − y) of x(t − τ).
std::vector<NodeId> in_logarithms(Graph& graph, std::span<const NodeId> equations,
                                  std::span<const double> units);

}  // namespace hopfline::detail
