#pragma once

#include "hopfline/expression/model_data.hpp"
#include "hopfline/reader/statements.hpp"

namespace hopfline::detail {

/// Fills in the states, parameters and expressions of a model. Throws InputError.
void build_model(const Statements& statements, ModelData& model);

}  // namespace hopfline::detail
