#include "hopfline/orbits/orbit_tracer.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "hopfline/continuation/engine.hpp"
#include "hopfline/orbits/shrinkage.hpp"

namespace hopfline::detail {
namespace {

constexpr double promised_error = 1e-7;
constexpr double shortest_retry = 1e-4;
constexpr std::size_t most_orbits = 5000;
constexpr int most_short_steps = 150;

struct Event {
  Located at;
  SpecialType type;
};

double period_of(const Vector& u) { return u[u.size() - 2]; }
double parameter_of(const Vector& u) { return u[u.size() - 1]; }

/// The numbers of unstable multipliers that are positive, negative and complex.
std::array<int, 3> signature(const Floquet& multipliers) {
  std::array<int, 3> counts{};
  for (int k = 0; k < multipliers.unstable(); ++k)
    ++counts[multipliers[k].imag() != 0 ? 2 : std::size_t{multipliers[k].real() < 0}];
  return counts;
}

/// The longest next step, as a multiple of the last, in which no multiplier could cross the circle and
/// return.
double room_between(const Floquet& before, const Floquet& after) {
  double room = infinity;
  for (int k = 0; k < static_cast<int>(after.others.size()); ++k) {
    const double start = std::log(std::max(modulus(before[k]), 0.2));
    const double end = std::log(std::max(modulus(after[k]), 0.2));
    room = std::min(room, (0.1 + 0.5 * std::abs(end)) / std::abs(end - start));
  }
  return room;
}

class OrbitTracer : private Monitor {
 public:
  OrbitTracer(const Problem& problem, std::span<const Birth> births, std::size_t index)
      : problem_(problem),
        births_(births),
        birth_(births[index]),
        system_(problem, birth_.mesh, birth_.state_sizes, birth_.highest_frequency),
        corrector_(system_),
        points_(result_.curve.branch.points),
        notes_(result_.curve.notes) {}

  OrbitBranch trace(double longest_change) {
    longest_change_ = longest_change;
    Branch& branch = result_.curve.branch;
    branch = {BranchKind::orbits, {birth_.kind, End::failed}, {}};
    const Node& start = birth_.node;
    std::string cause;
    try {
      system_.fix_phase(start.u, birth_.kind == End::hopf ? start.tangent : start.u);
      points_.push_back(critical_point(start.u, 1));
      const Range& range = problem_.varied[0];
      const StepPolicy policy{.bounds = {{0, range.low, range.high, longest_change * problem_.width(0)}},
                              .first_length = 0.01,
                              .longest_length = 0.15,
                              .usual_turn = 0.2,
                              .may_close = false};
      branch.ends[1] = follow(corrector_, start, policy, *this);
      cause = system_.last_failure();
    } catch (const NumericalFailure& failure) {
      cause = failure.what();
    }
    const double last = points_.empty() ? birth_.parameter() : points_.back().parameters[0];
    note_end(problem_, branch.ends[1], &last, cause, notes_);
    note_accuracy();
    return std::move(result_);
  }

 private:
  Floquet multipliers_at(const Vector& u) { return floquet(system_.propagator_at(u)); }

  Point make_point(const Vector& u, const Floquet& multipliers) {
    const Mesh& mesh = system_.mesh();
    const Eigen::Map<const Matrix> profile = system_.profile(u);
    Orbit orbit;
    orbit.period = period_of(u);
    mesh.extrema(profile, orbit.min, orbit.max);
    orbit.multipliers = multipliers.all;
    orbit.leading_multiplier = modulus(multipliers[0]);
    orbit.error =
        std::max(multipliers.error / std::max(1.0, orbit.leading_multiplier), system_.mesh_error(u));
    orbit.times = {0};
    for (int node = 0; node < mesh.nodes(); ++node) orbit.times.push_back(orbit.period * mesh.time(node));
    orbit.profile.assign(profile.data() + profile.size() - profile.rows(), profile.data() + profile.size());
    orbit.profile.insert(orbit.profile.end(), profile.data(), profile.data() + profile.size());
    return {.parameters = {parameter_of(u)},
            .state = {},
            .unstable = multipliers.unstable(),
            .orbit = std::move(orbit)};
  }

  /// At a point with `critical` multipliers on the circle, which are not counted.
  Point critical_point(const Vector& u, int critical) {
    const Floquet multipliers = multipliers_at(u);
    Point point = make_point(u, multipliers);
    std::vector<Complex> rest = multipliers.others;
    std::sort(rest.begin(), rest.end(),
              [](Complex a, Complex b) { return std::abs(modulus(a) - 1) < std::abs(modulus(b) - 1); });
    rest.erase(rest.begin(), rest.begin() + std::min<std::ptrdiff_t>(critical, std::ssize(rest)));
    point.unstable = Floquet{{}, rest, multipliers.error}.unstable();
    return point;
  }

  /// Whether a small orbit is as stable as its birth's normal form says, so that no bifurcation lies between.
  static bool matches(const Birth& birth, int unstable_at_birth, const Floquet& multipliers) {
    const int gained = multipliers.unstable() - unstable_at_birth;
    const bool undecided = std::abs(modulus(multipliers[unstable_at_birth]) - 1) <= multipliers.noise();
    return birth.is_subcritical && !undecided ? gained == int{*birth.is_subcritical}
                                              : gained == 0 || gained == 1;
  }

  /// Whether the parameter stands still, so that the sign of its slope is noise.
  [[nodiscard]] bool is_vertical(const Step& step) const {
    const Cubic<double> path = step.component(step.to.u.size() - 1);
    return std::abs(path.start_slope) + std::abs(path.end_slope) < 1e-6 * step.length() * problem_.width(0);
  }

  std::optional<Event> locate_crossing(const Step& step, const Floquet& next, int index) {
    const TestFunction excess = [&](double, const Vector& u) {
      return modulus(multipliers_at(u)[index]) - 1;
    };
    const Sample start{0, modulus(here_[index]) - 1};
    const Sample end{1, modulus(next[index]) - 1};
    const Complex outer = start.value > end.value ? here_[index] : next[index];
    if (outer.imag() == 0 && outer.real() > 0) {
      // Through +1 with no turn in the parameter: a symmetry breaks, unless the branch is vertical, as in a
      // canard.
      const bool vertical = is_vertical(step);
      const std::optional<Located> at =
          vertical ? step.locate(excess, start, end, {}, 1e-7)
                   : step.locate_singular(excess, start.value / (start.value - end.value));
      if (!at) return std::nullopt;
      return Event{*at, vertical ? SpecialType::orbit_fold : SpecialType::orbit_branch_point};
    }
    const std::optional<Located> at = step.locate(excess, start, end, {}, 1e-9);
    if (!at) return std::nullopt;
    const Complex critical = multipliers_at(at->u)[index];
    if ((critical.imag() == 0) != (outer.imag() == 0) || (critical.imag() == 0 && critical.real() > 0))
      return std::nullopt;
    return Event{*at, critical.imag() == 0 ? SpecialType::period_doubling : SpecialType::torus};
  }

  std::optional<Event> locate_turn(const Step& step, bool stability_changes) {
    const Index last = step.to.u.size() - 1;
    const Cubic<double> path = step.component(last);
    const TestFunction slope = [&](double, const Vector&) {
      return step.length() * corrector_.tangent(step.chord())[last];
    };
    const std::optional<Located> at =
        stability_changes
            ? step.locate(slope, {0, path.start_slope}, {1, path.end_slope}, turning_points(path)[0], 1e-8)
            : step.locate_turn(last);
    if (!at) return std::nullopt;
    return Event{*at, stability_changes ? SpecialType::orbit_fold : SpecialType::orbit_branch_point};
  }

  /// One bifurcation to a step, but for the copies that symmetry makes. Returning false asks for a shorter
  /// one.
  bool find_bifurcation(const Step& step, const Floquet& next, std::vector<Event>& events) {
    const int before = here_.unstable();
    const int change = next.unstable() - before;
    const int index = std::min(before, before + change);
    const auto is_on_circle = [&](const Floquet& multipliers) {
      return std::abs(modulus(multipliers[index]) - 1) <= multipliers.noise();
    };
    std::optional<Event> event;
    if (step.turns(step.to.u.size() - 1) && !is_vertical(step)) {
      // A family of neutral orbits, as in a linear model, turns only by rounding.
      if (is_on_circle(here_) && is_on_circle(next)) return true;
      const bool undecided = is_on_circle(here_) || is_on_circle(next);
      if (std::abs(change) > 1 || signature(here_)[1] != signature(next)[1]) return false;
      event = locate_turn(step, change != 0 || undecided);
    } else if (change == 0) {
      // One multiplier may have left as another entered, or two may only have met outside the circle.
      return signature(here_) == signature(next) || step.length() < 1e-2 * room_between(here_, next) ||
             std::min(modulus(here_[before - 1]), modulus(next[before - 1])) > 1.1;
    } else {
      const Floquet& outside = change > 0 ? next : here_;
      const Complex first = outside[index];
      // A small orbit's own multiplier leaves 1 too slowly to be seen at once.
      if (std::abs(change) == 1 && first.real() > 0 && (is_on_circle(here_) || is_on_circle(next)))
        return true;
      if (std::abs(modulus(outside[index + std::abs(change) - 1]) / modulus(first) - 1) > 1e-7) return false;
      event = locate_crossing(step, next, index);
    }
    if (event) events.push_back(*event);
    return event.has_value();
  }

  bool find_marks(const Step& step, std::vector<Event>& events) {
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
      room = std::min(room, std::min(low[i] - problem_.box_low[i], problem_.box_high[i] - high[i]) /
                                birth_.state_sizes[i]);
    }
    return room + 1e-10;
  }

  void record(std::vector<Event>& events, double up_to) {
    std::sort(events.begin(), events.end(), [](const Event& a, const Event& b) { return a.at.s < b.at.s; });
    for (const auto& [at, type] : events) {
      if (at.s > up_to) break;
      const Point point = type == SpecialType::mark
                              ? make_point(at.u, multipliers_at(at.u))
                              : critical_point(at.u, type == SpecialType::torus ? 2 : 1);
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
        {End::period_doubling, system_.mesh().doubled(), node, birth_.state_sizes, birth_.highest_frequency});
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
    const Point point = critical_point(end.u, 1);
    if (is_known && !matches(*target, point.unstable, here_) && shrinkage.distance() > shortest_retry)
      return false;
    std::vector<Event> marks;
    if (!find_marks(Step(corrector_, last, end), marks)) return false;
    record(marks, 1);
    if (is_known) {
      points_.push_back(point);
      result_.absorbed = target - births_.begin();
    }
    return true;
  }

  /// The period grows while the parameter and the orbit's extent have all but stopped, as near a homoclinic
  /// orbit.
  [[nodiscard]] bool period_diverges(bool is_at_limit) const {
    const Point& last = points_.back();
    if (!last.orbit || last.orbit->period < 1.5 * birth_.period()) return false;
    const Orbit& orbit = *last.orbit;
    const auto earlier = std::find_if(points_.rbegin(), points_.rend(), [&](const Point& point) {
      return point.orbit && 1.15 * point.orbit->period < orbit.period;
    });
    if (earlier == points_.rend() || !earlier->orbit) return false;
    for (std::size_t i = 0; i < orbit.min.size(); ++i) {
      const double change =
          std::abs(orbit.min[i] - earlier->orbit->min[i]) + std::abs(orbit.max[i] - earlier->orbit->max[i]);
      if (change > 1e-2 * (orbit.max[i] - orbit.min[i])) return false;
    }
    // Towards a saddle-node the parameter converges only as 1/T².
    const double tolerance = is_at_limit ? 1e-3 : 1e-5 * std::max(1.0, orbit.period / (10 * birth_.period()));
    return std::abs(last.parameters[0] - earlier->parameters[0]) <= tolerance * problem_.width(0);
  }

  Verdict review(const Step& step) override {
    if (!problem_.proceed("following orbits")) return Verdict::stop(End::interrupted);
    const Vector& u = step.to.u;
    const bool is_first = points_.size() == 1;
    const bool may_retry = step.length() > shortest_retry;
    const Shrinkage shrinkage(system_, corrector_.scaling(), step.to);
    if (!is_first && shrinkage.has_passed(step.from.u)) return Verdict::retry(0.3);

    const Floquet next = multipliers_at(u);
    Point point = make_point(u, next);
    const double error = point.orbit ? point.orbit->error : 0;
    const bool are_lost = !next.is_reliable || !here_.is_reliable;
    const double room = is_first || are_lost ? infinity : room_between(here_, next);
    const bool lost_accuracy = !problem_.options.mesh && error > promised_error && error > 5 * last_error_ &&
                               last_error_ < promised_error;
    if (may_retry && (room < 0.5 || (lost_accuracy && step.length() > 1e-2))) return Verdict::retry();

    std::vector<Event> events;
    const bool explained = is_first ? matches(birth_, points_[0].unstable, next)
                                    : !are_lost && find_bifurcation(step, next, events);
    if (!explained && period_diverges(true)) return Verdict::stop(End::period_diverges);
    if (!explained && !are_lost && may_retry) return Verdict::retry();
    const bool is_uncertain = !explained || (!events.empty() && std::min(here_.error, next.error) > 0.1);
    if (!find_marks(step, events)) return Verdict::retry();
    if (is_uncertain) doubtful_.push_back({parameter_of(step.from.u), parameter_of(u)});

    if (const double room_left = room_in_box(u); room_left < 0) {
      const std::optional<Located> exit =
          step.locate([&](double, const Vector& v) { return room_in_box(v); }, {0, room_in_box(step.from.u)},
                      {1, room_left}, {}, 1e-9);
      if (!exit) return may_retry ? Verdict::retry() : Verdict::stop(End::box);
      record(events, exit->s);
      if (exit->s > 0) points_.push_back(make_point(exit->u, multipliers_at(exit->u)));
      return Verdict::stop(End::box);
    }
    record(events, 1);
    points_.push_back(std::move(point));
    here_ = next;
    last_error_ = error;
    system_.report_multiplier_error(next.error / std::max(1.0, modulus(next[0])));

    if (shrinkage.is_final() && finish(step.to, shrinkage)) return Verdict::stop(shrinkage.kind());
    if (period_diverges(false)) return Verdict::stop(End::period_diverges);
    if ((system_.sizes_at(u).head(problem_.states()).array() > 1e8 * birth_.state_sizes.array()).any())
      return Verdict::stop(End::unbounded);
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
                      "inaccurate, or change "
                      "too abruptly, to be sure of every bifurcation",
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
  Floquet here_;
  double last_error_ = infinity;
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
