#include "hopfline/branches/line_kind.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/equilibria/solver.hpp"

namespace hopfline::detail {
namespace {

class LineKind : public SteadyKind {
 public:
  LineKind(const SteadySettings& settings, SteadyEquations& equations, Index moving)
      : SteadyKind(settings, equations, BranchKind::equilibria, 0), moving_(moving), index_(n_ + moving) {}

 private:
  Reading read(const Step& step, Curve& curve) override {
    Reading reading = SteadyKind::read(step, curve);
    if (reading.retry || !roots_.next_spectrum().has_zero_root() || !enters_continuum(step.to))
      return reading;
    return step.length() > accuracy::same_point ? Reading::shorter()
                                                : Reading::stop(end_at_continuum(step.from));
  }

  std::optional<End> excuse_failure(const Node& last) override {
    return enters_continuum(last) ? end_at_continuum(last) : SteadyKind::excuse_failure(last);
  }

  /// Whether the equilibria just ahead are not isolated, though the parameter moves. If it stands still, the
  /// branch itself may be the continuum, and can be followed.
  bool enters_continuum(const Node& node) {
    const Vector sizes = scale_.states.cwiseMax(node.u.head(n_).cwiseAbs());
    const double speed = std::abs(node.tangent[index_]) / problem.width(moving_);
    const double state_speed = node.tangent.head(n_).cwiseQuotient(sizes).cwiseAbs().maxCoeff();
    if (speed < accuracy::resolution * state_speed) return false;
    const Vector ahead = node.u + 10 * accuracy::resolution / std::max(speed, state_speed) * node.tangent;
    return EquilibriumSolver(state_).lies_on_continuum(ahead, sizes, scale_.rate);
  }

  End end_at_continuum(const Node& last) {
    notes_.warn(settings_.is_survey
                    ? "in part of the window the equilibria form a continuum; the chart ends where it begins"
                    : fmt::format("the branch ends at {} = {:.6g}, where a continuum of equilibria begins",
                                  problem.varied[moving_].name, last.u[index_]));
    return End::continuum;
  }

  /// At a branch point, the zero root need not cross plainly. On the side branch of a pitchfork the parameter
  /// turns and the root only touches zero. If the first nonlinear term is of a high order, as x^10 in a Hill
  /// function, the parameter and the root are both too flat to be interpolated.
  Leeway leeway_in(const Step& step) override {
    if (unfolding_ratio(step) < 0) return Leeway::flat;
    return step.turns(index_) ? Leeway::touch : Leeway::none;
  }

  /// The value of `unfolding_test` at the end of a step over that at its start, if the parameter stands all
  /// but still. Otherwise 1.
  double unfolding_ratio(const Step& step) {
    const Cubic<double> path = step.component(index_);
    const double change = std::abs(path.start_slope) + std::abs(path.end_slope);
    if (change > 10 * accuracy::same_point * problem.width(moving_) * std::min(1.0, 10 * step.length()))
      return 1;
    const TestFunction unfolding = unfolding_test();
    const double start = unfolding(0, step.from.u).value_or(1);
    return unfolding(1, step.to.u).value_or(start) / start;
  }

  /// Of the step last read.
  [[nodiscard]] bool has_zero_at_an_end() const {
    return roots_.spectrum().has_zero_root() || roots_.next_spectrum().has_zero_root();
  }

  bool find_events(const Step& step, const Passage& passage, Events& events) override {
    const bool has_zero = has_zero_at_an_end();
    // Round a flat branch point the root is zero to within rounding. Where it grows out of that it seems to
    // cross, but only `unfolding_test` can tell where the branch point is.
    const auto is_tiny = [&](const Cubic<Complex>& path) {
      return modulus(path.start) + modulus(path.end) < accuracy::located * scale_.rate;
    };
    if (has_zero && passage.crossings.size() == 1 && is_tiny(passage.crossings[0].path) &&
        std::abs(unfolding_ratio(step) - 1) > accuracy::visible)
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
    // A turn too gentle for `turns` may be a branch point or only noise, so finding nothing is no failure.
    if (step.from.tangent[index_] * step.to.tangent[index_] < 0) find_side_branch_point(step, 0, events);
    return true;
  }

  std::optional<Event> hopf_point(const Step& step, const Crossing& crossing) {
    const std::optional<Located> at = locate_crossing(step, crossing, false);
    if (!at) return std::nullopt;
    const std::optional<Complex> root = roots_.root_at(at->u, crossing.path(at->s));
    if (!root) return std::nullopt;
    Event event = make_event(SpecialType::hopf, *at);
    SpecialPoint& special = event.finding.special;
    special.point.omega = root->imag();
    event.finding.frequencies = {root->imag()};
    special.criticality = Criticality::degenerate;
    if (crossing.multiplicity == 1 && !settings_.is_survey)
      describe_hopf(at->u, corrector().exact_tangent(at->u, step.chord()), special);
    return event;
  }

  void describe_hopf(const Vector& u, const Vector& tangent, SpecialPoint& special) {
    const double omega = special.point.omega.value_or(0);
    // A root at 0 or at 2iω is a pole of c₁.
    for (const Complex resonance : {Complex(0, 0), Complex(0, 2 * omega)}) {
      if (modulus(roots_.root_at(u, resonance).value_or(infinity) - resonance) <
          accuracy::half_digits / 10 * omega)
        return;
    }
    special.criticality = forms_.first_lyapunov(u, omega).criticality();
    state_.move_to(u.data());
    Linearization drift;
    state_.drift(tangent / tangent[index_], drift);
    const Mode mode = RootRefiner(state_.matrix()).mode({0, omega});
    special.hopf = forms_.hassard(u, omega, -state_.matrix().drift_form(drift, mode.p, mode.q));

    const Convention& convention = problem.options.convention;
    const std::vector<double>& delays = state_.matrix().linearization().delays;
    int longest = 0;
    for (int lag = 1; lag < std::ssize(delays); ++lag) {
      if (!problem.tape.is_node(lag) && delays[lag] > delays[longest]) longest = lag;
    }
    if (convention.first_component_one)
      special.hopf = forms_.at(u).with_first_component_one(*special.hopf, omega);
    if (convention.time_in_delays && delays[longest] == 0) special.hopf.reset();
    if (convention.time_in_delays && special.hopf) {
      special.hopf = with_time_in_delays(*special.hopf, omega, delays[longest], drift.delays[longest]);
    }
    if (!special.hopf) {
      notes_.warn(fmt::format(
          "the Hopf point at {} has no coefficients in the chosen convention, which needs a nonzero "
          "first component of q and a nonzero delay",
          problem.describe(parameters(u))));
    }
  }

  /// Whether the parameter stands still along a tangent, beside the states at their usual sizes. The step's
  /// own sizes shrink with a state that nears zero, and beside those any branch would look vertical.
  bool is_vertical(const Vector& u, const Vector& tangent) {
    state_.move_to(u.data());
    const Vector natural = state_.influence_on_others(scale_.parameters).cwiseMin(scale_.states);
    const Vector sizes = natural.cwiseMax(corrector().scaling().sizes.head(n_));
    return std::abs(tangent[index_]) / problem.width(moving_) <=
           accuracy::same_point * tangent.head(n_).cwiseQuotient(sizes).cwiseAbs().maxCoeff();
  }

  std::optional<Event> steady_crossing(const Step& step, const Crossing& crossing) {
    const bool turns = step.turns(index_);
    const std::optional<Located> at = locate_crossing(step, crossing, !turns);
    if (!at) return std::nullopt;
    if (!turns && !is_vertical(at->u, at->tangent)) return branch_point(*at, crossing.multiplicity);
    Event event = make_event(SpecialType::fold, *at);
    if (!settings_.is_survey && crossing.multiplicity == 1)
      event.finding.special.coefficients = forms_.steady(at->u, false);
    return event;
  }

  /// w f_p, which changes sign at a branch point even where the zero root does not cross plainly.
  TestFunction unfolding_test() {
    return [this, orientation = Vector()](double, const Vector& u) mutable {
      state_.move_to(u.data());
      const Vector left = RootRefiner(state_.matrix()).null_vectors(0).p.real();
      if (orientation.size() == 0) orientation = left.cwiseProduct(scale_.states.cwiseAbs2());
      return state_.rate_along(left, moving_) / left.dot(orientation);
    };
  }

  bool find_side_branch_point(const Step& step, int change, Events& events) {
    const TestFunction unfolding = unfolding_test();
    const double start = unfolding(0, step.from.u).value_or(0);
    const double end = unfolding(1, step.to.u).value_or(0);
    // Where the root is zero to within rounding, so is the parameter's slope, and a turn is noise.
    if (!(start * end < 0)) return has_zero_at_an_end();
    const std::optional<Located> at = step.locate_singular(unfolding, start / (start - end));
    const auto smallest_root = [&](const Vector& u) {
      return modulus(roots_.root_at(u, 0).value_or(std::nan("")));
    };
    // If the root went through zero and back, there is a fold here and a branch point beside it.
    const double allowed = accuracy::same_point * (smallest_root(step.from.u) + smallest_root(step.to.u)) +
                           accuracy::rounding * scale_.rate;
    if (!at || !(smallest_root(at->u) <= allowed) || !is_vertical(at->u, at->tangent)) return false;
    events.push_back(branch_point(*at, 1));
    events.back().change = change;
    return true;
  }

  Event branch_point(const Located& at, int multiplicity) {
    Event event = make_event(SpecialType::branch_point, at);
    if (multiplicity > 1 || (settings_.is_survey && !problem.options.switch_branches)) return event;
    const bool is_side_branch = is_vertical(at.u, at.tangent);
    event.finding.other_tangent = other_tangent(at, is_side_branch);
    const bool pitchfork = is_side_branch || is_vertical(at.u, event.finding.other_tangent);
    event.finding.special.classification = pitchfork ? "pitchfork" : "transcritical";
    const std::vector<Coefficient>& coefficients = event.finding.special.coefficients =
        forms_.steady(at.u, pitchfork);
    // With no cubic term either, the other branch may be a whole line of equilibria.
    if (pitchfork && forms_.is_negligible(coefficients[1], at.u))
      event.finding.special.classification = "degenerate";
    return event;
  }

  /// Both tangents lie in the null space of f′, and make the form w f″ vanish there.
  Vector other_tangent(const Located& at, bool is_side_branch) {
    const Scaling& scaling = corrector().scaling();
    state_.move_to(at.u.data());
    const Mode null = RootRefiner(state_.matrix()).null_vectors(0);
    const Vector left = null.p.real();
    Vector second = Vector::Zero(at.u.size());
    if (is_side_branch) {
      BorderedSolver solver(state_.layout().pattern, 1);
      const Vector sizes = scaling.sizes.head(n_);
      solver.columns() = (left.cwiseProduct(sizes).normalized() * scale_.rate).cwiseProduct(sizes);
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

}  // namespace

Curve follow_line(const SteadySettings& settings, SteadyEquations& equations, const Node& start, Index moving,
                  const std::any& hints) {
  Curve curve = LineKind(settings, equations, moving).trace(start, hints);
  curve.moving = moving;
  return curve;
}

}  // namespace hopfline::detail
