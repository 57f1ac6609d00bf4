#pragma once

#include <cstdint>

namespace hopfline::detail {

/// The limits on the work for an atlas in two parameters, in the units of `work_done`.
namespace budget {

/// About a second on one core.
inline constexpr std::int64_t second = 1'000'000'000;

inline constexpr std::int64_t all = 10 * second;  ///< For lines and curves. After this, none is started.
inline constexpr std::int64_t first_curves = 3 * second;  ///< Before the map has shown which it lacks.
/// Beyond `all`, for the lines without which the atlas would not be reconciled.
inline constexpr std::int64_t reserve = 5 * second;
inline constexpr std::int64_t soft_edges =
    3 * second;  ///< For lines, if more would only sharpen an edge that has no curve.
inline constexpr std::int64_t unstable_curves = 2 * second;  ///< For curves that bound no attractor.
inline constexpr std::int64_t junctions = second;  ///< For the orbits round the special points of equilibria.
inline constexpr std::int64_t one_curve = 3 * second / 2;  ///< In each direction.
inline constexpr std::int64_t unstable_stretch =
    second / 3;  ///< Of a curve, since it last bounded an attractor.

}  // namespace budget

}  // namespace hopfline::detail
