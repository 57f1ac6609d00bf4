#pragma once

#include <span>
#include <vector>

#include "hopfline/chart/family.hpp"

namespace hopfline::detail {

/// Between the rows of a survey. A prime, so that they miss the round values at which models are degenerate.
inline constexpr int row_gaps = 53;

/// Of the window: clear of the margin along an edge, and not round.
inline constexpr double beside_edge = 1.37 * edge_margin;

/// The pieces of the family on one straight line across the window.
struct SurveyLine {
  Index moving = 0;  ///< The parameter that changes along it.
  double level = 0;  ///< The value of the other.
  bool is_grid = true;
  std::vector<Curve> pieces{};
  bool is_lead = false;   ///< It only leads to a family, which the other lines then survey.
  bool is_exact = false;  ///< Its crossings are solved for, and not just located roughly.
};

bool has_end(const SurveyLine& line, End end);

/// Adds the pieces through those `entries` that the line does not hold yet, with a mark at each of `marks`.
void trace_entries(const Problem& problem, const Family& family, std::span<const Seed> entries,
                   const std::vector<double>& marks, SurveyLine& line);

/// One more row of the grid, reached from its two neighbours. It has no pieces unless it is sound throughout.
SurveyLine row_between(const Problem& problem, const Family& family, const std::vector<SurveyLine>& lines,
                       double level);

}  // namespace hopfline::detail
