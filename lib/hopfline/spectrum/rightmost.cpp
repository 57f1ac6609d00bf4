#include "hopfline/spectrum/rightmost.hpp"

#include <algorithm>

namespace hopfline::detail {
namespace {

// Limits on the roots' frequency bound times the delay: for further stable roots, and for the first one.
constexpr double easy_reach = 50;
constexpr double longest_reach = 1e4;

}  // namespace

Spectrum rightmost_roots(CharacteristicMatrix& matrix, int wanted, double deepest) {
  SpectrumSolver solver(matrix);
  const double delay = matrix.longest_delay();
  const bool is_large = matrix.size() > SpectrumSolver::small_model;
  double depth = solver.uncrowded_depth(solver.natural_depth(matrix.rate()));
  Spectrum spectrum = solver.solve(-depth, -0.8 * depth);
  for (int round = 0; round < 60; ++round) {
    const int found = spectrum.count_right_of(spectrum.edge);
    const int stable = found - spectrum.unstable();
    const bool has_every_mode = found >= matrix.size() && depth > 2 * matrix.rate();
    if (!spectrum.confirmed || stable >= wanted || has_every_mode || (stable > 0 && is_large)) break;
    depth += std::min(depth, 0.5 / delay);
    if (depth > deepest || matrix.bounds(-depth).height * delay > (stable > 0 ? easy_reach : longest_reach))
      break;
    if (is_large) depth = solver.depth_before_crowd(-spectrum.edge, found, depth);
    const double leeway = 0.1 * std::min(depth, 1 / delay);
    spectrum = is_large ? solver.solve(-depth - 10 * accuracy::resolution * leeway, -depth)
                        : solver.solve(-depth, -depth + leeway);
  }
  return spectrum;
}

Spectrum roots_right_of(CharacteristicMatrix& matrix, double line) {
  SpectrumSolver solver(matrix);
  const double left = std::min(line, 0.0);  // The unstable count needs all of the right half-plane.
  const double slack = 0.2 * solver.uncrowded_depth(solver.natural_depth(matrix.rate())) +
                       accuracy::same_point * std::abs(left);
  return solver.solve(left - slack, left - 0.2 * slack);
}

}  // namespace hopfline::detail
