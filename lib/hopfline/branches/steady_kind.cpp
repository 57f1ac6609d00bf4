#include "hopfline/branches/steady_kind.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/equilibria/steady_quadratures.hpp"

namespace hopfline::detail {
namespace {

constexpr int most_unconfirmed_tries = 4;
constexpr std::size_t most_equilibria = 50'000;
// With a rate times the delay beyond this, each point has hundreds of roots to follow.
constexpr double costly_phase = 1e3;

CurveKind::Traits steady_traits(BranchKind kind, Index further_unknowns) {
  return {.kind = kind,
          .activity = kind == BranchKind::equilibria ? "following equilibria" : "following a curve",
          .doubt =
              "the crossings found do not account for the root count; the model may not be smooth there, or "
              "a special point may be degenerate",
          .after_parameters = further_unknowns,
          .most_points = most_equilibria,
          .policy = {.may_overshoot = true}};
}

}  // namespace

std::optional<Node> SteadyEquations::node_through(Vector u, Index held) {
  if (!corrector.pin(u, held, u[held])) return std::nullopt;
  Vector tangent = corrector.tangent(Vector::Unit(u.size(), held));
  return Node{std::move(u), std::move(tangent)};
}

SteadyKind::SteadyKind(const SteadySettings& settings, SteadyEquations& equations, BranchKind kind,
                       Index further_unknowns)
    : CurveKind(settings.problem, steady_traits(kind, further_unknowns)),
      settings_(settings),
      scale_(settings.scale),
      equations_(equations),
      state_(equations.state),
      roots_(state_, scale_.rate),
      forms_(state_, scale_),
      n_(state_.states()) {}

Curve SteadyKind::trace(const Node& start, std::any hints) {
  hints_ = std::move(hints);
  Curve curve = trace_both_ways(settings_, *this, start);
  curve.notes.merge(notes_);
  return curve;
}

bool SteadyKind::begin(const Node& start, Curve& curve) {
  corrector().restart(start.u);
  roots_.start(start, critical_root(start.u), std::any_cast<RootHints>(&hints_));
  confirm_quadratures(problem, state_, start.u, roots_.spectrum());
  hints_ = roots_.hints();
  arrive(start, nullptr, curve);
  curve.branch.points.push_back(point_at(start.u, roots_.spectrum().unstable()));
  return roots_.spectrum().confirmed;
}

Reading SteadyKind::read(const Step& step, Curve& /*curve*/) {
  const double room = roots_.look_ahead(step);
  if (!(room >= 1) && !step.is_last_resort)
    return Reading::shorter(std::clamp(std::fmax(0.8 * room, 0), 0.1, 0.7));
  const double phase = state_.root_matrix().rate() * state_.root_matrix().longest_delay();

  const Passage passage = roots_.follow(step, critical_root(step.to.u), leeway_in(step));
  if (settings_.inspect) settings_.inspect(step.to.u.head(n_), roots_.next_spectrum().roots.size());
  // Shorter steps do not mend a count that fails everywhere.
  unconfirmed_tries_ = roots_.next_spectrum().confirmed ? 0 : unconfirmed_tries_ + 1;
  Reading reading{.may_retry = !step.is_last_resort && unconfirmed_tries_ <= most_unconfirmed_tries};
  if (!passage.certain && reading.may_retry && roots_.spectrum().confirmed) return Reading::shorter();
  confirm_quadratures(problem, state_, step.to.u, roots_.next_spectrum());
  const bool is_located = find_events(step, passage, reading.events);
  if (!is_located && reading.may_retry) return Reading::shorter();

  is_neutral_ = passage.neutral;
  reading.is_certain = passage.certain && is_located;
  reading.is_at_limit = passage.neutral || phase > costly_phase || roots_.next_spectrum().has_zero_root();
  reading.room = std::min(std::max(0.85 * room, 0.5), room_for_points(step));
  return reading;
}

/// A curve may hardly change its parameters, and still needs its share of points. The step's own length will
/// not do, since it is relative to a state that nears zero.
double SteadyKind::room_for_points(const Step& step) const {
  if (problem.options.min_points == 0 || settings_.is_survey) return infinity;
  const Vector sizes = scale_.states.cwiseMax(step.to.u.head(n_).cwiseAbs());
  return 12 * settings_.longest_change / step.chord().head(n_).cwiseQuotient(sizes).cwiseAbs().maxCoeff();
}

std::optional<Closure> SteadyKind::accept(const Step& step, Curve& curve) {
  curve.has_neutral_root = curve.has_neutral_root || is_neutral_;
  if (is_neutral_)
    notes_.warn("some roots stay on the imaginary axis, so the linearization does not decide stability");
  state_.move_to(step.to.u.data());
  roots_.accept();
  const std::optional<End> end = meets_end_of_domain(step) ? End::box : arrive(step.to, &step, curve);
  return end ? std::optional(Closure{*end}) : std::nullopt;
}

/// The equations may have no value beyond the box or beyond zero, as with x^2.5, so that no step can cross.
/// The curve ends when a state has all but reached that value, and the parameters have all but reached
/// theirs. The second does not hold in the tail of a sigmoid, where a state nears zero too.
bool SteadyKind::meets_end_of_domain(const Step& step) {
  // A parameter that converges like a small power of the state is still this far off when the state is at its
  // floor.
  constexpr double slow_convergence = 3e-3;
  const double moved = problem.distance(parameters(step.from.u), parameters(step.to.u));
  std::optional<Vector> beyond;
  for (Index i = 0; i < n_; ++i) {
    const double value = step.to.u[i];
    const double change = step.chord()[i];
    const double bound = change < 0 ? problem.box_low[i] : problem.box_high[i];
    const double edge = change * value < 0 && std::abs(value) < std::abs(bound - value) ? 0 : bound;
    const double gap = std::abs(edge - value) / scale_.states[i];
    const double steps_left = std::abs((edge - value) / change);
    const double allowed = gap < 10 * accuracy::half_digits ? slow_convergence : accuracy::same_point;
    // So far down it is no longer accurate relative to itself, which its logarithm would need.
    const bool is_lost =
        edge == 0 && gap < accuracy::rounding && is_beside_singularity(step.to.u, accuracy::rounding);
    if (!is_lost && !(gap < accuracy::resolution && steps_left < 10 && steps_left * moved <= allowed))
      continue;
    if (!beyond) beyond = step.to.u;
    (*beyond)[i] = 2 * edge - value;
  }
  if (!beyond || state_.move_to(beyond->data())) return false;
  const std::string place =
      problem.varied_count() == 1 ? " at " + problem.describe(parameters(step.to.u)) + "," : "";
  notes_.warn(fmt::format(
      "a branch ends{} just short of a state beyond which the equations are not defined; a bifurcation "
      "from there on is not listed",
      place));
  return true;
}

std::optional<End> SteadyKind::excuse_failure(const Node& last) {
  // A curve of branch points may run along the singularity itself.
  if (traits.kind == BranchKind::branch_point || !is_beside_singularity(last.u, accuracy::same_point))
    return std::nullopt;
  notes_.warn(
      "a curve ends where its equilibrium dies out at a 0/0, and could not be followed through that point");
  return End::box;
}

/// The states that the box leaves free to grow, then the rate, then the delay.
Vector SteadyKind::magnitudes(const Vector& u) {
  state_.move_to(u.data());
  Vector sizes(n_ + 2);
  for (Index i = 0; i < n_; ++i) {
    const bool is_free = std::isinf(u[i] > 0 ? problem.box_high[i] : problem.box_low[i]);
    sizes[i] = is_free ? std::abs(u[i]) / scale_.largest[i] : 0;
  }
  sizes[n_] = state_.root_matrix().rate() / scale_.rate;
  sizes[n_ + 1] = state_.evaluator().longest_delay() / scale_.time;
  return sizes;
}

void SteadyKind::note_escape(const Vector& last, const Escape& escape, Curve& curve) {
  const Vector& limit = escape.farthest;
  const Vector after = magnitudes(limit);
  const bool states_stay = after.head(n_).maxCoeff() < std::sqrt(after.tail<2>().maxCoeff());
  const bool is_delay = states_stay && after[n_ + 1] > after[n_];
  // If the model is as steep at another state, the pole is one of its coefficients.
  const bool is_pole =
      states_stay && magnitudes(nudged(limit, scale_.state_sizes(limit) / 10)).tail<2>().maxCoeff() >
                         after.tail<2>().maxCoeff() / 10;
  if (is_pole) curve.poles.push_back({parameters(limit), last});
  const std::string cause = is_delay      ? "a delay grows without bound"
                            : is_pole     ? "the equations have a pole"
                            : states_stay ? "the rates at the equilibrium grow without bound"
                                          : "the equilibrium runs off towards infinity";
  const std::string advice = is_pole ? "" : "; --box sets bounds, such as 0:inf for populations";
  if (is_line() && !settings_.is_survey) {
    const double width = problem.width(0);
    const double value =
        std::abs(parameters(limit)[0]) < accuracy::same_point * width ? 0 : parameters(limit)[0];
    const std::string where = escape.has_converged ? fmt::format("nears {:.7g}", value)
                                                   : fmt::format("goes on to {:.4g} and beyond", value);
    notes_.warn(fmt::format("{} as {} {}, so the branch is followed only to {}{}", cause,
                            problem.varied[0].name, where, problem.describe(parameters(last)), advice));
  } else if (!is_pole) {
    notes_.warn(
        "the equilibria run off towards infinity, and are followed only part of the way, beyond which the "
        "chart shows none" +
        advice);
  }
}

std::optional<Located> SteadyKind::locate_crossing(const Step& step, const Crossing& crossing,
                                                   bool may_be_singular) {
  const TestFunction real_part = [&](double s, const Vector& u) -> std::optional<double> {
    const std::optional<Complex> root = roots_.root_at(u, crossing.path(s));
    return root ? std::optional(root->real()) : std::nullopt;
  };
  const Cubic<double> real = crossing.real_part();
  const double estimate = detail::crossing(real);
  if (may_be_singular) return step.locate_singular(real_part, estimate);
  if (settings_.is_survey)
    return step.locate(real_part, {0, real.start}, {1, real.end}, estimate, accuracy::resolution);
  return step.locate(real_part, {0, real.start}, {1, real.end}, estimate);
}

std::optional<Event> SteadyKind::second_mode(const Step& step, const Crossing& crossing) {
  // Where a zero root belongs to a branch point, the same kind of curve of the other family crosses this one.
  const std::optional<Located> at = locate_crossing(step, crossing, crossing.is_real());
  const std::optional<Complex> root = at ? roots_.root_at(at->u, crossing.path(at->s)) : std::nullopt;
  if (!at || !root) return std::nullopt;
  Event event = make_event(SpecialType::hopf_hopf, *at);
  event.change = crossing.change;
  event.finding.special.multiplicity = std::max(crossing.multiplicity, roots_.critical_multiplicity());
  forms_.describe_two_modes(critical_root(at->u).value_or(0).imag(), root->imag(), event.finding);
  return event;
}

bool SteadyKind::is_beside_singularity(const Vector& u, double share) {
  return !state_.move_to(without_traces(u, scale_, share).data());
}

bool SteadyKind::resolves_zeros(const SignWatch& watch, const Step& step, double next,
                                const TestFunction& test) {
  const SignWatch::Risk risk = watch.risk_in(step, next, test);
  if (risk == SignWatch::Risk::unresolved && problem.distance_to_edge(parameters(step.to.u)) > edge_margin) {
    const ConstVectorView here = parameters(step.to.u);
    notes_.warn(
        fmt::format("near {} = {:.4g}, {} = {:.4g} there may be further special points, too close together "
                    "to be told apart",
                    problem.varied[0].name, here[0], problem.varied[1].name, here[1]));
  }
  return risk != SignWatch::Risk::needs_shorter_step;
}

Point SteadyKind::point_at(const Vector& u, int unstable) {
  Point point{as_list(parameters(u)), as_list(u.head(n_)), unstable};
  for (Index k = 0; k < problem.varied_count(); ++k) {
    // What rounding leaves of an edge at zero.
    const bool has_zero_edge = problem.varied[k].low == 0 || problem.varied[k].high == 0;
    if (has_zero_edge && std::abs(point.parameters[k]) < epsilon * problem.width(k)) point.parameters[k] = 0;
  }
  complete(u, point);
  return point;
}

Event SteadyKind::make_event(SpecialType type, const Located& at) {
  return {at.s, {.special = {.type = type, .point = point_at(at.u, 0)}, .node = {at.u, at.tangent}}};
}

void SteadyKind::finish(Finding& finding, int unstable, Curve& /*curve*/) {
  SpecialPoint& special = finding.special;
  Vector& u = finding.node.u;
  // What interpolation or rounding leaves of a zero.
  const double noise = finding.node.tangent.size() > 0 ? accuracy::located : 4 * epsilon;
  for (Index i = 0; i < n_ + problem.varied_count(); ++i) {
    if (special.type != SpecialType::mark && std::abs(u[i]) < noise * corrector().scaling().sizes[i])
      u[i] = 0;
    u[i] = i < n_ ? std::clamp(u[i], problem.box_low[i], problem.box_high[i])
                  : std::clamp(u[i], problem.varied[i - n_].low, problem.varied[i - n_].high);
  }
  std::copy_n(u.data(), n_, special.point.state.begin());
  std::copy_n(parameters(u).data(), problem.varied_count(), special.point.parameters.begin());
  special.point.unstable = unstable;
  if (!state_.move_to(u.data()) && special.type != SpecialType::mark) {
    // It was interpolated from both sides of a 0/0, where no normal form exists.
    special.coefficients.clear();
    finding.other_tangent.resize(0);
    if (special.type == SpecialType::branch_point) special.classification = "degenerate";
  }
  if (const std::optional<Place> kink = settings_.is_survey ? std::nullopt : state_.evaluator().kink())
    notes_.warn(problem.model.messages.at(
        *kink, "a special point lies on this kink, where the derivative is not defined"));
  finding.hints = roots_.hints();
}

}  // namespace hopfline::detail
