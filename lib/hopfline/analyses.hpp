#pragma once

#include "hopfline/model.hpp"
#include "hopfline/options.hpp"
#include "hopfline/results.hpp"

// Each function throws InputError for a mistake in its arguments. A numerical failure leaves `complete`
// false, its cause in `warnings`, and what was computed in the result.
namespace hopfline {

/// The equilibrium near the start values and its rightmost characteristic roots.
[[nodiscard]] RootsResult roots(const Model& model, const Options& options = {});

/// The equilibria in the box, each with its stability.
[[nodiscard]] EquilibriaResult equilibria(const Model& model, const Options& options = {});

/// The equilibrium's branch, with its Hopf points, folds, branch points and stable intervals.
[[nodiscard]] Diagram branch(const Model& model, const Range& varied, const Options& options = {});

/// The Hopf, fold and branch-point curves of the equilibrium's family, and the regions between them.
[[nodiscard]] Diagram curves(const Model& model, const Range& first, const Range& second,
                             const Options& options = {});

/// `branch`, and the periodic orbits born at its Hopf points.
[[nodiscard]] Diagram orbits(const Model& model, const Range& varied, const Options& options = {});

/// All equilibria and orbits in the box, their bifurcations, and the intervals between those with their
/// attractors.
[[nodiscard]] Diagram atlas(const Model& model, const Range& varied, const Options& options = {});

/// The curves of all those bifurcations, and the regions between them with their attractors.
[[nodiscard]] Diagram atlas(const Model& model, const Range& first, const Range& second,
                            const Options& options = {});

/// The trajectory up to `options.until`, or else up to the model's `@ total`.
[[nodiscard]] Trajectory simulate(const Model& model, const Options& options = {});

/// Long-run extrema and the largest Lyapunov exponent at evenly spaced values of a parameter.
[[nodiscard]] SweepResult sweep(const Model& model, const Range& varied, const Options& options = {});

}  // namespace hopfline
