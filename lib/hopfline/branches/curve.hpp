#pragma once

#include <optional>
#include <vector>

#include "hopfline/continuation/defining_system.hpp"
#include "hopfline/problem/problem.hpp"
#include "hopfline/spectrum/refinement.hpp"

namespace hopfline::detail {

/// The roots near some point, from which those at a neighbouring one are found without an eigensolve.
struct RootHints {
  std::vector<RefinedRoot> roots;
  double depth = infinity;  ///< How far left of the axis a large model may look.
};

/// A special point, with what is needed to start other curves from it.
struct Finding {
  SpecialPoint special;
  Node node{};
  std::vector<double> frequencies{};
  Vector other_tangent{};  ///< At a branch point.
  std::optional<RootHints> hints{};
};

/// A traced curve of any kind.
struct Curve {
  /// A tight fit tells two close curves apart, but may now and then fail a point of the curve itself.
  enum class Fit { loose, tight };

  Branch branch;
  std::vector<Node> nodes;
  std::vector<Finding> findings;
  Notes notes;

  /// Puts in front the half that was traced the other way from the same first point.
  void prepend_reversed(Curve other);
  /// Whether u lies on the curve, to within the accuracy of its interpolant.
  [[nodiscard]] bool passes_through(const Vector& u, const Scaling& scaling, Fit fit = Fit::loose) const;
};

std::size_t count_points(const std::vector<Curve>& curves);

/// Whether two special points are one, reached twice. `state_sizes` are typical of the states.
bool coincide(const Problem& problem, const Vector& state_sizes, const SpecialPoint& a,
              const SpecialPoint& b);

/// Adds the curves' branches, notes and special points, each of the last once.
void add_curves(const Problem& problem, const Vector& state_sizes, std::vector<Curve> curves,
                Diagram& diagram);

/// Runs an analysis of an autonomous model. If it fails, the diagram holds what it had added, and the cause.
Diagram make_diagram(const Problem& problem, std::string command,
                     void (*analyse)(const Problem&, Diagram&, Notes&));

/// The note for an end that leaves a curve unfinished or that the user should know of.
void note_end(const Problem& problem, End end, const double* parameters, const std::string& cause,
              Notes& notes);

/// Calls `trace` with the longest change allowed in a parameter, as a fraction of its range, and again with a
/// smaller one until the number of points that it returns reaches `min_points`.
void with_enough_points(const Problem& problem, double fraction,
                        const std::function<std::size_t(double)>& trace);

}  // namespace hopfline::detail
