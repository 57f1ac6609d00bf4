#include "hopfline/continuation/tracer.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "hopfline/continuation/escape.hpp"
#include "hopfline/continuation/exits.hpp"

namespace hopfline::detail {
namespace {

// In one direction. The limit on the roots allows a branch some 1,600 Hopf points.
constexpr std::size_t most_special_points = 2000;
constexpr int most_steps_in_place = 10;

void note_failure(const Problem& problem, ConstVectorView parameters, const std::string& cause,
                  Notes& notes) {
  notes.fail(fmt::format("continuation failed at {}: {}", problem.describe(parameters),
                         cause.empty() ? "the system is singular there, or not smooth" : cause));
}

class Tracer : private Monitor {
 public:
  Tracer(const TraceSettings& settings, CurveKind& kind, const Node& start)
      : settings_(settings),
        problem_(settings.problem),
        kind_(kind),
        policy_(kind.traits.policy),
        last_(start),
        curve_{.branch = {kind.traits.kind, {}, {}}} {
    policy_.first_length = std::min({policy_.first_length, settings.first_length, settings.longest_change});
    for (Index k = 0; k < problem_.varied_count(); ++k) {
      policy_.bounds.push_back({start.u.size() - 1 - kind.parameter_index(start.u, k), problem_.varied[k].low,
                                problem_.varied[k].high, settings.longest_change * problem_.width(k)});
    }
  }

  Curve trace() {
    End end = End::failed;
    std::string cause;
    try {
      begin();
      end = follow(kind_.corrector(), Node(last_), policy_, *this);
      cause = kind_.corrector().system().last_failure();
      if (end == End::failed) end = kind_.excuse_failure(last_).value_or(end);
      // Orbits have no scout, and one that meets the edge of a function's domain has not escaped, however
      // large.
      const bool is_at_domain_edge =
          !kind_.traits.is_steady && !cause.empty() && cause.find("overflow") == std::string::npos;
      if ((end == End::failed || (end == End::range && is_inside())) && !is_at_domain_edge && escapes())
        end = End::unbounded;
      if (end == End::failed || end == End::step_limit) end = kind_.own_end(true, curve_).value_or(end);
    } catch (const Interrupted&) {
      end = End::interrupted;
    } catch (const NumericalFailure& failure) {
      cause = failure.what();
    }
    flush_doubt();
    const bool has_failed = end == End::failed;
    if (has_failed && is_at_an_edge()) end = End::range;
    note_end(end, has_failed, cause);
    curve_.branch.ends = {end, end};
    return std::move(curve_);
  }

 private:
  void keep_last_node() {
    if (std::optional<Node> node = kind_.kept_node(last_)) curve_.nodes.push_back(std::move(*node));
  }

  void begin() {
    keep_last_node();
    const Vector parameters = kind_.parameters(last_.u);
    if (!kind_.begin(last_, curve_)) doubt_ = {parameters, parameters};
    escape_.emplace(kind_, last_.u);
    for (Index k = 0; k < problem_.varied_count() && kind_.traits.may_mark_start; ++k) {
      if (std::count(settings_.marks[k].begin(), settings_.marks[k].end(), parameters[k]) == 0) continue;
      add_finding(mark_at({0, last_.u}).finding, curve_.branch.points[0].unstable);
    }
  }

  Verdict review(const Step& step) override {
    if (!problem_.proceed(kind_.traits.activity)) return Verdict::stop(End::interrupted);
    Reading reading = kind_.read(step, curve_);
    if (reading.retry) return Verdict::retry(*reading.retry);
    if (reading.end) return Verdict::stop(*reading.end);
    const std::size_t special_points = reading.events.size();
    std::optional<Exit>& exit = reading.exit;
    const bool is_located = find_marks(step, reading.events) && find_exit(kind_, step, reading.events, exit);
    if (!is_located && reading.may_retry) return Verdict::retry();

    const bool is_certain = reading.is_certain && is_located;
    if (const std::optional<End> end = is_certain ? std::nullopt : kind_.excuse_failure(last_))
      return Verdict::stop(*end);
    // On the way to infinity, what such a step shows is rounding.
    if (!is_certain || reading.is_at_limit) {
      if (const std::optional<End> end = escapes() ? End::unbounded : kind_.own_end(false, curve_))
        return Verdict::stop(*end);
    }
    is_certain ? flush_doubt() : add_doubt(step);

    record(step, reading.events, exit);
    if (exit) return Verdict::stop(exit->reason);
    if (const std::optional<Closure> closure = kind_.accept(step, curve_); closure && close(*closure))
      return Verdict::stop(closure->end);
    if (escape_->has_run_its_course(step, special_points) && escapes()) return Verdict::stop(End::unbounded);
    if (is_stuck_on_edge(step)) return Verdict::stop(End::failed);
    if (limit_reached()) return Verdict::stop(End::step_limit);
    return {true, reading.room};
  }

  Event mark_at(const Located& at) {
    return {at.s,
            {.special = {.type = SpecialType::mark, .point = kind_.point_at(at.u, 0)},
             .node = {at.u, at.tangent}}};
  }

  bool find_marks(const Step& step, Events& events) {
    for (Index k = 0; k < problem_.varied_count(); ++k) {
      for (const double value : settings_.marks[k]) {
        const std::optional<std::vector<Located>> passages =
            step.passages(kind_.parameter_index(step.to.u, k), value);
        if (!passages) return false;
        for (const Located& passage : *passages) events.push_back(mark_at(passage));
      }
    }
    return true;
  }

  void add_finding(Finding finding, int unstable) {
    kind_.finish(finding, unstable, curve_);
    curve_.findings.push_back(std::move(finding));
  }

  /// Adds the events of a step up to its exit, in order, and returns the place of the last and the count
  /// after it.
  std::pair<double, int> record_events(const Step& step, Events& events, const std::optional<Exit>& exit) {
    std::stable_sort(events.begin(), events.end(), [](const Event& a, const Event& b) { return a.s < b.s; });
    std::vector<Point>& points = curve_.branch.points;
    int unstable = points.back().unstable;
    double last_s = 0;
    std::optional<double> last_change;
    for (Event& event : events) {
      if (exit && event.s > exit->s + accuracy::same_point) break;
      // Between two crossings, only a point of its own can show the count.
      const bool needs_separation =
          event.change != 0 && last_change && event.s > *last_change + accuracy::same_point;
      if (const std::optional<Vector> middle =
              needs_separation ? step.solve((last_s + event.s) / 2) : std::nullopt)
        points.push_back(kind_.point_at(*middle, unstable));
      add_finding(std::move(event.finding), unstable + std::min(event.change, 0));
      if (event.s > 0 && (event.s < 1 || exit)) points.push_back(curve_.findings.back().special.point);
      unstable += event.change;
      last_s = event.s;
      if (event.change != 0) last_change = event.s;
    }
    return {last_s, unstable};
  }

  void record(const Step& step, Events& events, const std::optional<Exit>& exit) {
    const auto [last_s, unstable] = record_events(step, events, exit);
    if (!exit) {
      curve_.branch.points.push_back(kind_.end_point(step));
    } else if (exit->s > last_s + accuracy::same_point) {
      curve_.branch.points.push_back(kind_.point_at(exit->u, unstable));
    }
    last_ = step.to;
    keep_last_node();
  }

  /// Takes the last stretch to an end that lies ahead. False if a mark on it cannot be located yet.
  bool close(const Closure& closure) {
    if (closure.node) {
      const Step step(kind_.corrector(), last_, *closure.node);
      Events marks;
      if (!find_marks(step, marks)) return false;
      record_events(step, marks, std::nullopt);
    }
    if (closure.point) curve_.branch.points.push_back(*closure.point);
    return true;
  }

  bool escapes() {
    const std::optional<Escape> escape = escape_->look_ahead(last_, policy_);
    if (escape) kind_.note_escape(last_.u, *escape, curve_);
    return escape.has_value();
  }

  /// Where rates vanish on an edge of a window, a whole line of solutions may be critical at one point of it,
  /// and a curve that arrives there would follow that line for ever.
  bool is_stuck_on_edge(const Step& step) {
    const ConstVectorView here = kind_.parameters(step.to.u);
    const bool is_in_place =
        !kind_.is_line() && problem_.distance_to_edge(here) < 10 * accuracy::rounding &&
        problem_.distance(kind_.parameters(step.from.u), here) < accuracy::rounding * step.length();
    steps_in_place_ = is_in_place ? steps_in_place_ + 1 : 0;
    return steps_in_place_ > most_steps_in_place;
  }

  /// In words, if the curve has reached one.
  [[nodiscard]] std::optional<std::string> limit_reached() const {
    const std::size_t most_points =
        kind_.traits.most_points + 4 * static_cast<std::size_t>(problem_.options.min_points);
    if (curve_.branch.points.size() > most_points) return fmt::format("the limit of {} points", most_points);
    const auto is_special = [](const Finding& finding) { return finding.special.type != SpecialType::mark; };
    if (curve_.findings.size() >= most_special_points &&
        static_cast<std::size_t>(std::count_if(curve_.findings.begin(), curve_.findings.end(), is_special)) >=
            most_special_points)
      return fmt::format("the limit of {} special points", most_special_points);
    return std::nullopt;
  }

  /// A step that overshoots an edge is cut on it, so only a curve that could not reach the edge ends inside.
  [[nodiscard]] bool is_inside() const {
    return problem_.distance_to_edge(kind_.parameters(last_.u)) > 10 * accuracy::rounding;
  }

  /// Whether a failure at the last point is the fault of an edge. With one parameter, the user asked for the
  /// very end of the range, so the margin is narrower.
  [[nodiscard]] bool is_at_an_edge() const {
    const double distance = problem_.distance_to_edge(kind_.parameters(last_.u));
    return problem_.varied_count() == 2 ? distance < edge_margin
                                        : curve_.branch.points.size() > 1 && distance < accuracy::same_point;
  }

  void add_doubt(const Step& step) {
    const Vector from = doubt_ ? (*doubt_)[0] : Vector(kind_.parameters(step.from.u));
    doubt_ = {from, kind_.parameters(step.to.u)};
  }

  void flush_doubt() {
    if (!doubt_) return;
    const auto [from, to] = *doubt_;
    doubt_.reset();
    const double reach = std::max(
        {problem_.distance_to_edge(from), problem_.distance_to_edge(to), problem_.distance(from, to)});
    if (problem_.varied_count() == 2 && reach < edge_margin)
      return curve_.notes.warn(std::string(degenerate_edge_note));
    constexpr int most_named = 4;
    curve_.notes.fail(++doubts_ > most_named ? "and so in further places on the same curve"
                                             : fmt::format("between {} and {} {}", problem_.describe(from),
                                                           problem_.describe(to), kind_.traits.doubt));
  }

  void note_end(End end, bool has_failed, const std::string& cause) {
    const ConstVectorView here = kind_.parameters(last_.u);
    Notes& notes = curve_.notes;
    if (end == End::interrupted) notes.fail(std::string(interrupted_note));
    if (end == End::zero_delay) {
      notes.warn(problem_.varied_count() == 2
                     ? "curves end where a delay would turn negative"
                     : fmt::format("a branch ends at {}, where a delay would turn negative",
                                   problem_.describe(here)));
    }
    if (end == End::failed) note_failure(problem_, here, cause, notes);
    if (end == End::step_limit) {
      notes.fail(fmt::format("{} was reached at {}; try a narrower range",
                             limit_reached().value_or("the limit on the work for one curve"),
                             problem_.describe(here)));
    }
    if (end != End::range || !(has_failed || is_inside())) return;
    notes.warn(
        problem_.varied_count() == 2
            ? std::string(degenerate_edge_note)
            : fmt::format(
                  "the model is singular at an end of the range; the branch stops just short of it, at {}",
                  problem_.describe(here)));
  }

  const TraceSettings& settings_;
  const Problem& problem_;
  CurveKind& kind_;
  StepPolicy policy_;
  Node last_;
  Curve curve_;
  std::optional<EscapeWatch> escape_;
  std::optional<std::array<Vector, 2>> doubt_;  // The parameters at the ends of a stretch that is still open.
  int doubts_ = 0;
  int steps_in_place_ = 0;
};

}  // namespace

Curve trace_one_way(const TraceSettings& settings, CurveKind& kind, const Node& start) {
  return Tracer(settings, kind, start).trace();
}

Curve trace_both_ways(const TraceSettings& settings, CurveKind& kind, const Node& start) {
  Curve curve = trace_one_way(settings, kind, start);
  if (!curve.has_end(End::closed) && !curve.has_end(End::interrupted))
    curve.prepend_reversed(trace_one_way(settings, kind, {start.u, -start.tangent}));
  return curve;
}

Curve failed_curve(const Problem& problem, ConstVectorView parameters, const std::string& cause) {
  Curve curve{.branch = {BranchKind::equilibria, {End::failed, End::failed}, {}}};
  note_failure(problem, parameters, cause, curve.notes);
  return curve;
}

}  // namespace hopfline::detail
