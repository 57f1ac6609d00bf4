#pragma once

#include "hopfline/chart/survey.hpp"

namespace hopfline::detail {

/// The parts into which the curves cut the window, with the counts that the survey found in each. Notes a
/// failure where two neighbouring lines disagree with no curve between them.
std::vector<Region> find_regions(const Problem& problem, const std::vector<SurveyLine>& lines,
                                 const std::vector<Branch>& curves, Notes& notes);

}  // namespace hopfline::detail
