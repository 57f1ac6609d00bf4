#pragma once

#include <span>
#include <string>
#include <vector>

#include "hopfline/expression/periodicity.hpp"
#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

/// Finds the period of a forced model's equations. Its functions throw InputError, which says why there is
/// none.
class PeriodFinder {
 public:
  /// Adds to `graph`, which is a copy of the model's.
  PeriodFinder(const Problem& problem, Graph& graph);

  /// The one that the file declares, or else the least that all oscillations in its formulas share.
  [[nodiscard]] NodeId period() const { return period_; }
  /// How often the fastest of them repeats in that.
  [[nodiscard]] int cycles() const { return cycles_; }
  /// Tries the period on the equations, given its value and their jumps at the generic parameters. Returns
  /// how often they repeat within one that was not declared, as sin(t)^2 or a sum over teeth does.
  [[nodiscard]] int confirm(double period, std::span<const double> jumps) const;

 private:
  /// The least multiple of the longest oscillation that the others divide, or 0.
  [[nodiscard]] int common_multiple() const;
  [[noreturn]] void explain_no_period() const;

  const Problem& problem_;
  Graph& graph_;
  std::vector<double> generic_;
  TimeDependence dependence_;
  NodeId period_ = Graph::zero;
  int cycles_ = 1;
};

}  // namespace hopfline::detail
