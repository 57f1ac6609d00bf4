#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "hopfline/expression/graph.hpp"
#include "hopfline/reader/formula.hpp"

namespace hopfline::detail {

/// Applies the operator or built-in function that `call` names, if there is one. Fails on a wrong number of
/// arguments and on the functions that we refuse.
std::optional<NodeId> call_builtin(Graph& graph, const Term& call, std::span<const NodeId> arguments,
                                   const Messages& messages);

std::vector<std::string> builtin_names();

}  // namespace hopfline::detail
