#pragma once

#include "hopfline/chart/family.hpp"
#include "hopfline/chart/survey.hpp"

namespace hopfline::detail {

/// Adds the curves and the special points of a family, and of `others` as for `survey`, to a diagram. Returns
/// the survey, or nothing if that has reached a limit.
std::vector<SurveyLine> add_chart_curves(const Problem& problem, const Family& family,
                                         std::span<const Seed> others, Diagram& diagram, Notes& notes);

/// Adds the curves, the special points and the regions of a family to a diagram.
void chart_family(const Problem& problem, const Family& family, Diagram& diagram, Notes& notes);

}  // namespace hopfline::detail
