#pragma once

#include <vector>

#include "hopfline/orbits/births.hpp"

namespace hopfline::detail {

/// Where the orbits start.
struct Starts {
  std::vector<Birth> hopf_points{};
  std::vector<Birth> cycles{};
  double span = 0;  ///< How much of the range their orbits may be expected to cover.
  Vector state_sizes{};
};

/// Whether a forced orbit lies on one of these branches, as far as its states at t = 0 tell.
bool is_on_a_branch(const Problem& problem, const Birth& cycle, const std::vector<Curve>& curves);

/// Adds their branches, each once, and with `switch_branches` those that leave them.
void add_orbits(const Problem& problem, const Starts& starts, Diagram& diagram, Notes& notes);

/// `orbits`, for an autonomous model.
void add_branch_and_orbits(const Problem& problem, Diagram& diagram, Notes& notes);

}  // namespace hopfline::detail
