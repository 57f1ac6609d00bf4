#pragma once

#include <optional>
#include <string>

#include "hopfline/expression/model_data.hpp"

namespace hopfline::detail {

/// A short arithmetic expression in the parameters and the states as text; nothing for a long one or one with
/// functions.
std::optional<std::string> spelled(const ModelData& model, NodeId root);

/// The same for `factor` times a product or quotient, in a graph that extends the model's. Like factors
/// cancel, and a simple multiple of π is written as one.
std::optional<std::string> spelled_product(const ModelData& model, const Graph& graph, double factor,
                                           NodeId root);

}  // namespace hopfline::detail
