#pragma once

#include <span>
#include <vector>

#include "hopfline/chart/family.hpp"

namespace hopfline::detail {

/// The pieces of the family on one straight line across the window.
struct SurveyLine {
  Index moving = 0;  ///< The parameter that changes along it.
  double level = 0;  ///< The value of the other.
  bool is_grid = true;
  std::vector<Curve> pieces{};
  bool is_lead = false;  ///< It only leads to a family, which the other lines then survey.
};

bool has_end(const SurveyLine& line, End end);

/// Covers a family with lines, each with every crossing on it.
///
/// The lines along the first parameter are under 2% of the window apart, so that one meets any curve of that
/// extent. Wherever two lines meet, the solution of one starts the other, which reaches every sheet. The
/// survey stops early if it is interrupted, or once a line has reached a limit. Each of `others` is a
/// solution of another family to cover, and names the line along which to set out.
std::vector<SurveyLine> survey(const Problem& problem, const Family& family,
                               std::span<const Seed> others = {});

}  // namespace hopfline::detail
