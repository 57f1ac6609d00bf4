#include "hopfline/chart/singular_extinction.hpp"

namespace hopfline::detail {
namespace {

constexpr double remnant = 1e-7;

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

/// Roots that cross along it belong to the Hopf curves that end on it, which list those points.
class HeldStateTracer : public Tracer {
 public:
  HeldStateTracer(const TraceSettings& settings, SteadyState& state, Corrector& corrector)
      : Tracer(settings, state, corrector, BranchKind::branch_point) {}

 private:
  [[nodiscard]] std::optional<Complex> critical_root(const Vector& /*u*/) const override { return 0; }
  bool find_events(const Step& /*step*/, const Passage& /*passage*/, Events& /*events*/) override {
    return true;
  }
};

}  // namespace

std::optional<Curve> trace_singular_extinction(const TraceSettings& settings, SteadyState& state,
                                               const Seed& seed) {
  const Index n = state.states();
  if (seed.line_tangent.size() == 0) return std::nullopt;
  const Vector& sizes = settings.scale.states;
  Index dying = 0;
  const auto speeds = seed.line_tangent.head(n).cwiseAbs().cwiseQuotient(sizes).array();
  if (!((seed.u.head(n).array() == 0).select(speeds, 0).maxCoeff(&dying) > 0)) return std::nullopt;

  Node node{seed.u, {}};
  node.u.head(n + 2) += remnant * sizes[dying] / seed.line_tangent[dying] * seed.line_tangent;
  HeldStateSystem system(state, settings.scale, dying, node.u[dying]);
  Corrector corrector(system);
  corrector.rescale(node.u);
  if (!corrector.pin(node.u, seed.held, node.u[seed.held])) return std::nullopt;
  node.tangent = corrector.tangent(Vector::Unit(node.u.size(), seed.held));
  Curve curve = HeldStateTracer(settings, state, corrector).trace(node, std::nullopt);
  curve.notes.warn(
      "an equilibrium dies out at a 0/0; that curve is followed where the dying state is 1e-7 of its usual "
      "size");
  return curve;
}

}  // namespace hopfline::detail
