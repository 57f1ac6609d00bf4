// Curves of folds.
#include "hopfline/branches/zero_root_kind.hpp"

namespace hopfline::detail {
namespace {

/// u = (x, p, q).
class FoldSystem : public CriticalSystem {
 public:
  FoldSystem(SteadyState& state, const FamilyScale& scale) : CriticalSystem(state, scale, 0) {}

 private:
  void conditions(ConstVectorView u, VectorView values) override { values[0] = evaluate(u).real(); }

  void differentiate(ConstVectorView u, const Scaling& /*scaling*/, BorderedSolver& solver) override {
    evaluate(u);
    solver.rows().row(0) = state_.eigen_gradient(0, left(), right()).real();
  }
};

std::vector<Seed> fold_seeds(const SteadySettings& settings, const Curve& curve, const Finding& finding) {
  if (!starts_zero_root_curve(settings, BranchKind::fold, curve, finding)) return {};
  return {seed_at(settings.problem, BranchKind::fold, curve, finding, {})};
}

Curve trace_fold_curve(const SteadySettings& settings, const Seed& seed) {
  SteadyEquations equations(settings.problem, [&](SteadyState& state) {
    return std::make_unique<FoldSystem>(state, settings.scale);
  });
  return trace_from_seed(settings.problem, equations, seed, [&](const Node& start) {
    return follow_zero_root(settings, equations, BranchKind::fold, start, seed.hints);
  });
}

}  // namespace

extern const CriticalCurve fold_curves = {BranchKind::fold, 0, fold_seeds, trace_fold_curve};

}  // namespace hopfline::detail
