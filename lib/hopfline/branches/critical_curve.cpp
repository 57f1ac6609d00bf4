#include "hopfline/branches/critical_curve.hpp"

#include <algorithm>

namespace hopfline::detail {
namespace {

/// Whether a line has another crossing of the same type so near that a loose fit would take their curves for
/// one.
bool has_twin(const Problem& problem, const Curve& line, const Finding& finding) {
  // The loose fit allows 1% of a step of up to 0.1, to each side.
  constexpr double loose_gap = 0.2 * accuracy::visible;
  return std::any_of(line.findings.begin(), line.findings.end(), [&](const Finding& other) {
    const double gap = problem.distance(as_vector(other.special.point.parameters),
                                        as_vector(finding.special.point.parameters));
    return other.special.type == finding.special.type && gap > 10 * accuracy::half_digits && gap < loose_gap;
  });
}

/// Holds one unknown after another, until one is found that the curve crosses.
std::optional<Node> first_node(SteadyEquations& equations, const Seed& seed) {
  const Index n = equations.state.states();
  Node rough{seed.u, {}};
  equations.corrector.rescale(seed.u);
  equations.system->adapt(rough);
  for (const Index held : {seed.held, n + 1, n, seed.u.size() - 1, Index{0}}) {
    std::optional<Node> node = equations.node_through(seed.u, held);
    if (node &&
        std::abs(node->tangent[held]) * equations.corrector.scaling().weights[held] > accuracy::resolution)
      return node;
  }
  return std::nullopt;
}

}  // namespace

Seed seed_at(const Problem& problem, BranchKind kind, const Curve& curve, const Finding& finding,
             std::initializer_list<double> further) {
  const Index n = problem.states();
  Seed seed{.kind = kind,
            .u = Vector(n + 2 + std::ssize(further)),
            .held = n,
            .crossing = finding.node.tangent,
            .is_tentative = true};
  seed.u.head(n + 2) = finding.node.u.head(n + 2);
  std::copy(further.begin(), further.end(), seed.u.data() + n + 2);
  if (!curve.moving) return seed;
  seed.line = curve.moving;
  seed.hints = finding.hints;
  seed.held = n + 1 - *curve.moving;
  seed.multiplicity = finding.special.multiplicity;
  seed.fit = has_twin(problem, curve, finding) ? Fit::tight : Fit::loose;
  seed.is_tentative = problem.distance_to_edge(parameters_of(problem.tape, seed.u)) < edge_margin;
  return seed;
}

Curve trace_from_seed(const Problem& problem, SteadyEquations& equations, const Seed& seed,
                      const std::function<Curve(const Node&)>& follow) {
  const std::optional<Node> start = first_node(equations, seed);
  if (!start && !seed.is_tentative)
    return failed_curve(problem, parameters_of(problem.tape, seed.u),
                        "no curve could be started from the special point there");
  if (!start || problem.distance_to_edge(parameters_of(problem.tape, start->u)) < -accuracy::half_digits / 10)
    return {};
  return follow(*start);
}

}  // namespace hopfline::detail
