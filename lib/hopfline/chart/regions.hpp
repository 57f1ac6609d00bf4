#pragma once

#include "hopfline/chart/attractors.hpp"
#include "hopfline/chart/raster.hpp"
#include "hopfline/chart/survey.hpp"

namespace hopfline::detail {

/// The attractors that a survey of equilibria does not show.
struct Overlay {
  Raster raster;  ///< Its cells index `labels`, where they are not walls or unknown.
  std::vector<Attractors> labels;
  const FamilyScale* scale;  ///< Of the equilibria.
};

/// The parts into which the curves cut the window, with the counts that the survey found in each. A part that
/// no line meets gets a row of its own. Notes a failure where two neighbouring lines disagree with no curve
/// between them.
///
/// With an overlay, that cuts them further, and each part gets its attractors. In a forced model it holds
/// them all.
std::vector<Region> find_regions(const Problem& problem, const Family& family,
                                 const std::vector<SurveyLine>& lines, const std::vector<Branch>& curves,
                                 Notes& notes, const Overlay* overlay = nullptr);

}  // namespace hopfline::detail
