#pragma once

#include <memory>

#include "hopfline/expression/model_data.hpp"
#include "hopfline/reader/statements.hpp"

namespace hopfline::detail {

/// `messages` holds the warnings so far. Throws InputError.
std::shared_ptr<ModelData> build_model(const std::shared_ptr<const Statements>& statements,
                                       const Messages& messages, const Discretisation& discretisation);

}  // namespace hopfline::detail
