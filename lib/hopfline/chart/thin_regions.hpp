#pragma once

#include <vector>

#include "hopfline/chart/raster.hpp"
#include "hopfline/problem/notes.hpp"
#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

/// Whether stability is lost across the segment of a curve that ends at its point k.
inline bool bounds_stability(const Branch& curve, std::size_t k) {
  return curve.points[k - 1].unstable == 0 && curve.points[k].unstable == 0;
}

/// Warns where a curve bounds stability, but one of its sides is too thin to be among the regions.
///
/// The cells of `parts` index `regions`, of which those with no outline are not listed.
void note_thin_regions(const Problem& problem, const std::vector<const Branch*>& curves, const Raster& parts,
                       const std::vector<Region>& regions, Notes& notes);

}  // namespace hopfline::detail
