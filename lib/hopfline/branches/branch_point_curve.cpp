// Curves of branch points, such as those on which a species dies out.
#include "hopfline/branches/singular_curves.hpp"
#include "hopfline/branches/zero_root_kind.hpp"

namespace hopfline::detail {
namespace {

/// u = (x, p, q, β), with Moore's unfolding f + βb = 0, g = 0 and w f_d = 0 for a direction d across the
/// curve. β stays zero where the model's structure makes the branch point persist.
class BranchPointSystem : public CriticalSystem {
 public:
  BranchPointSystem(SteadyState& state, const FamilyScale& scale, Vector across)
      : CriticalSystem(state, scale, 1),
        across_(std::move(across)),
        range_solver_(state.layout().pattern, 1) {}

  bool residual(ConstVectorView u, VectorView residual) override {
    if (!CriticalSystem::residual(u, residual)) return false;
    residual.head(state_.states()) += u[u.size() - 1] * column_border().real();
    return true;
  }

  bool adapt(Node& node) override {
    if (node.tangent.size() > 0) {
      const Vector along =
          parameters_of(state_.evaluator().tape(), node.tangent).cwiseQuotient(scale_.parameters);
      if (along.norm() > 0)
        across_ << -along[1] / along.norm() * scale_.parameters[0],
            along[0] / along.norm() * scale_.parameters[1];
    }
    return CriticalSystem::adapt(node);
  }

 private:
  [[nodiscard]] Vector rate_across() const {
    Vector rate(state_.states());
    for (Index row = 0; row < rate.size(); ++row)
      rate[row] = across_[0] * state_.evaluator().sensitivity(0, row) +
                  across_[1] * state_.evaluator().sensitivity(1, row);
    return rate;
  }

  void conditions(ConstVectorView u, VectorView values) override {
    const double g = evaluate(u).real();
    values << g, left().real().dot(rate_across());
  }

  void differentiate(ConstVectorView u, const Scaling& scaling, BorderedSolver& solver) override {
    const Index n = state_.states();
    evaluate(u);
    solver.columns().col(2) = column_border().real();
    solver.rows().row(0).head(n + 2) = state_.eigen_gradient(0, left(), right()).real();

    // The second null vector of [f_x f_d] is (−y, d), with f_x y = f_d.
    range_solver_.columns() = column_border().real();
    range_solver_.rows().leftCols(n) = row_border().real().transpose();
    Vector sizes = scaling.sizes.head(n + 1);
    sizes[n] = 1;
    range_solver_.factor(state_.jacobian(), sizes);
    Vector null = Vector::Zero(n + 2);
    null.head(n) = -rate_across();
    range_solver_.solve(null.head(n + 1));
    null.tail(2) = across_;
    solver.rows().row(1).head(n + 2) = state_.second_derivative(left().real(), null);
  }

  Vector across_;
  BorderedSolver range_solver_;
};

std::vector<Seed> branch_point_seeds(const SteadySettings& settings, const Curve& curve,
                                     const Finding& finding) {
  if (!starts_zero_root_curve(settings, BranchKind::branch_point, curve, finding)) return {};
  return {seed_at(settings.problem, BranchKind::branch_point, curve, finding, {0})};
}

/// Along the line that found the seed, even if it is a side branch on which the parameter stands still there.
Vector direction_across(const Problem& problem, const Seed& seed) {
  if (!seed.line)
    return seed.crossing.size() > 0 ? Vector(parameters_of(problem.tape, seed.crossing)) : problem.widths();
  return problem.width(*seed.line) * Vector::Unit(2, *seed.line);
}

Curve trace_branch_point_curve(const SteadySettings& settings, const Seed& seed) {
  const Problem& problem = settings.problem;
  if (std::optional<Curve> curve = trace_singular_branch_points(settings, seed)) return std::move(*curve);
  SteadyEquations equations(problem, [&](SteadyState& state) {
    return std::make_unique<BranchPointSystem>(state, settings.scale, direction_across(problem, seed));
  });
  return trace_from_seed(problem, equations, seed, [&](const Node& start) {
    // A branch point that the model's structure does not preserve has no curve.
    if (std::abs(start.tangent[start.tangent.size() - 1]) > accuracy::same_point) return Curve{};
    return follow_zero_root(settings, equations, BranchKind::branch_point, start, seed.hints);
  });
}

}  // namespace

extern const CriticalCurve branch_point_curves = {BranchKind::branch_point, 0, branch_point_seeds,
                                                  trace_branch_point_curve};

}  // namespace hopfline::detail
