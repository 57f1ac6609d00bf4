#include "hopfline/branches/critical_curves.hpp"

#include <memory>

#include "hopfline/branches/hopf_tracer.hpp"
#include "hopfline/branches/singular_curves.hpp"

namespace hopfline::detail {
namespace {

/// Follows a curve on which zero is a root, of folds or of branch points.
class ZeroRootTracer : public Tracer {
 public:
  ZeroRootTracer(const TraceSettings& settings, SteadyState& state, Corrector& corrector,
                 CriticalSystem& system, BranchKind kind)
      : Tracer(settings, state, corrector, kind), system_(system), is_fold_(kind == BranchKind::fold) {}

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
    const Vector& sizes = settings_.scale.states;
    const Vector left = system_.left().real() / system_.left().real().cwiseProduct(sizes).norm();
    Vector right = Vector::Zero(n_ + 2);
    right.head(n_) = system_.right().real() / system_.right().real().cwiseQuotient(sizes).norm();
    Tests tests{0, state_.second_derivative(left, right).dot(right) / settings_.scale.rate, 0};
    state_.matrix().move_to(0);
    tests.defectiveness =
        state_.matrix().form(1, left.cast<Complex>(), right.head(n_).cast<Complex>()).real();
    for (Index k = 0; k < 2; ++k) {
      tests.unfolding +=
          std::abs(state_.rate_along(left, k)) * settings_.scale.parameters[k] / settings_.scale.rate;
    }
    // Symmetry makes it vanish along a whole curve of pitchforks.
    if (!is_fold_ && std::abs(tests.quadratic) < 1e-10) tests.quadratic = 0;
    return tests;
  }

  std::optional<Located> locate_zero(const Step& step, double Tests::*test, double start, double end) {
    return step.locate_singular([&](double, const Vector& u) { return tests_at(u).*test; },
                                start / (start - end));
  }

  std::optional<Event> zero_hopf(const Step& step, const Crossing& crossing) {
    const std::optional<Located> at = locate_crossing(step, crossing, false);
    const std::optional<Complex> root = at ? roots_.root_at(at->u, crossing.path(at->s)) : std::nullopt;
    if (!at || !root) return std::nullopt;
    Event event = make_event(SpecialType::zero_hopf, *at);
    event.finding.special.multiplicity = std::max(crossing.multiplicity, roots_.critical_multiplicity());
    describe_two_modes(forms_at(at->u), root->imag(), 0, event.finding.special.multiplicity == 1,
                       event.finding);
    return event;
  }

  std::optional<Event> double_zero(const Step& step, const Crossing& crossing, const Tests& start,
                                   const Tests& end) {
    const bool defective = (start.defectiveness > 0) != (end.defectiveness > 0);
    const std::optional<Located> at =
        defective ? locate_zero(step, &Tests::defectiveness, start.defectiveness, end.defectiveness)
                  : locate_crossing(step, crossing, true);
    if (!at) return std::nullopt;
    Event event =
        make_event(defective ? SpecialType::bogdanov_takens : SpecialType::degenerate_branch_point, *at);
    event.finding.special.multiplicity = 2;
    if (defective) event.finding.special.coefficients = forms_at(at->u).bogdanov_takens();
    return event;
  }

  bool find_events(const Step& step, const Passage& passage, Events& events) override {
    const Tests start = tests_at(step.from.u);
    const Tests end = tests_at(step.to.u);
    for (const Crossing& crossing : passage.crossings) {
      std::optional<Event> event =
          crossing.is_real() ? double_zero(step, crossing, start, end) : zero_hopf(step, crossing);
      if (!event) return false;
      event->change = crossing.change;
      events.push_back(std::move(*event));
    }
    if (quadratic_.may_hide_zeros(end.quadratic, step.length())) return false;
    const bool both_vanish = start.quadratic == 0 && end.quadratic == 0;
    if (start.quadratic * end.quadratic > 0 || both_vanish) return true;
    const std::optional<Located> at = locate_zero(step, &Tests::quadratic, start.quadratic, end.quadratic);
    if (!at) return false;
    // At a double zero the null vectors are not unique, and the sign of the test means nothing.
    const auto is_double_zero = [&](const Event& event) {
      return event.finding.special.multiplicity > 1 && std::abs(event.s - at->s) < 1e-3;
    };
    if (std::any_of(events.begin(), events.end(), is_double_zero)) return true;
    const std::vector<Coefficient> coefficients = forms_at(at->u).steady(true);
    // Where a rate vanishes on an edge, folds end on a whole line of equilibria.
    const bool is_line =
        problem_.distance_to_edge(&at->u[n_]) < edge_margin && is_negligible(coefficients[1], at->u);
    const bool cusp =
        is_fold_ && !is_line && tests_at(at->u).unfolding > 1e-4 * (start.unfolding + end.unfolding);
    events.push_back(make_event(cusp ? SpecialType::cusp : SpecialType::degenerate_branch_point, *at));
    events.back().finding.special.coefficients = coefficients;
    return true;
  }

  std::optional<End> arrive(const Node& node, const Step* step) override {
    quadratic_.arrive(tests_at(node.u).quadratic,
                      step != nullptr ? std::optional(step->length()) : std::nullopt);
    if (!is_fold_ && std::abs(node.u[n_ + 2]) > 1e-8) return End::failed;
    return std::nullopt;
  }

  CriticalSystem& system_;
  bool is_fold_;
  SignWatch quadratic_;
};

std::unique_ptr<CriticalSystem> system_for(const Seed& seed, SteadyState& state, const FamilyScale& scale) {
  if (seed.kind == BranchKind::hopf) return std::make_unique<HopfSystem>(state, scale);
  if (seed.kind == BranchKind::fold) return std::make_unique<FoldSystem>(state, scale);
  return std::make_unique<BranchPointSystem>(state, scale, seed.across);
}

/// Holds one unknown after another, until one is found that the curve crosses.
std::optional<Node> first_node(const Problem& problem, Corrector& corrector, const Seed& seed) {
  const Index n = problem.states();
  for (const Index held : {seed.held, n + 1, n, seed.u.size() - 1, Index{0}}) {
    Node node{seed.u, {}};
    if (!corrector.pin(node.u, held, seed.u[held])) continue;
    node.tangent = corrector.tangent(Vector::Unit(node.u.size(), held));
    if (std::abs(node.tangent[held]) * corrector.scaling().weights[held] > 1e-4) return node;
  }
  return std::nullopt;
}

bool is_in_window(const Problem& problem, const Vector& u) {
  for (Index k = 0; k < 2; ++k) {
    const double offset = (u[problem.states() + k] - problem.varied[k].low) / problem.width(k);
    if (offset < -1e-9 || offset > 1 + 1e-9) return false;
  }
  return true;
}

}  // namespace

Curve trace_critical_curve(const TraceSettings& settings, const Seed& seed) {
  const Problem& problem = settings.problem;
  SteadyState state(problem.tape, problem.layout, problem.parameters);
  if (seed.kind == BranchKind::branch_point && !state.move_to(seed.u.data())) {
    if (std::optional<Curve> curve = trace_singular_extinction(settings, state, seed))
      return std::move(*curve);
  }
  if (seed.kind == BranchKind::branch_point && seed.multiplicity > 1) {
    if (std::optional<Curve> curve = trace_multiple_branch_points(settings, state, seed))
      return std::move(*curve);
  }
  const std::unique_ptr<CriticalSystem> system = system_for(seed, state, settings.scale);
  Corrector corrector(*system);
  Node rough{seed.u, {}};
  corrector.rescale(seed.u);
  system->adapt(rough);
  const std::optional<Node> start = first_node(problem, corrector, seed);
  Curve curve;
  if (!start && !seed.is_tentative) {
    note_end(problem, End::failed, &seed.u[problem.states()],
             "no curve could be started from the special point there", curve.notes);
  }
  if (!start || !is_in_window(problem, start->u)) return curve;
  if (seed.kind == BranchKind::hopf) return HopfTracer(settings, state, corrector).trace(*start, seed.hints);
  if (seed.kind == BranchKind::branch_point && std::abs(start->tangent.tail(1)[0]) > 1e-6) return curve;
  return ZeroRootTracer(settings, state, corrector, *system, seed.kind).trace(*start, seed.hints);
}

}  // namespace hopfline::detail
