#include "hopfline/orbits/orbit_tracer.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "hopfline/continuation/engine.hpp"
#include "hopfline/orbits/bifurcations.hpp"
#include "hopfline/orbits/orbit_ends.hpp"
#include "hopfline/orbits/orbit_point.hpp"
#include "hopfline/orbits/shrinkage.hpp"

namespace hopfline::detail {
namespace {

constexpr double promised_error = 1e-7;
constexpr double shortest_retry = 1e-4;
constexpr std::size_t most_orbits = 5000;
constexpr int most_short_steps = 150;

class OrbitTracer : private Monitor {
 public:
  OrbitTracer(const Problem& problem, std::span<const Birth> births, std::size_t index)
      : problem_(problem),
        births_(births),
        birth_(births[index]),
        system_(problem, birth_.mesh, birth_.state_sizes),
        corrector_(system_),
        points_(result_.curve.branch.points),
        notes_(result_.curve.notes),
        ends_(problem, birth_, result_.curve) {}

  OrbitBranch trace(double longest_change) {
    longest_change_ = longest_change;
    Branch& branch = result_.curve.branch;
    branch = {BranchKind::orbits, {birth_.kind, End::failed}, {}};
    const Node& start = birth_.node;
    std::string cause;
    try {
      system_.fix_phase(start.u, birth_.kind == End::hopf ? start.tangent : start.u);
      points_.push_back(critical_orbit_point(system_, start.u, 1));
      const Range& range = problem_.varied[0];
      const StepPolicy policy{.bounds = {{0, range.low, range.high, longest_change * problem_.width(0)}},
                              .first_length = 0.01,
                              .longest_length = 0.15,
                              .usual_turn = 0.2,
                              .may_close = false};
      branch.ends[1] = follow(corrector_, start, policy, *this);
      cause = ends_.lost_trough().value_or(system_.last_failure());
    } catch (const NumericalFailure& failure) {
      cause = failure.what();
    }
    const double last = points_.empty() ? birth_.parameter() : points_.back().parameters[0];
    note_end(problem_, branch.ends[1], &last, cause, notes_);
    note_accuracy();
    if (ends_.is_neutral_family()) {
      notes_.warn(
          fmt::format("the orbits born at {} all lie at that value, as in a linear or conservative model; "
                      "limit cycles that branch off them are not followed, but `sweep` shows the stable ones",
                      problem_.describe(&last)));
    }
    return std::move(result_);
  }

 private:
  /// Whether a small orbit is as stable as its birth's normal form says, so that no bifurcation lies between.
  static bool matches(const Birth& birth, int unstable_at_birth, const Floquet& multipliers) {
    const int gained = multipliers.unstable() - unstable_at_birth;
    const bool undecided = std::abs(modulus(multipliers[unstable_at_birth]) - 1) <= multipliers.noise();
    return birth.is_subcritical && !undecided ? gained == int{*birth.is_subcritical}
                                              : gained == 0 || gained == 1;
  }

  bool find_marks(const Step& step, std::vector<OrbitEvent>& events) {
    for (const double value : problem_.marks[0]) {
      const std::optional<std::vector<Located>> passages = step.passages(step.to.u.size() - 1, value);
      if (!passages) return false;
      for (const Located& at : *passages) events.push_back({at, SpecialType::mark});
    }
    return true;
  }

  double room_in_box(const Vector& u) {
    if (problem_.options.box.empty()) return infinity;
    std::vector<double> low;
    std::vector<double> high;
    system_.mesh().extrema(system_.profile(u), low, high);
    double room = infinity;
    for (Index i = 0; i < problem_.states(); ++i) {
      const double size = std::max({birth_.state_sizes[i], -low[i], high[i]});
      room = std::min(room, std::min(low[i] - problem_.box_low[i], problem_.box_high[i] - high[i]) / size);
    }
    return room + 1e-10;
  }

  void record(std::vector<OrbitEvent>& events, double up_to) {
    std::sort(events.begin(), events.end(),
              [](const OrbitEvent& a, const OrbitEvent& b) { return a.at.s < b.at.s; });
    for (const auto& [at, type] : events) {
      if (at.s > up_to) break;
      const Point point = type == SpecialType::mark
                              ? orbit_point(system_, at.u, system_.multipliers_at(at.u))
                              : critical_orbit_point(system_, at.u, type == SpecialType::torus ? 2 : 1);
      if (at.s < 1) points_.push_back(point);
      result_.curve.findings.push_back({{.type = type, .point = point}});
      if (type == SpecialType::period_doubling && problem_.options.switch_branches) add_doubling(at.u);
    }
  }

  void add_doubling(const Vector& u) {
    const Index unknowns = u.size() - 2;
    const Vector mode = doubling_mode(system_.propagator_at(u));
    Node node{Vector(2 * unknowns + 2), Vector(2 * unknowns + 2)};
    node.u << u.head(unknowns), u.head(unknowns), 2 * period_of(u), parameter_of(u);
    node.tangent << mode, -mode, 0, 0;
    result_.doublings.push_back(
        {End::period_doubling, system_.mesh().doubled(), node, birth_.state_sizes, birth_.largest_size});
  }

  /// Takes the last step, to the point of zero amplitude, unless a bifurcation still lies before it.
  bool finish(const Node& last, const Shrinkage& shrinkage) {
    Node end = shrinkage.limit();
    const Index n = problem_.states();
    const auto mismatch = [&](const Birth& birth) {
      if (birth.kind != shrinkage.kind() || &birth == &birth_) return infinity;
      const double states =
          birth.kind == End::hopf
              ? (birth.node.u.head(n) - end.u.head(n)).cwiseQuotient(birth.state_sizes).norm()
              : 0;
      return std::abs(birth.parameter() - parameter_of(end.u)) / problem_.width(0) +
             std::abs(birth.period() / period_of(end.u) - 1) + 0.1 * states;
    };
    const auto target = std::min_element(births_.begin(), births_.end(),
                                         [&](auto& a, auto& b) { return mismatch(a) < mismatch(b); });
    const bool is_known = mismatch(*target) < 2e-3;
    if (is_known) end.u.tail<2>() = target->node.u.tail<2>();
    if (is_known && target->kind == End::hopf)
      end.u.head(end.u.size() - 2) = target->node.u.head(n).replicate(system_.mesh().nodes(), 1);
    if (parameter_of(end.u) < problem_.varied[0].low || parameter_of(end.u) > problem_.varied[0].high)
      return false;
    const Point point = critical_orbit_point(system_, end.u, 1);
    if (is_known && !matches(*target, point.unstable, here_) && shrinkage.distance() > shortest_retry)
      return false;
    std::vector<OrbitEvent> marks;
    if (!find_marks(Step(corrector_, last, end), marks)) return false;
    record(marks, 1);
    if (is_known) {
      points_.push_back(point);
      result_.absorbed = target - births_.begin();
    }
    return true;
  }

  /// The last orbit was found on a mesh made for the one before, and u is the same on its own.
  void improve_last_point(const Vector& u) {
    const Floquet multipliers = system_.multipliers_at(u);
    Point point = orbit_point(system_, u, multipliers);
    if (!point.orbit || point.orbit->error >= last_error_ || point.unstable != here_.unstable()) return;
    last_error_ = point.orbit->error;
    here_ = multipliers;
    points_.back() = std::move(point);
  }

  Verdict review(const Step& step) override {
    if (!problem_.proceed("following orbits")) return Verdict::stop(End::interrupted);
    const Vector& u = step.to.u;
    const bool is_first = points_.size() == 1;
    const bool may_retry = step.length() > shortest_retry;
    const Shrinkage shrinkage(system_, corrector_.scaling(), step.to);
    if (!is_first && shrinkage.has_passed(step.from.u)) return Verdict::retry(0.3);

    if (std::exchange(may_improve_, false)) improve_last_point(step.from.u);
    const Floquet next = system_.multipliers_at(u);
    Point point = orbit_point(system_, u, next);
    const double error = point.orbit ? point.orbit->error : 0;
    const bool are_lost = !next.is_reliable || !here_.is_reliable;
    const double room = is_first || are_lost ? infinity : room_between(here_, next);
    const bool lost_accuracy = !problem_.options.mesh && error > promised_error && error > 5 * last_error_ &&
                               last_error_ < promised_error;
    // Newton's method can put a sharp corner on the wrong side of a pole, and the mesh then fits nothing.
    const double misfit = std::max(1e-5, 100 * last_error_);
    if (error > misfit && system_.mesh_error(u) > misfit && step.length() > 1e-6) return Verdict::retry();
    if (may_retry && (room < 0.5 || (lost_accuracy && step.length() > 2e-3))) return Verdict::retry();

    std::vector<OrbitEvent> events;
    const bool explained = is_first ? matches(birth_, points_[0].unstable, next)
                                    : !are_lost && find_bifurcation(system_, step, here_, next, events);
    if (!explained && ends_.period_diverges(true)) return Verdict::stop(End::period_diverges);
    if (!explained && !are_lost && may_retry) return Verdict::retry();
    const bool is_uncertain = !explained || (!events.empty() && std::min(here_.error, next.error) > 0.1);
    if (is_uncertain && ends_.lost_trough()) return Verdict::stop(End::failed);
    const bool is_unresolved = system_.misses_perturbations(!events.empty());
    if (!find_marks(step, events)) return Verdict::retry();
    if (is_uncertain || is_unresolved) doubtful_.push_back({parameter_of(step.from.u), parameter_of(u)});

    if (const double room_left = room_in_box(u); room_left < 0) {
      const std::optional<Located> exit =
          step.locate([&](double, const Vector& v) { return room_in_box(v); }, {0, room_in_box(step.from.u)},
                      {1, room_left}, {}, 1e-9);
      if (!exit) return may_retry ? Verdict::retry() : Verdict::stop(End::box);
      record(events, exit->s);
      if (exit->s > 0) points_.push_back(orbit_point(system_, exit->u, system_.multipliers_at(exit->u)));
      return Verdict::stop(End::box);
    }
    record(events, 1);
    points_.push_back(std::move(point));
    here_ = next;
    last_error_ = error;
    may_improve_ = !problem_.options.mesh && error > promised_error && error < 0.1;
    system_.report_multiplier_error(next.error / std::max(1.0, modulus(next[0])));

    if (shrinkage.is_final() && finish(step.to, shrinkage)) return Verdict::stop(shrinkage.kind());
    if (ends_.period_diverges(false)) return Verdict::stop(End::period_diverges);
    if (ends_.runs_away(system_.profile(u))) {
      notes_.warn(fmt::format("the orbits grow without bound, and are followed only to {}; --box sets bounds",
                              problem_.describe(&points_.back().parameters[0])));
      return Verdict::stop(End::unbounded);
    }
    short_steps_ = step.length() < 0.03 * longest_change_ ? short_steps_ + 1 : 0;
    if (short_steps_ > most_short_steps) return Verdict::stop(End::failed);
    if (points_.size() > most_orbits + 4 * static_cast<std::size_t>(problem_.options.min_points))
      return Verdict::stop(End::step_limit);
    return {true, std::min(std::max(room, 0.5), 0.6 * shrinkage.distance() / step.length())};
  }

  void note_accuracy() {
    const std::string& name = problem_.varied[0].name;
    if (!doubtful_.empty()) {
      notes_.fail(
          fmt::format("between {0} = {1:.10g} and {0} = {2:.10g} the multipliers of some orbits are too "
                      "inaccurate, or change too abruptly, to be sure of every bifurcation",
                      name, doubtful_.front()[0], doubtful_.back()[1]));
    }
    const auto error_of = [](const Point& point) { return point.orbit ? point.orbit->error : 0; };
    const auto worst = std::max_element(points_.begin(), points_.end(),
                                        [&](auto& a, auto& b) { return error_of(a) < error_of(b); });
    if (worst != points_.end() && error_of(*worst) > (problem_.options.mesh ? 1e-2 : 10 * promised_error)) {
      notes_.warn(fmt::format(
          "the error estimate of the orbits reaches {:.0e} at {} = {:.7g}, where they are ill-conditioned or "
          "the mesh is too coarse; each orbit has its own `error`",
          error_of(*worst), name, worst->parameters[0]));
    }
  }

  const Problem& problem_;
  std::span<const Birth> births_;
  const Birth& birth_;
  OrbitSystem system_;
  Corrector corrector_;
  OrbitBranch result_;
  std::vector<Point>& points_;
  Notes& notes_;
  OrbitEnds ends_;
  Floquet here_;
  double last_error_ = infinity;
  bool may_improve_ = false;
  double longest_change_ = 0;
  int short_steps_ = 0;
  std::vector<std::array<double, 2>> doubtful_;
};

}  // namespace

OrbitBranch trace_orbits(const Problem& problem, std::span<const Birth> births, std::size_t index,
                         double longest_change) {
  return OrbitTracer(problem, births, index).trace(longest_change);
}

}  // namespace hopfline::detail
