#pragma once

#include <optional>
#include <span>
#include <string>

#include "hopfline/expression/graph.hpp"
#include "hopfline/model.hpp"

namespace hopfline::detail {

/// A short arithmetic expression in the parameters as text; nothing for a long one or one with functions.
std::optional<std::string> spelled(const Graph& graph, NodeId root, std::span<const NamedValue> parameters);

}  // namespace hopfline::detail
