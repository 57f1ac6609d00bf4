#pragma once

#include <span>
#include <vector>

#include "hopfline/chart/survey_line.hpp"

namespace hopfline::detail {

/// Covers a family with lines, each with every crossing on it.
///
/// The rows come first, in order. They are under 2% of the window apart, so that one meets any curve of that
/// extent. Wherever two lines meet, the solution of one starts the other, which reaches every sheet. The
/// survey stops early if it is interrupted, or once a line has reached a limit. Each of `others` is a
/// solution of another family to cover, and names the line along which to set out.
std::vector<SurveyLine> survey(const Problem& problem, const Family& family,
                               std::span<const Seed> others = {});

}  // namespace hopfline::detail
