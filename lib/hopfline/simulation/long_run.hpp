#pragma once

#include <optional>

#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

/// In maxima. A run with more distinct ones does not repeat.
inline constexpr std::size_t longest_cycle = 16;

/// Simulates past the transient, and returns the extrema and the largest Lyapunov exponent of what remains.
///
/// The time doubles, and the second half is kept, until the solution is steady, repeats, or has shown enough
/// maxima with no trend. `options.until` fixes the time instead. Nothing if interrupted. Throws
/// NumericalFailure.
std::optional<SweepPoint> long_run(const Problem& problem, const std::vector<double>& parameters);

/// The relative error that the options ask for, or `usual`. Throws InputError, also for a bad final time.
double checked_tolerance(const Options& options, double usual);

/// Whether a constant history at `start` never moves.
bool is_at_rest(const Problem& problem, const std::vector<double>& parameters, const Vector& start);

/// The sign of a run's Lyapunov exponent, or 0 if the run is too short to tell.
int growth_sign(const SweepPoint& point);

}  // namespace hopfline::detail
