#pragma once

#include <vector>

#include "hopfline/report/figures/figure.hpp"

namespace hopfline::detail {

/// A smooth curve through computed points, as one path from each point to the next. `extent` is the size of
/// the figure in each coordinate.
///
/// Each coordinate is a monotone cubic in the chord length, as in PCHIP. So the curve turns only at computed
/// points, keeps its cusps, and shows no value beyond those of two neighbours.
std::vector<Path> smooth_pieces(const Path& points, PlanePoint extent);

}  // namespace hopfline::detail
