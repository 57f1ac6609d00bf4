#include "hopfline/branches/zero_root_kind.hpp"

#include <algorithm>

namespace hopfline::detail {
namespace {

class ZeroRootKind : public SteadyKind {
 public:
  ZeroRootKind(const SteadySettings& settings, SteadyEquations& equations, BranchKind kind)
      : SteadyKind(settings, equations, kind, kind == BranchKind::fold ? 0 : 1),
        system_(dynamic_cast<CriticalSystem&>(*equations.system)),
        is_fold_(kind == BranchKind::fold) {}

 private:
  [[nodiscard]] std::optional<Complex> critical_root(const Vector& /*u*/) const override { return 0; }

  /// Test functions from the null vectors, in units of the family's rate. The system keeps their signs
  /// continuous along the curve.
  struct Tests {
    double defectiveness;  ///< w Δ′(0) v, zero at a Bogdanov-Takens point.
    double quadratic;      ///< w f″(v, v), zero at a cusp.
    double unfolding;      ///< |w f_p|, zero at a branch point.
  };

  Tests tests_at(const Vector& u) {
    system_.evaluate(u);
    const Vector left = system_.left().real() / system_.left().real().cwiseProduct(scale_.states).norm();
    Vector right = Vector::Zero(n_ + 2);
    right.head(n_) = system_.right().real() / system_.right().real().cwiseQuotient(scale_.states).norm();
    Tests tests{0, state_.second_derivative(left, right).dot(right) / scale_.rate, 0};
    state_.matrix().move_to(0);
    tests.defectiveness =
        state_.matrix().form(1, left.cast<Complex>(), right.head(n_).cast<Complex>()).real();
    for (Index k = 0; k < 2; ++k)
      tests.unfolding += std::abs(state_.rate_along(left, k)) * scale_.parameters[k] / scale_.rate;
    // Symmetry makes it vanish along a whole curve of pitchforks.
    if (!is_fold_ && std::abs(tests.quadratic) < 10 * accuracy::located) tests.quadratic = 0;
    return tests;
  }

  TestFunction test_of(double Tests::*test) {
    return [this, test](double, const Vector& u) { return tests_at(u).*test; };
  }

  std::optional<Located> locate_zero(const Step& step, double Tests::*test, const Tests& start,
                                     const Tests& end) {
    return step.locate_singular(test_of(test), start.*test / (start.*test - end.*test));
  }

  std::optional<Event> double_zero(const Step& step, const Crossing& crossing, const Tests& start,
                                   const Tests& end) {
    const bool changes_sign = (start.defectiveness > 0) != (end.defectiveness > 0);
    const std::optional<Located> at = changes_sign ? locate_zero(step, &Tests::defectiveness, start, end)
                                                   : locate_crossing(step, crossing, true);
    if (!at) return std::nullopt;
    // The value at the point decides, in case a null vector has turned so far as to undo the change of sign.
    const double at_the_ends = std::abs(start.defectiveness) + std::abs(end.defectiveness);
    const bool defective =
        changes_sign || std::abs(tests_at(at->u).defectiveness) < accuracy::same_point * at_the_ends;
    Event event =
        make_event(defective ? SpecialType::bogdanov_takens : SpecialType::degenerate_branch_point, *at);
    event.change = crossing.change;
    event.finding.special.multiplicity = 2;
    if (defective) event.finding.special.coefficients = forms_.bogdanov_takens(at->u);
    return event;
  }

  bool find_events(const Step& step, const Passage& passage, Events& events) override {
    const Tests start = tests_at(step.from.u);
    const Tests end = tests_at(step.to.u);
    for (const Crossing& crossing : passage.crossings) {
      std::optional<Event> event =
          crossing.is_real() ? double_zero(step, crossing, start, end) : second_mode(step, crossing);
      if (!event) return false;
      events.push_back(std::move(*event));
    }
    return resolves_zeros(quadratic_, step, end.quadratic, test_of(&Tests::quadratic)) &&
           find_cusp(step, start, end, events);
  }

  bool find_cusp(const Step& step, const Tests& start, const Tests& end, Events& events) {
    const bool both_vanish = start.quadratic == 0 && end.quadratic == 0;
    if (start.quadratic * end.quadratic > 0 || both_vanish) return true;
    const std::optional<Located> at = locate_zero(step, &Tests::quadratic, start, end);
    if (!at) return false;
    // At a double zero the null vectors are not unique, and the sign of the test means nothing.
    const auto is_double_zero = [&](const Event& event) {
      return event.finding.special.multiplicity > 1 && std::abs(event.s - at->s) < 10 * accuracy::resolution;
    };
    if (std::any_of(events.begin(), events.end(), is_double_zero)) return true;
    const std::vector<Coefficient> coefficients = forms_.steady(at->u, true);
    // Where a rate vanishes on an edge, folds end on a whole line of equilibria.
    const bool is_on_line = problem.distance_to_edge(parameters(at->u)) < edge_margin &&
                            forms_.is_negligible(coefficients[1], at->u);
    const bool is_cusp = is_fold_ && !is_on_line &&
                         tests_at(at->u).unfolding > accuracy::resolution * (start.unfolding + end.unfolding);
    events.push_back(make_event(is_cusp ? SpecialType::cusp : SpecialType::degenerate_branch_point, *at));
    events.back().finding.special.coefficients = coefficients;
    return true;
  }

  std::optional<End> arrive(const Node& node, const Step* step, Curve& /*curve*/) override {
    quadratic_.arrive(tests_at(node.u).quadratic, step);
    // The last unknown of a curve of branch points is the imperfection that it needs in order to go on.
    if (!is_fold_ && std::abs(node.u[node.u.size() - 1]) > accuracy::half_digits) return End::failed;
    return std::nullopt;
  }

  CriticalSystem& system_;
  bool is_fold_;
  SignWatch quadratic_;
};

/// Whether the parameters move the zero root's equation at u, as at a fold but not at a branch point.
bool is_unfolded(const SteadySettings& settings, const Vector& u) {
  const Problem& problem = settings.problem;
  SteadyState state(problem.tape, problem.layout, problem.parameters);
  state.adopt_sizes(settings.scale.largest);
  state.move_to(u.data());
  const Vector left = RootRefiner(state.matrix()).null_vectors(0).p.real();
  double unfolding = 0;
  for (Index k = 0; k < 2; ++k) unfolding += std::abs(state.rate_along(left, k)) * problem.width(k);
  return unfolding >
         accuracy::resolution * settings.scale.rate * left.cwiseProduct(settings.scale.states).norm();
}

}  // namespace

Curve follow_zero_root(const SteadySettings& settings, SteadyEquations& equations, BranchKind kind,
                       const Node& start, const std::any& hints) {
  return ZeroRootKind(settings, equations, kind).trace(start, hints);
}

bool starts_zero_root_curve(const SteadySettings& settings, BranchKind kind, const Curve& curve,
                            const Finding& finding) {
  const bool is_fold = kind == BranchKind::fold;
  const SpecialType type = finding.special.type;
  if (curve.moving) return type == (is_fold ? SpecialType::fold : SpecialType::branch_point);
  const bool has_zero_root = type == SpecialType::zero_hopf || type == SpecialType::bogdanov_takens;
  return curve.branch.kind == BranchKind::hopf && has_zero_root &&
         is_unfolded(settings, finding.node.u) == is_fold;
}

}  // namespace hopfline::detail
