#pragma once

#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

/// The atlas of a linear forced model. Its one response attracts every solution or none, so its chart tells
/// all.
void map_linear_model(const Problem& problem, Diagram& diagram, Notes& notes);

}  // namespace hopfline::detail
