#pragma once

#include <any>
#include <array>
#include <optional>
#include <vector>

#include "hopfline/continuation/defining_system.hpp"
#include "hopfline/problem/notes.hpp"

namespace hopfline::detail {

/// A tight fit tells two close curves apart, but may now and then fail a point of the curve itself.
enum class Fit { loose, tight };

/// A special point, with what is needed to start other curves from it.
struct Finding {
  SpecialPoint special;
  Node node{};
  std::vector<double> frequencies{};  ///< Of the critical roots or multipliers, the highest first.
  Vector other_tangent{};             ///< At a branch point.
  std::any hints{};                   ///< What speeds up a start here. Only the curve's own family reads it.
};

/// A point on or near a curve that may not have been traced yet, in the unknowns of that kind's defining
/// system.
struct Seed {
  BranchKind kind = BranchKind::equilibria;
  Vector u;
  std::any hints{};
  Index held = 0;               ///< The unknown to try first to hold while it is corrected.
  Vector crossing{};            ///< The tangent of the curve on which it was found, if that is known.
  std::optional<Index> line{};  ///< If that curve is a line, the parameter that changes along it.
  int multiplicity = 1;
  Fit fit = Fit::loose;       ///< How closely a known curve must pass to make it needless.
  bool is_tentative = false;  ///< If no curve is found from it, nothing is amiss.
};

/// A place at which the equations have a pole in the parameters, while the solution stays finite.
struct Pole {
  Vector parameters;
  Vector last;  ///< The unknowns at the last point before it.
};

/// A traced curve of any kind.
struct Curve {
  Branch branch;
  std::vector<Node> nodes{};  ///< As by `CurveKind::kept_node`.
  std::vector<Finding> findings{};
  /// At each end, the special point that the curve approaches but cannot reach, as seen from its last node.
  std::array<std::optional<Finding>, 2> limits{};
  std::vector<Pole> poles{};
  std::optional<Index> moving{};  ///< For a line, the one parameter that changes along it.
  Notes notes{};
  bool has_neutral_root = false;  ///< Somewhere a root stays on the axis.

  /// Puts in front the half that was traced the other way from the same first point.
  void prepend_reversed(Curve other);
  /// Whether u lies on the curve, to within the accuracy of its interpolant.
  [[nodiscard]] bool passes_through(const Vector& u, const Scaling& scaling, Fit fit = Fit::loose) const;
  [[nodiscard]] bool has_end(End end) const { return branch.ends[0] == end || branch.ends[1] == end; }
};

std::size_t count_points(const std::vector<Curve>& curves);

}  // namespace hopfline::detail
