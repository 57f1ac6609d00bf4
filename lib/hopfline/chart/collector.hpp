#pragma once

#include "hopfline/chart/survey.hpp"

namespace hopfline::detail {

/// The curves through the crossings on the survey's lines, and those that leave the special points of other
/// curves, each once. If it is interrupted, it returns those that it has.
std::vector<Curve> collect_curves(const TraceSettings& settings, const Family& family,
                                  const std::vector<SurveyLine>& lines, Notes& notes);

}  // namespace hopfline::detail
