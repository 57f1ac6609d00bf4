#pragma once

#include <vector>

#include "hopfline/expression/evaluator.hpp"

namespace hopfline::detail {

/// The steps and kinks below `roots` that depend on the time and on no state.
std::vector<NodeId> switches_in_time(Graph& graph, std::span<const NodeId> roots);

/// The phases, ascending in [0, 1), at which a switch of a periodic tape changes its side. Its fastest part
/// goes through so many `cycles` in the period. Throws TooLarge.
std::vector<double> find_jumps(Evaluator& switches, double period, int cycles);

/// In [0, 1). One that is short of a whole period only by rounding is 0.
double reduced_phase(double phase);

}  // namespace hopfline::detail
