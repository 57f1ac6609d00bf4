#include "hopfline/branches/line.hpp"

#include <algorithm>

#include "hopfline/branches/line_kind.hpp"
#include "hopfline/equilibria/search.hpp"

namespace hopfline::detail {
namespace {

// Far enough from a singular point for Newton's method to keep to one branch, and too near to pass another
// point.
constexpr double sidestep = 10 * accuracy::resolution;

/// The equations of the line through u along one parameter.
struct LineEquations : SteadyEquations {
  LineEquations(const SteadySettings& settings, const Vector& u, Index moving)
      : SteadyEquations(settings.problem, line_through(settings, u, moving)) {
    corrector.rescale(u);
  }

  /// A point a little way from u along `direction` or against it, within the box and the range.
  std::optional<Node> step_aside(const Problem& problem, const Vector& u, const Vector& direction) {
    for (const double length : {sidestep, -sidestep, sidestep / 100, -sidestep / 100}) {
      const Vector guess = u + length / corrector.scaling().norm(direction) * direction;
      Vector moved = guess;
      if (!corrector.correct(moved, direction) ||
          corrector.scaling().norm(moved - guess) > 10 * std::abs(length))
        continue;
      if (Box{problem.box_low, problem.box_high}.contains(moved) &&
          problem.distance_to_edge(parameters_of(problem.tape, moved)) >= 0)
        return Node{moved, corrector.tangent(direction)};
    }
    return std::nullopt;
  }

  /// At a fold or a branch point the tangent is not determined by the parameter, so a line starts beside one.
  std::optional<Node> first_node(const SteadySettings& settings, const Vector& u, Index index) {
    if (is_singular_point(state, settings.scale, u)) {
      Vector null = Vector::Zero(u.size());
      null.head(state.states()) = RootRefiner(state.matrix()).null_vectors(0).q.real();
      for (const Vector& direction : {Vector(Vector::Unit(u.size(), index)), null}) {
        if (std::optional<Node> beside = step_aside(settings.problem, u, direction)) return beside;
      }
    }
    return node_through(u, index);
  }
};

}  // namespace

SteadyEquations::Maker line_through(const SteadySettings& settings, const Vector& u, Index moving) {
  return [&scale = settings.scale, origin = Vector(parameters_of(settings.problem.tape, u)),
          moving](SteadyState& model) {
    return std::make_unique<LineSystem>(model, scale, origin, Vector::Unit(origin.size(), moving), moving);
  };
}

bool is_singular_point(SteadyState& state, const FamilyScale& scale, const Vector& u) {
  return EquilibriumSolver(state).is_singular(u, scale.sizes(u));
}

Curve trace_line(const SteadySettings& settings, const Node& through, Index moving, const std::any& hints) {
  const Problem& problem = settings.problem;
  LineEquations line(settings, through.u, moving);
  const std::optional<Node> start =
      through.tangent.size() > 0 ? through : line.first_node(settings, through.u, problem.states() + moving);
  if (!start)
    return failed_curve(problem, parameters_of(problem.tape, through.u), line.system->last_failure());
  return follow_line(settings, line, *start, moving, hints);
}

Vector predict_shifted(const SteadySettings& settings, const Vector& u, Index parameter, double change) {
  const Index index = settings.problem.states() + parameter;
  LineEquations line(settings, u, parameter);
  const std::optional<Node> node =
      is_singular_point(line.state, settings.scale, u) ? std::nullopt : line.node_through(u, index);
  if (!node) return u + change * Vector::Unit(u.size(), index);
  return u + change / node->tangent[index] * node->tangent;
}

std::optional<Node> step_onto_other_branch(const SteadySettings& settings, const Finding& branch_point,
                                           Index moving) {
  if (branch_point.other_tangent.size() == 0) return std::nullopt;
  return LineEquations(settings, branch_point.node.u, moving)
      .step_aside(settings.problem, branch_point.node.u, branch_point.other_tangent);
}

std::optional<Node> step_over_pole(const SteadySettings& settings, const Pole& pole, Index moving) {
  const Problem& problem = settings.problem;
  const Index index = problem.states() + moving;
  const Range& range = problem.varied[moving];
  const double place = pole.parameters[moving];
  // Beyond the crossings that crowd towards the pole.
  const double offset =
      std::copysign(2 * accuracy::visible * problem.width(moving), place - pole.last[index]);
  Vector u = pole.last;
  u[index] = std::clamp(place + offset, range.low, range.high);
  if (std::abs(u[index] - place) < edge_margin * problem.width(moving)) return std::nullopt;
  LineEquations line(settings, u, moving);
  std::optional<Node> node = line.node_through(u, index);
  const bool is_valid =
      node && line.system->margin(node->u) >= 0 && Box{problem.box_low, problem.box_high}.contains(node->u);
  return is_valid ? node : std::nullopt;
}

}  // namespace hopfline::detail
