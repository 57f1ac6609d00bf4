#include "hopfline/orbits/perturbations.hpp"

#include <algorithm>

#include "hopfline/spectrum/generator.hpp"

namespace hopfline::detail {
namespace {

/// Damping adds up with its sign, but a coupling that changes sign couples no less.
Linearization averaged(const Collocation& collocation, const Layout& layout) {
  Linearization mean = collocation.delays_and_masses();
  for (std::size_t k = 0; k < layout.entries.size(); ++k) {
    const auto values = collocation.coefficients.row(static_cast<Index>(k));
    Index largest = 0;
    values.cwiseAbs().maxCoeff(&largest);
    const JacobianEntry& entry = layout.entries[k];
    const bool is_damping = entry.row == entry.column && mean.delays[entry.lag] == 0;
    const double sum = is_damping ? values.sum() : std::copysign(values.cwiseAbs().sum(), values[largest]);
    mean.coefficients.push_back(sum / (collocation.period() * collocation.mesh().degree()));
  }
  for (const int entry : layout.feedforward) mean.coefficients[entry] = 0;
  return mean;
}

}  // namespace

Vector local_frequencies(const Collocation& collocation, double highest) {
  const Mesh& mesh = collocation.mesh();
  const Layout& layout = collocation.coordinates()->layout;
  CharacteristicMatrix matrix(layout);
  Linearization local = collocation.delays_and_masses();
  local.coefficients.resize(layout.entries.size());
  Vector frequencies(mesh.intervals());
  for (int interval = 0; interval < mesh.intervals(); ++interval) {
    for (std::size_t k = 0; k < layout.entries.size(); ++k) {
      const auto values = collocation.coefficients.row(static_cast<Index>(k))
                              .segment(static_cast<Index>(interval) * mesh.degree(), mesh.degree());
      const JacobianEntry& entry = layout.entries[k];
      Index largest = 0;
      values.cwiseAbs().maxCoeff(&largest);
      const bool is_damping = entry.row == entry.column && entry.lag == 0;
      local.coefficients[k] =
          (is_damping ? values.maxCoeff() : values[largest]) / (collocation.period() * mesh.width(interval));
    }
    for (const int entry : layout.feedforward) local.coefficients[entry] = 0;
    matrix.assign(local);
    frequencies[interval] =
        std::min(highest, matrix.bounds(-std::min(highest, 1 / matrix.longest_delay())).height);
  }
  return frequencies;
}

PerturbationFrequencies perturbation_frequencies(const Collocation& collocation, double resolved) {
  const Layout& layout = collocation.coordinates()->layout;
  CharacteristicMatrix matrix(layout);
  matrix.assign(averaged(collocation, layout));
  return perturbation_frequencies(matrix, collocation.period(), resolved);
}

PerturbationFrequencies perturbation_frequencies(const CharacteristicMatrix& matrix, double period,
                                                 double resolved) {
  constexpr double longest_search = 2000;
  const double listed_line = 2 * std::log(least_resolved_multiplier(period, matrix.longest_delay())) / period;
  const double critical_line = 0.05 * listed_line;
  // If a mode that lasts for many delays is not resolved, interpolation can even make it seem to grow.
  const double delay = matrix.longest_delay();
  const double line = delay > 0 ? std::min(listed_line, -0.15 / delay) : listed_line;
  const double bound = matrix.bounds(line).height;
  const std::optional<std::vector<Complex>> roots =
      bound > resolved && bound * delay < longest_search ? collocated_roots(matrix, line, 0) : std::nullopt;
  if (!roots) return {matrix.bounds(listed_line).height, matrix.bounds(critical_line).height};
  PerturbationFrequencies highest;
  for (const Complex root : *roots) {
    const bool echoes = root.real() > line && root.imag() * delay > 1;
    if (root.real() > listed_line || echoes) highest.listed = std::max(highest.listed, root.imag());
    if (root.real() > critical_line) highest.critical = std::max(highest.critical, root.imag());
  }
  return highest;
}

}  // namespace hopfline::detail
