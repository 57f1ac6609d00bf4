#pragma once

#include <vector>

#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

/// A forced problem with its equations averaged over the period. Its equilibria are where responses are
/// sought, and they tell the sizes of the states.
class Averaged {
 public:
  /// At these values of all parameters.
  Averaged(const Problem& forced, const std::vector<double>& parameters);

  const ModelData model;
  const Problem problem;
};

}  // namespace hopfline::detail
