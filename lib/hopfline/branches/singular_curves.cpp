#include "hopfline/branches/singular_curves.hpp"

#include <algorithm>

namespace hopfline::detail {
namespace {

// Small enough to put the curve within `same_point` of the true one, and large enough to leave the ratios
// half their digits.
constexpr double remnant = 10 * accuracy::half_digits;

/// Equilibria with one state held. The last unknown stays 0, and gives u the size of any branch-point
/// curve's.
class HeldStateSystem : public SteadySystem {
 public:
  HeldStateSystem(SteadyState& state, const FamilyScale& scale, Index held, double value)
      : SteadySystem(state, scale, 1), held_(held), value_(value) {}

 private:
  void conditions(ConstVectorView u, VectorView values) override {
    values << u[held_] - value_, u[u.size() - 1];
  }

  void differentiate(ConstVectorView u, const Scaling& /*scaling*/, BorderedSolver& solver) override {
    solver.rows()(0, held_) = 1;
    solver.rows()(1, u.size() - 1) = 1;
  }

  Index held_;
  double value_;
};

/// Equilibria with a given real root, in the same unknowns.
class HeldRootSystem : public CriticalSystem {
 public:
  HeldRootSystem(SteadyState& state, const FamilyScale& scale, double root)
      : CriticalSystem(state, scale, 1), root_(root) {}

  [[nodiscard]] Complex critical_root(ConstVectorView /*u*/) const override { return root_; }

 private:
  void conditions(ConstVectorView u, VectorView values) override {
    values << evaluate(u).real(), u[u.size() - 1];
  }

  void differentiate(ConstVectorView u, const Scaling& /*scaling*/, BorderedSolver& solver) override {
    evaluate(u);
    solver.rows().row(0).head(u.size() - 1) = state_.eigen_gradient(root_, left(), right()).real();
    solver.rows()(1, u.size() - 1) = 1;
  }

  double root_;
};

/// Roots that cross along it belong to the Hopf curves that meet it, which list those points.
class PlainKind : public SteadyKind {
 public:
  PlainKind(const SteadySettings& settings, SteadyEquations& equations, double root)
      : SteadyKind(settings, equations, BranchKind::branch_point, 1), root_(root) {}

 private:
  [[nodiscard]] std::optional<Complex> critical_root(const Vector& /*u*/) const override { return root_; }
  bool find_events(const Step& /*step*/, const Passage& /*passage*/, Events& /*events*/) override {
    return true;
  }

  double root_;
};

/// From a guess, which is corrected with the unknown `held` fixed.
std::optional<Curve> trace_plainly(const SteadySettings& settings, SteadyEquations::Maker maker, Node guess,
                                   Index held, double root) {
  SteadyEquations equations(settings.problem, std::move(maker));
  equations.corrector.rescale(guess.u);
  equations.system->adapt(guess);
  const std::optional<Node> start = equations.node_through(guess.u, held);
  if (!start) return std::nullopt;
  return PlainKind(settings, equations, root).trace(*start, {});
}

/// Moves a point at which the root is `root` to where it is zero, by the way to where it is twice as far.
/// False if that fails.
bool extrapolate(const SteadySettings& settings, SteadyState& state, double root, Point& point) {
  const Index n = state.states();
  Node node{Vector::Zero(n + 3), {}};
  std::copy(point.state.begin(), point.state.end(), node.u.begin());
  node.u.segment<2>(n) << point.parameters[0], point.parameters[1];
  HeldRootSystem system(state, settings.scale, 2 * root);
  Corrector corrector(system);
  corrector.rescale(node.u);
  system.adapt(node);
  Vector shift;
  for (Index k = 0; k < 2; ++k) {
    const double value = point.parameters[k];
    const Range& range = settings.problem.varied[k];
    Vector further = node.u;
    if (!corrector.pin(further, n + k, value)) continue;
    const bool must_stay = value == range.low || value == range.high ||
                           std::count(settings.marks[k].begin(), settings.marks[k].end(), value) > 0;
    if (must_stay || shift.size() == 0 ||
        corrector.scaling().norm(node.u - further) < corrector.scaling().norm(shift))
      shift = node.u - further;
    if (must_stay) break;
  }
  if (shift.size() == 0) return false;
  for (Index i = 0; i < n + 2; ++i) (i < n ? point.state[i] : point.parameters[i - n]) += shift[i];
  return true;
}

std::optional<Curve> trace_singular_extinction(const SteadySettings& settings, const Seed& seed) {
  const Index n = settings.problem.states();
  const Vector& sizes = settings.scale.states;
  Index dying = 0;
  const auto speeds = seed.crossing.head(n).cwiseAbs().cwiseQuotient(sizes).array();
  if (!((seed.u.head(n).array() == 0).select(speeds, 0).maxCoeff(&dying) > 0)) return std::nullopt;

  Node node{seed.u, {}};
  node.u.head(n + 2) += remnant * sizes[dying] / seed.crossing[dying] * seed.crossing;
  const auto system = [&](SteadyState& state) {
    return std::make_unique<HeldStateSystem>(state, settings.scale, dying, node.u[dying]);
  };
  std::optional<Curve> curve = trace_plainly(settings, system, node, seed.held, 0);
  if (!curve) return std::nullopt;
  curve->notes.warn(
      "an equilibrium dies out at a 0/0; that curve is followed where the dying state is 1e-7 of its usual "
      "size");
  return curve;
}

std::optional<Curve> trace_multiple_branch_points(const SteadySettings& settings, SteadyState& state,
                                                  const Seed& seed) {
  // As a fraction of the window. Extrapolation leaves an error of its square.
  constexpr double offset = 10 * accuracy::same_point;
  const Index n = state.states();
  const Index moving = 2 * n + 1 - seed.held;
  const Vector across = seed.crossing * (settings.problem.width(moving - n) / seed.crossing[moving]);
  Linearization drift;
  state.move_to(seed.u.data());
  state.drift(across, drift);
  const std::optional<RefinedRoot> zero = RootRefiner(state.matrix()).refine(0, &drift);
  const double velocity = zero ? zero->velocity.real() : 0;
  if (!std::isnormal(velocity)) return std::nullopt;

  const double root = -offset * std::abs(velocity);
  Node node{seed.u, {}};
  node.u.head(n + 2) += root / velocity * across;
  if (settings.problem.distance_to_edge(parameters_of(settings.problem.tape, node.u)) < 0)
    return std::nullopt;
  const auto system = [&](SteadyState& model) {
    return std::make_unique<HeldRootSystem>(model, settings.scale, root);
  };
  std::optional<Curve> curve = trace_plainly(settings, system, node, seed.held, root);
  if (!curve) return std::nullopt;
  bool is_exact = true;
  for (Point& point : curve->branch.points) is_exact = extrapolate(settings, state, root, point) && is_exact;
  for (Finding& mark : curve->findings)
    is_exact = extrapolate(settings, state, root, mark.special.point) && is_exact;
  if (!is_exact)
    curve->notes.warn("some points on a curve of multiple branch points are good to only 1e-5 of the window");
  return curve;
}

}  // namespace

std::optional<Curve> trace_singular_branch_points(const SteadySettings& settings, const Seed& seed) {
  if (!seed.line || seed.crossing.size() == 0) return std::nullopt;
  const Problem& problem = settings.problem;
  SteadyState state(problem.tape, problem.layout, problem.parameters);
  Seed extinct = seed;
  extinct.u = without_traces(seed.u, settings.scale, accuracy::same_point);
  if (!state.move_to(extinct.u.data())) return trace_singular_extinction(settings, extinct);
  return seed.multiplicity > 1 ? trace_multiple_branch_points(settings, state, seed) : std::nullopt;
}

}  // namespace hopfline::detail
