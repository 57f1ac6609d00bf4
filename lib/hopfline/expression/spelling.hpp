#pragma once

#include <optional>
#include <string>

#include "hopfline/expression/model_data.hpp"

namespace hopfline::detail {

/// A short arithmetic expression in the parameters and the states as text; nothing for a long one or one with
/// functions.
std::optional<std::string> spelled(const ModelData& model, NodeId root);

}  // namespace hopfline::detail
