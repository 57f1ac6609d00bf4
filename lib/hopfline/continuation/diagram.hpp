#pragma once

#include <functional>
#include <string>
#include <vector>

#include "hopfline/continuation/curve.hpp"
#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

/// Runs an analysis. If it fails, the diagram holds what it had added, and the cause.
Diagram make_diagram(const Model& model, const std::vector<Range>& ranges, const Options& options,
                     const std::string& command,
                     const std::function<void(const Problem&, Diagram&, Notes&)>& fill);

/// Whether two special points are one, reached twice. `state_sizes` are typical of the states.
bool coincide(const Problem& problem, const Vector& state_sizes, const SpecialPoint& a,
              const SpecialPoint& b);

/// The same for two orbits, to the accuracy of a branch point.
bool is_same_orbit(const Problem& problem, const Vector& state_sizes, const Point& a, const Point& b);

/// Adds the curves' branches, notes and special points, each of the last once.
void add_curves(const Problem& problem, const Vector& state_sizes, std::vector<Curve> curves,
                Diagram& diagram, Notes& notes);

/// Fills in `stable` from the branches.
void find_stable_intervals(Diagram& diagram);

/// Calls `trace` with the longest change allowed in a parameter, as a fraction of its range, and again with a
/// smaller one until the number of points that it returns reaches `min_points`.
void with_enough_points(const Problem& problem, double fraction,
                        const std::function<std::size_t(double)>& trace);

}  // namespace hopfline::detail
