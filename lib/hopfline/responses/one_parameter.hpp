#pragma once

#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

/// Adds the branch of a forced model's periodic response, and what the options ask to follow from it.
void add_responses(const Problem& problem, Diagram& diagram, Notes& notes);

/// Says what it means for a finished diagram if the forced model is linear.
void note_linearity(const Problem& problem, const Diagram& diagram, Notes& notes);

}  // namespace hopfline::detail
