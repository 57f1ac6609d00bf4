#pragma once

#include <vector>

#include "hopfline/expression/evaluator.hpp"
#include "hopfline/numerics/types.hpp"
#include "hopfline/results.hpp"

namespace hopfline::detail {

/// An unknown in which the equations repeat.
struct Period {
  Index index = 0;
  double length = 0;
};

/// u, moved by whole periods towards `target`.
Vector nearest_copy(Vector u, ConstVectorView target, const std::vector<Period>& periods);

/// What moves the phases of `orbit` by whole periods towards those of `target`.
Vector turns_towards(const Orbit& orbit, const Orbit& target, const std::vector<Period>& periods);

/// The states with a period of 2π or 1, tried on histories round `start`, in models of up to 100 states.
std::vector<Period> find_phases(Evaluator equations, const Vector& start);

}  // namespace hopfline::detail
