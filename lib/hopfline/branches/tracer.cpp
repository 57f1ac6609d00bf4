#include "hopfline/branches/tracer.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

namespace hopfline::detail {
namespace {

constexpr int most_unconfirmed_tries = 4;
constexpr double same_place = 1e-6;  // In s.

}  // namespace

Tracer::Tracer(const TraceSettings& settings, SteadyState& state, Corrector& corrector, BranchKind kind)
    : settings_(settings),
      problem_(settings.problem),
      state_(state),
      corrector_(corrector),
      roots_(state, settings.scale.rate, settings.problem),
      n_(state.states()),
      kind_(kind),
      forms_(state.evaluator(), state.matrix()),
      ends_(problem_, settings.scale, state, kind == BranchKind::equilibria, settings.is_survey),
      low_(n_ + problem_.varied_count()),
      high_(low_.size()) {
  low_.head(n_) = problem_.box_low;
  high_.head(n_) = problem_.box_high;
  for (Index k = 0; k < problem_.varied_count(); ++k) {
    low_[n_ + k] = problem_.varied[k].low;
    high_[n_ + k] = problem_.varied[k].high;
  }
}

Curve Tracer::trace(const Node& start, const std::optional<RootHints>& hints) {
  std::optional<RootHints> near_start = hints;
  Curve curve = trace_one_way(start, near_start);
  curve.branch.ends[0] = curve.branch.ends[1];
  if (curve.branch.ends[1] != End::closed)
    curve.prepend_reversed(trace_one_way({start.u, -start.tangent}, near_start));
  return curve;
}

Curve Tracer::trace_one_way(const Node& start, std::optional<RootHints>& hints) {
  curve_ = {.branch = {kind_, {}, {}}, .nodes = {start}, .findings = {}, .notes = {}};
  ends_.restart();
  StepPolicy policy{.first_length = std::min(settings_.first_length, settings_.longest_change),
                    .may_overshoot = true};
  for (Index k = 0; k < problem_.varied_count(); ++k) {
    policy.bounds.push_back({start.u.size() - 1 - n_ - k, problem_.varied[k].low, problem_.varied[k].high,
                             settings_.longest_change * problem_.width(k)});
  }
  End end = End::failed;
  std::string cause;
  try {
    corrector_.restart(start.u);
    roots_.start(start, critical_root(start.u), hints);
    hints = roots_.hints();
    if (!roots_.spectrum().confirmed) doubt_ = {start.u, start.u};
    arrive(start, nullptr);
    curve_.branch.points.push_back(make_point(start.u, roots_.spectrum().unstable()));
    for (Index k = 0; k < problem_.varied_count(); ++k) {
      if (std::count(settings_.marks[k].begin(), settings_.marks[k].end(), start.u[n_ + k]) == 0) continue;
      add_finding(make_event(SpecialType::mark, {0, start.u}).finding, roots_.spectrum().unstable());
    }
    end = follow(corrector_, start, policy, *this);
    cause = corrector_.system().last_failure();
  } catch (const NumericalFailure& failure) {
    cause = failure.what();
    if (!problem_.proceed("")) end = End::interrupted;
  }
  flush_doubt();
  end = qualified(end);
  curve_.branch.ends[1] = end;
  note_end(problem_, end, &curve_.nodes.back().u[n_], cause, curve_.notes);
  return std::move(curve_);
}

Verdict Tracer::review(const Step& step) {
  if (!problem_.proceed(kind_ == BranchKind::equilibria ? "following equilibria" : "following a curve")) {
    return Verdict::stop(End::interrupted);
  }
  const bool may_retry = !step.is_last_resort;
  const double room = roots_.look_ahead(step);
  if (!(room >= 1) && may_retry) return Verdict::retry(std::clamp(std::fmax(0.8 * room, 0), 0.1, 0.7));

  const Passage passage = roots_.follow(step, critical_root(step.to.u), leeway_in(step));
  // Shorter steps do not mend a count that fails everywhere.
  const bool hopeless = !roots_.next_spectrum().confirmed && ++unconfirmed_tries_ > most_unconfirmed_tries;
  if (roots_.next_spectrum().confirmed) unconfirmed_tries_ = 0;
  if (!passage.certain && may_retry && !hopeless && roots_.spectrum().confirmed) return Verdict::retry();

  Events events;
  std::optional<Exit> exit;
  const bool located =
      find_events(step, passage, events) && find_marks(step, events) && find_exit(step, events, exit);
  if (!located && may_retry && !hopeless) return Verdict::retry();

  if (ends_.is_far_out() && (!passage.certain || !located || passage.neutral))
    return Verdict::stop(End::failed);
  if (passage.certain && located) {
    flush_doubt();
  } else {
    record_doubt(step);
  }
  if (passage.neutral)
    notes().warn("some roots stay on the imaginary axis, so the linearization does not decide stability");
  record(step, events, exit);
  if (exit) return Verdict::stop(exit->reason);
  if (ends_.is_stuck_on_edge(step)) return Verdict::stop(End::failed);
  if (ends_.meets_end_of_domain(step, notes())) return Verdict::stop(End::box);
  if (ends_.runs_away(step, passage.crossings.size(), notes())) return Verdict::stop(End::unbounded);
  return {true, std::min(std::max(0.85 * room, 0.5), room_for_points(step)), arrive(step.to, &step)};
}

/// A curve may hardly change its parameters, and still needs its share of points. The step's own length will
/// not do, since it is relative to a state that nears zero.
double Tracer::room_for_points(const Step& step) const {
  if (problem_.options.min_points == 0 || settings_.is_survey) return infinity;
  const Vector sizes = settings_.scale.states.cwiseMax(step.to.u.head(n_).cwiseAbs());
  return 12 * settings_.longest_change / step.chord().head(n_).cwiseQuotient(sizes).cwiseAbs().maxCoeff();
}

std::optional<Located> Tracer::locate_crossing(const Step& step, const Crossing& crossing,
                                               bool may_be_singular) {
  const TestFunction real_part = [&](double s, const Vector& u) -> std::optional<double> {
    const std::optional<Complex> root = roots_.root_at(u, crossing.path(s));
    return root ? std::optional(root->real()) : std::nullopt;
  };
  const Cubic<double> real = crossing.real_part();
  const double estimate = detail::crossing(real);
  if (may_be_singular) return step.locate_singular(real_part, estimate);
  return step.locate(real_part, {0, real.start}, {1, real.end}, estimate, settings_.is_survey ? 1e-4 : 1e-12);
}

NormalForms& Tracer::forms_at(const Vector& u) {
  state_.move_to(u.data());
  state_.matrix();
  return forms_;
}

FirstLyapunov Tracer::first_lyapunov_at(const Vector& u, double omega) {
  FirstLyapunov lyapunov = forms_at(u).first_lyapunov(omega);
  const double size = std::abs(lyapunov.c1.real());
  if (lyapunov.vanishes || size * settings_.scale.states.cwiseAbs2().minCoeff() > 1e-9 * omega)
    return lyapunov;
  // A tiny value has no sign if the error in the point's place could change it.
  const Complex beside = forms_at(nudged(u, 1e-12 * settings_.scale.sizes(u))).first_lyapunov(omega).c1;
  lyapunov.vanishes = size <= std::abs((beside - lyapunov.c1).real());
  return lyapunov;
}

bool Tracer::is_negligible(const Coefficient& cubic, const Vector& u) {
  state_.move_to(u.data());
  const Vector null = RootRefiner(state_.matrix()).null_vectors(0).q.real();
  return std::abs(cubic.value) <
         1e-10 * settings_.scale.rate * null.cwiseQuotient(settings_.scale.states).squaredNorm();
}

Point Tracer::make_point(const Vector& u, int unstable) {
  Point point{{u.data() + n_, u.data() + n_ + problem_.varied_count()}, {u.data(), u.data() + n_}, unstable};
  for (Index k = 0; k < problem_.varied_count(); ++k) {
    // What rounding leaves of an edge at zero.
    if (low_[n_ + k] * high_[n_ + k] == 0 && std::abs(u[n_ + k]) < 1e-18 * problem_.width(k))
      point.parameters[k] = 0;
  }
  complete(u, point);
  return point;
}

Event Tracer::make_event(SpecialType type, const Located& at) {
  return {at.s, {.special = {.type = type, .point = make_point(at.u, 0)}, .node = {at.u, at.tangent}}};
}

bool Tracer::find_marks(const Step& step, Events& events) {
  for (Index k = 0; k < problem_.varied_count(); ++k) {
    for (const double value : settings_.marks[k]) {
      const std::optional<std::vector<Located>> passages = step.passages(n_ + k, value);
      if (!passages) return false;
      for (const Located& passage : *passages) events.push_back(make_event(SpecialType::mark, passage));
    }
  }
  return true;
}

bool Tracer::find_exit(const Step& step, const Events& events, std::optional<Exit>& exit) {
  for (Index i = problem_.options.box.empty() ? n_ : 0; i < low_.size(); ++i) {
    const Cubic<double> path = step.component(i);
    const double slack = 1e-11 * corrector_.scaling().sizes[i];
    const auto is_outside = [&](double x) { return x < low_[i] - slack || x > high_[i] + slack; };
    if (!is_outside(path.end)) {
      if (i < n_ && step.turns(i) && is_outside(path(turning_points(path)[0]))) return false;
      continue;
    }
    const double edge = std::clamp(path.end, low_[i], high_[i]);
    // An extinction point is on the edge, and was already located with the care that it needs.
    const auto on_edge = std::find_if(events.begin(), events.end(), [&](const Event& event) {
      return std::abs(event.finding.node.u[i] - edge) <= 100 * slack;
    });
    std::optional<Located> found;
    if (on_edge != events.end()) {
      found = Located{on_edge->s, on_edge->finding.node.u};
    } else if (std::abs(path.start - edge) <= slack || is_outside(path.start)) {
      found = Located{0, step.from.u};
    } else {
      found =
          step.locate_singular([&](double, const Vector& u) { return u[i] - edge; }, crossing(path, edge));
    }
    if (!found) return false;
    found->u[i] = edge;
    if (!exit || found->s < exit->s) exit = Exit{*found, i < n_ ? End::box : End::range};
  }
  return true;
}

void Tracer::add_finding(Finding finding, int unstable) {
  Point& point = finding.special.point;
  point.unstable = unstable;
  auto place = finding.node.u.head(low_.size());
  // What interpolation or rounding leaves of a zero.
  for (Index i = 0; i < place.size() && finding.special.type != SpecialType::mark; ++i) {
    const bool was_interpolated = finding.node.tangent.size() > 0;
    if (std::abs(place[i]) < (was_interpolated ? 1e-11 : 1e-15) * corrector_.scaling().sizes[i]) place[i] = 0;
  }
  place = place.cwiseMax(low_).cwiseMin(high_);
  std::copy_n(place.begin(), n_, point.state.begin());
  std::copy(place.begin() + n_, place.end(), point.parameters.begin());
  if (!state_.move_to(finding.node.u.data()) && finding.special.type != SpecialType::mark) {
    // It was interpolated from both sides of a 0/0, where no normal form exists.
    finding.special.coefficients.clear();
    finding.other_tangent.resize(0);
    if (finding.special.type == SpecialType::branch_point) finding.special.classification = "degenerate";
  }
  if (const std::optional<Place> kink = settings_.is_survey ? std::nullopt : state_.evaluator().kink()) {
    notes().warn(problem_.model.messages.at(
        *kink, "a special point lies on this kink, where the derivative is not defined"));
  }
  finding.hints = roots_.hints();
  curve_.findings.push_back(std::move(finding));
}

void Tracer::record(const Step& step, Events& events, const std::optional<Exit>& exit) {
  std::stable_sort(events.begin(), events.end(), [](const Event& a, const Event& b) { return a.s < b.s; });
  std::vector<Point>& points = curve_.branch.points;
  int unstable = roots_.spectrum().unstable();
  double last_s = 0;
  std::optional<double> last_change;
  for (Event& event : events) {
    if (exit && event.s > exit->s + same_place) break;
    // Between two crossings, only a point of its own can show the count.
    const bool needs_separation = event.change != 0 && last_change && event.s > *last_change + same_place;
    if (const std::optional<Vector> middle =
            needs_separation ? step.solve((last_s + event.s) / 2) : std::nullopt) {
      points.push_back(make_point(*middle, unstable));
    }
    add_finding(std::move(event.finding), unstable + std::min(event.change, 0));
    const Finding& finding = curve_.findings.back();
    if (event.s > 0 && (event.s < 1 || exit)) points.push_back(finding.special.point);
    unstable += event.change;
    last_s = event.s;
    if (event.change != 0) last_change = event.s;
  }
  if (!exit) {
    points.push_back(make_point(step.to.u, roots_.next_spectrum().unstable()));
  } else if (exit->s > last_s + same_place) {
    points.push_back(make_point(exit->u, unstable));
  }
  curve_.nodes.push_back(step.to);
  state_.move_to(step.to.u.data());
  roots_.accept();
}

void Tracer::record_doubt(const Step& step) { doubt_ = {doubt_ ? (*doubt_)[0] : step.from.u, step.to.u}; }

/// A parameter at zero often makes a model degenerate, which says nothing about the inside of a window.
bool Tracer::excuse_on_edge(const Vector& from, const Vector& to) {
  const double distance = std::max(problem_.distance_to_edge(&from[n_]), problem_.distance_to_edge(&to[n_]));
  const double extent =
      (from - to).segment(n_, problem_.varied_count()).cwiseQuotient(settings_.scale.parameters).norm();
  const bool excused = problem_.varied_count() == 2 && std::max(distance, extent) < edge_margin;
  if (excused) notes().warn(std::string(degenerate_edge_note));
  return excused;
}

/// Notes an end that falls just short of an edge.
End Tracer::qualified(End end) {
  const Vector& u = curve_.nodes.back().u;
  if (end == End::failed && excuse_on_edge(u, u)) return End::range;
  const bool in_chart = problem_.varied_count() == 2;
  if (end == End::failed && curve_.nodes.size() > 1 && !in_chart && problem_.distance_to_edge(&u[n_]) < 1e-6)
    end = End::range;
  if (end == End::failed && ends_.is_far_out()) {
    ends_.warn_of_runaway(u, notes());
    return End::unbounded;
  }
  if (end == End::range && problem_.distance_to_edge(&u[n_]) > 1e-12) {
    notes().warn(
        in_chart
            ? std::string(degenerate_edge_note)
            : fmt::format(
                  "the model is singular at an end of the range; the branch stops just short of it, at {}",
                  problem_.describe(&u[n_])));
  }
  return end;
}

void Tracer::flush_doubt() {
  if (doubt_ && excuse_on_edge((*doubt_)[0], (*doubt_)[1])) doubt_.reset();
  if (!doubt_) return;
  notes().fail(
      fmt::format("between {} and {} the crossings found do not account for the root count; the model may "
                  "not be smooth there, or a special point may be degenerate",
                  problem_.describe(&(*doubt_)[0][n_]), problem_.describe(&(*doubt_)[1][n_])));
  doubt_.reset();
}

}  // namespace hopfline::detail
