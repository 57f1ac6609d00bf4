#pragma once

#include <vector>

#include "hopfline/branches/curve.hpp"
#include "hopfline/equilibria/start.hpp"

namespace hopfline::detail {

/// The pieces of the family of equilibria on one straight line across the window.
struct SurveyLine {
  Index moving = 0;  ///< The parameter that changes along it.
  double level = 0;  ///< The value of the other.
  bool is_grid = true;
  std::vector<Curve> pieces{};
};

/// Covers the start's family with lines, each with every crossing on it.
///
/// The lines along the first parameter are under 2% of the window apart, so that one meets any curve of that
/// extent. Wherever two lines meet, the equilibrium of one starts the other, which reaches every sheet.
std::vector<SurveyLine> survey(const Problem& problem, const Start& start);

/// The metric in which curves through u are compared, for u of any defining system.
Scaling chart_scaling(const FamilyScale& scale, const Vector& u, BranchKind kind);

}  // namespace hopfline::detail
