#pragma once

#include <limits>

namespace hopfline::detail {

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();
inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// The accuracies against which Hopfline judges numbers.
///
/// Each is relative: to the size of a state, to the width of a parameter's range, or to a rate of the model.
/// So none depends on a unit. They follow from ε by how an error of that size grows in the task at hand.
namespace accuracy {

/// What some hundred operations leave of ε. A value this far below the terms that it came from is zero.
inline constexpr double rounding = 1e-13;

/// Of a point that is located on a curve, by secants or by interpolation from points good to `rounding`.
inline constexpr double located = 1e-11;

/// √ε. A Newton step of this size leaves an error of ε, and a double zero is known no better than this.
inline constexpr double half_digits = 1e-8;

/// A hundred times `half_digits`. Two results that differ by less are one, reached in two ways.
inline constexpr double same_point = 1e-6;

/// The fourth root of ε, which is how well a fourfold zero is known. Structure finer than this is flagged and
/// not resolved, and a guess this good converges in one Newton step to `half_digits`.
inline constexpr double resolution = 1e-4;

/// The least share of a whole that a figure shows.
inline constexpr double visible = 1e-2;

}  // namespace accuracy

}  // namespace hopfline::detail
