#pragma once

#include "hopfline/branches/steady_kind.hpp"

namespace hopfline::detail {

/// The equations of the line through u along which only the varied parameter `moving` changes.
SteadyEquations::Maker line_through(const SteadySettings& settings, const Vector& u, Index moving);

/// The branch of equilibria through a node as the varied parameter `moving` changes and any other stays, with
/// its Hopf points, folds and branch points. The tangent may be left empty.
Curve trace_line(const SteadySettings& settings, const Node& through, Index moving,
                 const std::any& hints = {});

/// A guess for the equilibrium u after a small change in a varied parameter. Near a branch point, u itself
/// may be closer to the other family.
Vector predict_shifted(const SteadySettings& settings, const Vector& u, Index parameter, double change);

/// A point on the other branch through a branch point, inside the box and the range, if there is one.
std::optional<Node> step_onto_other_branch(const SteadySettings& settings, const Finding& branch_point,
                                           Index moving);

/// The same equilibrium a little way beyond a pole of the coefficients, if it is there and inside the range.
std::optional<Node> step_over_pole(const SteadySettings& settings, const Pole& pole, Index moving);

/// Whether the equilibrium u is a fold or a branch point, through which the family may continue in several
/// ways.
bool is_singular_point(SteadyState& state, const FamilyScale& scale, const Vector& u);

}  // namespace hopfline::detail
