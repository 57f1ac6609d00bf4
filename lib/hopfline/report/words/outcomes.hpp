#pragma once

#include <string>
#include <vector>

#include "hopfline/results.hpp"

namespace hopfline::detail {

/// Whether the box keeps every state nonnegative.
bool are_populations(const Diagram& atlas);

/// "x alone", "coexistence or oscillation": what the model does in a region of an atlas.
std::string outcome_of(const Diagram& atlas, const Region& region);

/// The regions in which the model does the same.
struct Outcome {
  std::string words;
  double area = 0;
  std::vector<const Region*> regions{};  ///< The largest first.
};

/// The most common first.
std::vector<Outcome> outcomes_of(const Diagram& atlas);

}  // namespace hopfline::detail
