#pragma once

#include <optional>
#include <span>
#include <vector>

#include "hopfline/chart/survey_line.hpp"

namespace hopfline::detail {

/// As `survey`, where one parameter is a pure delay. Only the two rows at the ends of its range are traced,
/// and the other lines are read off the crossing frequencies. Nothing if those are in doubt, or there is no
/// such parameter.
std::optional<std::vector<SurveyLine>> survey_by_frequencies(const Problem& problem, const Family& family,
                                                             std::span<const Seed> others);

}  // namespace hopfline::detail
