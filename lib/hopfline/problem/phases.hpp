#pragma once

#include <vector>

#include "hopfline/expression/evaluator.hpp"
#include "hopfline/numerics/types.hpp"

namespace hopfline::detail {

/// A state in which the equations are periodic.
struct Phase {
  Index state = 0;
  double period = 0;
};

/// Those with a period of 2π or 1, tried on histories round `start`, in models of up to 100 states.
std::vector<Phase> find_phases(Evaluator equations, const Vector& start);

}  // namespace hopfline::detail
