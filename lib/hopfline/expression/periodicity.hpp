#pragma once

#include <optional>
#include <span>
#include <vector>

#include "hopfline/expression/graph.hpp"

// What the form of some formulas says of their dependence on the time and on the states. Throughout,
// `parameters` must be generic in all that may be varied.
namespace hopfline::detail {

/// A function of the time that repeats.
struct Oscillation {
  NodeId period = Graph::zero;  ///< In the parameters.
  double value = 0;             ///< Of the period.
  Place place;
};

struct TimeDependence {
  std::vector<Oscillation> oscillations;  ///< One for each period, the longest first.
  std::optional<Place> aperiodic;         ///< Where t is used in another way.
};

/// The terms whose amplitude is zero count only if there are no others.
TimeDependence time_dependence(Graph& graph, std::span<const NodeId> roots,
                               std::span<const double> parameters);

/// Whether each is a sum of states, present or delayed, with coefficients and a remainder that hold none.
bool are_affine(Graph& graph, std::span<const NodeId> roots, std::span<const double> parameters);

/// Whether each of their terms has a state or a zero as a factor.
bool vanish_with_the_states(Graph& graph, std::span<const NodeId> roots, std::span<const double> parameters);

}  // namespace hopfline::detail
