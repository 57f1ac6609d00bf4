#pragma once

#include <memory>

#include "hopfline/expression/model_data.hpp"
#include "hopfline/reader/statements.hpp"

namespace hopfline::detail {

/// `messages` holds the warnings so far. Throws InputError.
std::shared_ptr<ModelData> build_model(const std::shared_ptr<const Statements>& statements,
                                       const Messages& messages, const Discretisation& discretisation);

/// The same text once more, into an exact graph. Of the result, only the equations and the
/// `parameter_formulas` have a meaning. It must have no distributed delays. Throws InputError.
ModelData read_exactly(const ModelData& rounded);

}  // namespace hopfline::detail
