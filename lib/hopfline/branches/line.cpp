#include "hopfline/branches/line.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/equilibria/search.hpp"

namespace hopfline::detail {
namespace {

constexpr double sidestep = 1e-3;
constexpr double vertical = 1e-6;  // A unit tangent's share in the parameter.

/// What following a line needs.
struct LineTools {
  LineTools(const TraceSettings& settings, const Vector& u, Index moving)
      : state(settings.problem.tape, settings.problem.layout, settings.problem.parameters),
        system(state, settings.scale, u.tail(state.varied_count()),
               Vector::Unit(state.varied_count(), moving), moving),
        corrector(system) {
    corrector.rescale(u);
  }

  /// A point a little way from u along `direction` or against it, within the box and the range.
  std::optional<Node> step_aside(const Problem& problem, const Vector& u, const Vector& direction) {
    for (const double length : {sidestep, -sidestep, 1e-2 * sidestep, -1e-2 * sidestep}) {
      const Vector guess = u + length / corrector.scaling().norm(direction) * direction;
      Vector moved = guess;
      if (!corrector.correct(moved, direction) ||
          corrector.scaling().norm(moved - guess) > 10 * std::abs(length))
        continue;
      bool inside = Box{problem.box_low, problem.box_high}.contains(moved);
      for (Index k = 0; k < problem.varied_count(); ++k) {
        const double value = moved[problem.states() + k];
        inside = inside && value >= problem.varied[k].low && value <= problem.varied[k].high;
      }
      if (inside) return Node{moved, corrector.tangent(direction)};
    }
    return std::nullopt;
  }

  SteadyState state;
  LineSystem system;
  Corrector corrector;
};

class LineTracer : public Tracer {
 public:
  LineTracer(const TraceSettings& settings, LineTools& tools, Index moving)
      : Tracer(settings, tools.state, tools.corrector, BranchKind::equilibria),
        moving_(moving),
        index_(n_ + moving) {}

 private:
  // On a side branch of a pitchfork the parameter turns, and the critical root only touches zero. Where a
  // population with a Hill function dies out, both stand all but still.
  Leeway leeway_in(const Step& step) override {
    if (unfolding_ratio(step) < 0) return Leeway::flat;
    return step.turns(index_) ? Leeway::touch : Leeway::none;
  }

  /// Of w f_p at the end and the start of a step that leaves the parameter all but still; otherwise 1.
  double unfolding_ratio(const Step& step) {
    const Cubic<double> path = step.component(index_);
    const double change = std::abs(path.start_slope) + std::abs(path.end_slope);
    if (change > 1e-5 * problem_.width(moving_) * std::min(1.0, 10 * step.length())) return 1;
    const TestFunction unfolding = unfolding_test();
    const double start = unfolding(0, step.from.u).value_or(1);
    return unfolding(1, step.to.u).value_or(start) / start;
  }

  bool find_events(const Step& step, const Passage& passage, Events& events) override {
    const bool has_zero = has_zero_root(roots_.spectrum()) || has_zero_root(roots_.next_spectrum());
    // Beside a flat branch point the root is lost in rounding, and where it comes out again is no special
    // point.
    const auto is_tiny = [&](const Cubic<Complex>& path) {
      return modulus(path.start) + modulus(path.end) < 1e-11 * settings_.scale.rate;
    };
    if (has_zero && passage.crossings.size() == 1 && is_tiny(passage.crossings[0].path) &&
        std::abs(unfolding_ratio(step) - 1) > 0.01)
      return find_side_branch_point(step, passage.crossings[0].change, events);

    int real_crossings = 0;
    for (const Crossing& crossing : passage.crossings) {
      real_crossings += static_cast<int>(crossing.is_real());
      std::optional<Event> event =
          crossing.is_real() ? steady_crossing(step, crossing) : hopf_point(step, crossing);
      if (!event) return false;
      event->change = crossing.change;
      event->finding.special.multiplicity = crossing.multiplicity;
      events.push_back(std::move(*event));
    }
    const bool turns = step.turns(index_);
    if (real_crossings > 0) return !passage.touch && (!turns || real_crossings == 1);
    if (passage.touch || turns || has_zero)
      return find_side_branch_point(step, passage.touch.value_or(0), events);
    // Among states far below their usual sizes, the parameter turns too gently for `turns`. That may be
    // noise, so finding nothing is no failure.
    if (step.from.tangent[index_] * step.to.tangent[index_] < 0) find_side_branch_point(step, 0, events);
    return true;
  }

  static bool has_zero_root(const Spectrum& spectrum) {
    const std::optional<std::size_t> nearest = spectrum.nearest(0);
    return nearest && spectrum.roots[*nearest].is_real() && spectrum.roots[*nearest].is_on_axis();
  }

  std::optional<Event> hopf_point(const Step& step, const Crossing& crossing) {
    std::optional<Located> at = locate_crossing(step, crossing, false);
    // Once more, so that the factors for the tangent are those of the point itself.
    if (!at || (!settings_.is_survey && !corrector_.correct(at->u, step.chord()))) return std::nullopt;
    const std::optional<Complex> root = roots_.root_at(at->u, crossing.path(at->s));
    if (!root) return std::nullopt;
    Event event = make_event(SpecialType::hopf, *at);
    SpecialPoint& special = event.finding.special;
    special.point.omega = root->imag();
    event.finding.frequencies = {root->imag()};
    special.criticality = Criticality::degenerate;
    if (crossing.multiplicity == 1 && !settings_.is_survey)
      describe_hopf(at->u, corrector_.tangent(step.chord()), special);
    return event;
  }

  void describe_hopf(const Vector& u, const Vector& tangent, SpecialPoint& special) {
    const double omega = special.point.omega.value_or(0);
    // A root at 0 or at 2iω is a pole of c₁.
    for (const Complex resonance : {Complex(0, 0), Complex(0, 2 * omega)}) {
      if (modulus(roots_.root_at(u, resonance).value_or(infinity) - resonance) < 1e-9 * omega) return;
    }
    special.criticality = first_lyapunov_at(u, omega).criticality();
    NormalForms& forms = forms_at(u);
    Linearization drift;
    state_.drift(tangent / tangent[index_], drift);
    const Mode mode = RootRefiner(state_.matrix()).mode({0, omega});
    special.hopf = forms.hassard(omega, -state_.matrix().drift_form(drift, mode.p, mode.q));

    const Convention& convention = problem_.options.convention;
    const std::vector<double>& delays = state_.matrix().linearization().delays;
    const auto longest =
        static_cast<std::size_t>(std::max_element(delays.begin(), delays.end()) - delays.begin());
    if (convention.first_component_one) special.hopf = forms.with_first_component_one(*special.hopf, omega);
    if (convention.time_in_delays && delays[longest] == 0) special.hopf.reset();
    if (convention.time_in_delays && special.hopf) {
      special.hopf = with_time_in_delays(*special.hopf, omega, delays[longest], drift.delays[longest]);
    }
    if (!special.hopf) {
      notes().warn(fmt::format(
          "the Hopf point at {} has no coefficients in the chosen convention, which needs a nonzero "
          "first component of q and a nonzero delay",
          problem_.describe(&u[n_])));
    }
  }

  /// The step's own sizes will not do: they shrink with a state that creeps through zero, and any branch
  /// would then look vertical.
  bool is_vertical(const Vector& u, const Vector& tangent) {
    state_.move_to(u.data());
    const Vector natural =
        state_.influence_on_others(settings_.scale.parameters).cwiseMin(settings_.scale.states);
    const Vector sizes = natural.cwiseMax(corrector_.scaling().sizes.head(n_));
    return std::abs(tangent[index_]) / problem_.width(moving_) <=
           vertical * tangent.head(n_).cwiseQuotient(sizes).cwiseAbs().maxCoeff();
  }

  std::optional<Event> steady_crossing(const Step& step, const Crossing& crossing) {
    const bool turns = step.turns(index_);
    const std::optional<Located> at = locate_crossing(step, crossing, !turns);
    if (!at) return std::nullopt;
    if (!turns && !is_vertical(at->u, at->tangent)) return branch_point(*at, crossing.multiplicity);
    Event event = make_event(SpecialType::fold, *at);
    if (!settings_.is_survey && crossing.multiplicity == 1)
      event.finding.special.coefficients = forms_at(at->u).steady(false);
    return event;
  }

  /// w f_p, which changes sign at a branch point even where the zero root does not cross plainly.
  TestFunction unfolding_test() {
    return [this, orientation = Vector()](double, const Vector& u) mutable {
      state_.move_to(u.data());
      const Vector left = RootRefiner(state_.matrix()).null_vectors(0).p.real();
      if (orientation.size() == 0) orientation = left.cwiseProduct(settings_.scale.states.cwiseAbs2());
      return state_.rate_along(left, moving_) / left.dot(orientation);
    };
  }

  bool find_side_branch_point(const Step& step, int change, Events& events) {
    const TestFunction unfolding = unfolding_test();
    const double start = unfolding(0, step.from.u).value_or(0);
    const double end = unfolding(1, step.to.u).value_or(0);
    // Where the root is zero to within rounding, so is the parameter's slope, and a turn is noise.
    if (!(start * end < 0)) return has_zero_root(roots_.spectrum()) || has_zero_root(roots_.next_spectrum());
    const std::optional<Located> at = step.locate_singular(unfolding, start / (start - end));
    const auto smallest_root = [&](const Vector& u) {
      return modulus(roots_.root_at(u, 0).value_or(std::nan("")));
    };
    // If the root went through zero and back, there is a fold here and a branch point beside it.
    const double allowed =
        1e-6 * (smallest_root(step.from.u) + smallest_root(step.to.u)) + 1e-13 * settings_.scale.rate;
    if (!at || !(smallest_root(at->u) <= allowed) || !is_vertical(at->u, at->tangent)) return false;
    events.push_back(branch_point(*at, 1));
    events.back().change = change;
    return true;
  }

  Event branch_point(const Located& at, int multiplicity) {
    Event event = make_event(SpecialType::branch_point, at);
    if (multiplicity > 1 || (settings_.is_survey && !problem_.options.switch_branches)) return event;
    const bool is_side_branch = is_vertical(at.u, at.tangent);
    event.finding.other_tangent = other_tangent(at, is_side_branch);
    const bool pitchfork = is_side_branch || is_vertical(at.u, event.finding.other_tangent);
    event.finding.special.classification = pitchfork ? "pitchfork" : "transcritical";
    const std::vector<Coefficient>& coefficients = event.finding.special.coefficients =
        forms_at(at.u).steady(pitchfork);
    // With no cubic term either, the other branch may be a whole line of equilibria.
    if (pitchfork && is_negligible(coefficients[1], at.u))
      event.finding.special.classification = "degenerate";
    return event;
  }

  /// Both tangents lie in the null space of f′, and make the form w f″ vanish there.
  Vector other_tangent(const Located& at, bool is_side_branch) {
    const Scaling& scaling = corrector_.scaling();
    state_.move_to(at.u.data());
    const Mode null = RootRefiner(state_.matrix()).null_vectors(0);
    const Vector left = null.p.real();
    Vector second = Vector::Zero(at.u.size());
    if (is_side_branch) {
      BorderedSolver solver(state_.layout().pattern, 1);
      const Vector sizes = scaling.sizes.head(n_);
      solver.columns() = (left.cwiseProduct(sizes).normalized() * settings_.scale.rate).cwiseProduct(sizes);
      solver.rows().leftCols(n_) = null.q.real().cwiseQuotient(sizes.cwiseAbs2()).transpose();
      solver.factor(state_.jacobian(), (Vector(n_ + 1) << sizes, 1).finished());
      Vector solution = Vector::Zero(n_ + 1);
      for (Index row = 0; row < n_; ++row) solution[row] = -state_.evaluator().sensitivity(moving_, row);
      solver.solve(solution);
      second.head(n_) = solution.head(n_);
      second[index_] = 1;
    } else {
      second.head(n_) = null.q.real();
    }
    const Vector form = state_.second_derivative(left, second);
    return 2 * form.dot(at.tangent) * second - form.dot(second) * at.tangent;
  }

  Index moving_;
  Index index_;
};

/// At a fold or a branch point the tangent is not determined by the parameter, so it starts beside one.
std::optional<Node> first_node(const TraceSettings& settings, LineTools& tools, const Vector& u,
                               Index index) {
  const Vector along = Vector::Unit(u.size(), index);
  const Index n = tools.state.states();
  Node node{u, {}};
  if (is_singular_point(tools.state, settings.scale, u)) {
    Vector null = Vector::Zero(u.size());
    null.head(n) = RootRefiner(tools.state.matrix()).null_vectors(0).q.real();
    for (const Vector& direction : {along, null}) {
      if (std::optional<Node> beside = tools.step_aside(settings.problem, u, direction)) return beside;
    }
  }
  if (!tools.corrector.pin(node.u, index, u[index])) return std::nullopt;
  node.tangent = tools.corrector.tangent(along);
  return node;
}

}  // namespace

bool is_singular_point(SteadyState& state, const FamilyScale& scale, const Vector& u) {
  return EquilibriumSolver(state).is_singular_point(u, scale.sizes(u));
}

Curve trace_line(const TraceSettings& settings, const Node& through, Index moving,
                 const std::optional<RootHints>& hints) {
  const Vector& u = through.u;
  const Index n = settings.problem.states();
  LineTools tools(settings, u, moving);
  if (const std::optional<Node> start =
          through.tangent.size() > 0 ? through : first_node(settings, tools, u, n + moving)) {
    return LineTracer(settings, tools, moving).trace(*start, hints);
  }
  Curve curve;
  curve.branch.ends = {End::failed, End::failed};
  note_end(settings.problem, End::failed, &u[n], tools.system.last_failure(), curve.notes);
  return curve;
}

Vector predict_shifted(const TraceSettings& settings, const Vector& u, Index parameter, double change) {
  const Index index = settings.problem.states() + parameter;
  const Vector along = Vector::Unit(u.size(), index);
  LineTools tools(settings, u, parameter);
  Vector solved = u;
  if (is_singular_point(tools.state, settings.scale, u) || !tools.corrector.pin(solved, index, u[index]))
    return u + change * along;
  const Vector tangent = tools.corrector.tangent(along);
  return u + change / tangent[index] * tangent;
}

std::optional<Node> step_onto_other_branch(const TraceSettings& settings, const Finding& branch_point,
                                           Index moving) {
  if (branch_point.other_tangent.size() == 0) return std::nullopt;
  LineTools tools(settings, branch_point.node.u, moving);
  return tools.step_aside(settings.problem, branch_point.node.u, branch_point.other_tangent);
}

}  // namespace hopfline::detail
