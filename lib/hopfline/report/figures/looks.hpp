#pragma once

#include <string>

#include "hopfline/report/figures/figure.hpp"

// How each kind of curve and of special point is drawn.
namespace hopfline::detail {

struct Look {
  std::string name;
  Style style;
};

Style marker_of(const SpecialPoint& special);

// Each is of the piece of a branch between two neighbours. A special point has the lower of the counts beside
// it.

Look look_of(BranchKind kind, const Point& a, const Point& b);
/// Only the boundary of the stable region is bold.
Look look_in_chart(BranchKind kind, const Point& a, const Point& b);
/// The same for the chart of a forced model.
Look look_under_forcing(BranchKind kind, const Point& a, const Point& b);
/// A curve is bold where an attractor changes across it.
Look look_in_atlas(BranchKind kind, const Point& a, const Point& b);

}  // namespace hopfline::detail
