#include "hopfline/orbits/orbit_kind.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "hopfline/continuation/diagram.hpp"
#include "hopfline/continuation/escape.hpp"
#include "hopfline/continuation/tracer.hpp"
#include "hopfline/orbits/bifurcations.hpp"
#include "hopfline/orbits/canard.hpp"
#include "hopfline/orbits/forced_branch_points.hpp"
#include "hopfline/orbits/multiplier_watch.hpp"
#include "hopfline/orbits/orbit_ends.hpp"
#include "hopfline/orbits/orbit_point.hpp"
#include "hopfline/orbits/shrinkage.hpp"
#include "hopfline/orbits/troughs.hpp"

namespace hopfline::detail {
namespace {

constexpr std::size_t most_orbits = 5000;
// Orbits are known to `promised_orbit_error`, so a step much shorter than its square root shows nothing new.
constexpr double shortest_retry = accuracy::resolution;
// A branch whose steps stay that short for so long will not recover.
constexpr int most_short_steps = 50;

CurveKind::Traits orbit_traits(const Birth& birth) {
  // Nothing tells how fast the multipliers of a forced orbit turn, until a short step has shown it.
  const bool is_blind = birth.orbit.mesh.multiple() > 0 && birth.origin == Birth::Origin::cycle;
  return {.kind = BranchKind::orbits,
          .activity = "following orbits",
          .doubt =
              "the multipliers of some orbits are too inaccurate, or change too abruptly, to be sure of "
              "every bifurcation",
          .is_steady = false,
          .most_points = most_orbits,
          // The first step from a branch point must clear the zone that its imperfection blurs.
          .policy = {.first_length = is_blind      ? 10 * accuracy::resolution
                                     : birth.end() ? 0.01
                                                   : 0.02,
                     .longest_length = 0.15,
                     .usual_turn = 0.3,
                     .may_close = false},
          .may_mark_start = birth.origin == Birth::Origin::cycle};
}

/// Periodic orbits in one parameter. Their critical values are the Floquet multipliers.
class OrbitKind : public CurveKind {
 public:
  OrbitKind(const TraceSettings& settings, const OrbitReach& reach, const Birth& birth,
            std::span<const Birth> births, OrbitBranch& result)
      : CurveKind(settings.problem, orbit_traits(birth)),
        settings_(settings),
        reach_(reach),
        births_(births),
        birth_(birth),
        result_(result),
        system_(problem, birth.orbit, birth.scale.states),
        corrector_(system_),
        canards_(problem),
        largest_(birth.scale.largest) {
    system_.listing = reach.listing;
  }

  Curve trace(double direction) {
    Curve curve =
        trace_one_way(settings_, *this, {birth_.orbit.node.u, direction * birth_.orbit.node.tangent});
    if (!curve.has_end(End::period_diverges)) canards_.close(curve.branch.points.size() - 1, curve);
    result_.effort += effort();
    if (curve.has_end(End::period_diverges) && latest_)
      keep(BranchKind::homoclinic, curve.branch.points.back(), *latest_);
    if (absorbed_ && (curve.has_end(End::hopf) || curve.has_end(End::period_doubling)))
      result_.absorbed.push_back(*absorbed_);
    return curve;
  }

 private:
  Corrector& corrector() override { return corrector_; }

  bool begin(const Node& start, Curve& curve) override {
    system_.fix_phase(start.u, birth_.origin == Birth::Origin::hopf ? start.tangent : start.u);
    const bool is_regular = birth_.origin == Birth::Origin::cycle;
    curve.branch.points.push_back(critical_orbit_point(system_, start.u, is_regular ? 0 : 1));
    if (is_regular) here_ = system_.multipliers_at(start.u);
    is_newborn_ = !is_regular;
    return true;
  }

  void keep(BranchKind kind, const Point& point, Snapshot orbit) {
    if (reach_.keeps_landmarks)
      result_.landmarks.push_back({kind, without_profile(point), std::move(orbit), birth_.scale});
  }

  /// The response to a forcing takes the place of an equilibrium, and is followed whatever its stability.
  [[nodiscard]] bool may_leave_unstable() const {
    return reach_.unstable_effort && birth_.orbit.mesh.multiple() != 1;
  }

  [[nodiscard]] bool has_been_unstable_for_long() const {
    return may_leave_unstable() && effort() - effort_while_stable_ > reach_.unstable_effort.value_or(0);
  }

  /// Whether the multiplier that was 1 at the orbit's birth has yet to be told from 1.
  static bool is_undecided(int unstable_at_birth, const Floquet& multipliers) {
    return std::abs(modulus(multipliers[unstable_at_birth]) - 1) <= multipliers.noise();
  }

  /// Whether a small orbit is as stable as its birth's normal form says, so that no bifurcation lies between.
  static bool matches(const Birth& birth, int unstable_at_birth, const Floquet& multipliers) {
    const int gained = multipliers.unstable() - unstable_at_birth;
    const bool undecided = is_undecided(unstable_at_birth, multipliers);
    return birth.is_subcritical && !undecided ? gained == int{*birth.is_subcritical}
                                              : gained == 0 || gained == 1;
  }

  /// The last orbit was found on a mesh made for the one before, and u is the same on its own.
  void improve_last_point(const Vector& u, Point& last) {
    const Floquet multipliers = system_.multipliers_at(u);
    Point point = orbit_point(system_, u, multipliers);
    if (error_of(point) >= last_error_ || point.unstable != here_.unstable()) return;
    last_error_ = error_of(point);
    here_ = multipliers;
    last = std::move(point);
  }

  /// Whether the step has outrun its mesh, so that a shorter one would be more accurate.
  [[nodiscard]] bool has_outrun_mesh(const Step& step) const {
    // Newton's method can put a sharp corner on the wrong side of a pole, and the mesh then fits nothing.
    const double misfit = 100 * std::max(promised_orbit_error, last_error_);
    return error_of(next_point_) > misfit && step.length() > 10 * shortest_retry;
  }

  /// The system's effort, discounted for a fine mesh or many points that the user asked for.
  [[nodiscard]] double effort() const {
    constexpr double usual_intervals = 40;
    const double fineness =
        problem.options.mesh ? std::max(1.0, problem.options.mesh->intervals / usual_intervals) : 1;
    return system_.effort() / fineness * std::min(1.0, settings_.longest_change / usual_orbit_change);
  }

  Event event_at(const Located& at, SpecialType type) {
    Point point = critical_orbit_point(system_, at.u, type == SpecialType::torus ? 2 : 1);
    // Of a double multiplier, rounding puts one outside the circle.
    if (problem.forcing) point.unstable = std::min({point.unstable, here_.unstable(), next_.unstable()});
    return {at.s, {.special = {.type = type, .point = std::move(point)}, .node = {at.u, at.tangent}}};
  }

  /// Tongues of instability can be far narrower than anything on an autonomous branch.
  [[nodiscard]] double shortest_useful() const {
    return problem.forcing ? accuracy::same_point / 10 : shortest_retry;
  }

  [[nodiscard]] bool may_hide_a_tongue(const Step& step) const {
    if (!problem.forcing) return false;
    // At a branch point a multiplier may touch 1, and steps must keep their distance.
    const double shortest_at_one =
        system_.rests_at_zero(step.to.u) ? 0 : 10 * std::cbrt(system_.imperfection());
    return watch_.needs_shorter_step(here_, next_, step.length(), shortest_at_one);
  }

  /// Adds the bifurcations of a step to its reading, or asks for a shorter one.
  void read_multipliers(const Step& step, const Curve& curve, Reading& reading) {
    const bool are_lost = !next_.is_reliable || !here_.is_reliable;
    const auto is_neutral = [](const Floquet& multipliers) {
      return std::any_of(multipliers.others.begin(), multipliers.others.end(),
                         [](Complex mu) { return modulus(mu - 1.0) < accuracy::resolution; });
    };
    is_explosive_ = is_vertical(step) && !(is_neutral(here_) && is_neutral(next_));
    const bool is_named = is_explosive_ && canards_.has_fold(curve);
    double room = are_lost || is_explosive_ ? infinity : room_between(here_, next_);
    if (problem.forcing && !are_lost) room = std::min(room, MultiplierWatch::room(here_, next_));
    reading.room = std::min(reading.room, std::max(room, 0.5));
    if (reading.may_retry && (room < 0.5 || (!are_lost && may_hide_a_tongue(step))))
      reading.retry = Verdict::usual_cut;
    if (reading.may_retry && !is_explosive_ && !system_.rests_at_zero(step.to.u) &&
        ends_on_a_singularity(step, here_, next_))
      reading.retry = 0.7;
    if (reading.retry) return;

    std::vector<OrbitEvent> found;
    const bool explained = !are_lost && !is_named && find_bifurcation(system_, step, here_, next_, found);
    if (is_explosive_)
      std::erase_if(found, [](const OrbitEvent& event) { return event.type != SpecialType::orbit_fold; });
    is_eventful_ = are_lost || here_.unstable() != next_.unstable();
    if (!explained && OrbitEnds(problem, birth_, curve).period_diverges(true))
      reading.end = End::period_diverges;
    if (!explained && !reading.end && !are_lost && !is_named &&
        step.length() > (is_explosive_ ? 100 * shortest_retry : shortest_useful()))
      reading.retry = Verdict::usual_cut;
    const bool is_sound = explained && (found.empty() || std::min(here_.error, next_.error) < 0.1);
    reading.is_certain = is_explosive_ || (is_sound && !system_.misses_perturbations(!found.empty()));
    for (const auto& [at, type] : found) reading.events.push_back(event_at(at, type));
  }

  /// Where the step returns to the start, or a population dies out.
  std::optional<Exit> find_own_exit(const Step& step, const Curve& curve, Events& events) {
    const OrbitEnds ends(problem, birth_, curve);
    if (birth_.origin == Birth::Origin::cycle) {
      if (const std::optional<Located> at =
              curve.branch.points.size() > 2 ? ends.return_to_start(step, system_) : std::nullopt)
        return Exit{*at, End::closed};
    }
    for (const Event& event : events) {
      if (birth_.origin == Birth::Origin::branch_point &&
          is_same_orbit(problem, birth_.scale.states, event.finding.special.point, curve.branch.points[0]))
        return Exit{{event.s, event.finding.node.u}, End::closed};
    }
    dying_ = ends.dying_state(step, *system_.coordinates(), next_point_);
    if (!dying_) return std::nullopt;
    const Located last{1, step.to.u, step.to.tangent};
    events = {event_at(last, SpecialType::orbit_branch_point)};
    return Exit{last, End::box};
  }

  Reading read(const Step& step, Curve& curve) override {
    std::vector<Point>& points = curve.branch.points;
    const Shrinkage& shrinkage = shrinkage_.emplace(system_, corrector_.scaling(), step.to);
    if (points.size() > 1 && shrinkage.has_passed(step.from.u)) return Reading::shorter(0.3);
    // On an edge, the forcing itself may vanish.
    if (problem.forcing && problem.distance_to_edge(parameters(step.to.u)) > 0 &&
        loses_a_state(system_, step))
      return Reading::shorter();
    if (std::exchange(may_improve_, false)) improve_last_point(step.from.u, points.back());
    next_ = system_.multipliers_at(step.to.u);
    next_point_ = orbit_point(system_, step.to.u, next_);
    if (has_outrun_mesh(step)) return Reading::shorter();

    first_point_ = points.size() - 1;
    Reading reading;
    reading.is_at_limit = effort() > reach_.fair_effort || (effort() > reach_.fair_effort / 5 &&
                                                            OrbitEnds(problem, birth_, curve).is_negative());
    reading.may_retry = step.length() > shortest_useful();
    reading.room = 0.6 * shrinkage.distance() / step.length();
    if (points.size() == 1 && is_newborn_) {
      reading.is_certain = next_.is_reliable && matches(birth_, points[0].unstable, next_);
      if (!reading.is_certain && next_.is_reliable && reading.may_retry) reading.retry = Verdict::usual_cut;
    } else {
      read_multipliers(step, curve, reading);
      if (!reading.retry) reading.exit = find_own_exit(step, curve, reading.events);
    }
    is_in_doubt_ = !reading.is_certain;
    // Until its own multiplier has left 1, an orbit has the stability that its birth gives it.
    if (is_newborn_ && birth_.is_subcritical == true && is_undecided(points[0].unstable, next_))
      next_point_.unstable = points[0].unstable + 1;
    return reading;
  }

  Point point_at(const Vector& u, int /*unstable*/) override {
    return orbit_point(system_, u, system_.multipliers_at(u));
  }

  void finish(Finding& finding, int /*unstable*/, Curve& curve) override {
    const SpecialType type = finding.special.type;
    if (dying_ && type == SpecialType::orbit_branch_point && problem.box_low[*dying_] != 0) {
      curve.notes.warn(fmt::format("{} dies out at {}, and the orbits are not followed to its other sign",
                                   problem.model.states[*dying_],
                                   problem.describe(parameters(finding.node.u))));
    }
    if (const std::optional<BranchKind> kind = curve_through(type); kind && !dying_)
      keep(*kind, finding.special.point, system_.snapshot(finding.node));
    if (!problem.options.switch_branches || problem.is_forced_and_linear()) return;
    if (type != SpecialType::period_doubling && type != SpecialType::orbit_branch_point) return;
    result_.offspring.push_back(type == SpecialType::period_doubling
                                    ? doubling_birth(system_, finding.node.u, birth_)
                                    : crossing_at(finding.node));
    result_.offspring.back().is_stable = finding.special.point.unstable == 0;
  }

  [[nodiscard]] Birth crossing_at(const Node& node) const {
    Snapshot orbit = system_.snapshot(node);
    if (dying_) {
      Vector units = orbit.coordinates->units;
      units[*dying_] = 0;
      orbit.convert(std::make_shared<Coordinates>(problem.model, problem.tape.varied, units));
    }
    return {.origin = Birth::Origin::branch_point,
            .orbit = std::move(orbit),
            .scale = birth_.scale,
            .doublings = birth_.doublings};
  }

  Point end_point(const Step& /*step*/) override { return next_point_; }

  std::optional<Closure> accept(const Step& step, Curve& curve) override {
    if (problem.forcing && !is_newborn_) watch_.pass(here_, step.length());
    here_ = next_;
    is_newborn_ = is_newborn_ && is_undecided(curve.branch.points[0].unstable, next_);
    last_error_ = error_of(next_point_);
    may_improve_ = !problem.options.mesh && last_error_ > promised_orbit_error && last_error_ < 0.1;
    system_.report_multiplier_error(here_.error / std::max(1.0, modulus(here_[0])));
    canards_.add_step(is_explosive_, is_eventful_, first_point_, curve);
    // An explosion that begins at the usual size may grow by any factor. An escape is far out before it
    // stalls so.
    if (canards_.is_inside() && magnitudes(step.from.u).maxCoeff() < far_out)
      largest_.array() *= magnitudes(step.to.u).array().max(1);

    if (reach_.keeps_landmarks) latest_ = system_.snapshot(step.to);
    if (next_point_.unstable == 0) effort_while_stable_ = effort();
    if (next_point_.unstable == 0 && latest_) keep(BranchKind::orbits, next_point_, *latest_);

    absorbed_.reset();
    if (std::optional<Closure> end =
            shrinkage_ && shrinkage_->is_final() ? zero_amplitude(*shrinkage_) : std::nullopt)
      return end;
    if (OrbitEnds(problem, birth_, curve).period_diverges(false)) return Closure{End::period_diverges};
    if (!canards_.is_inside()) effort_before_canard_ = effort();
    if (has_been_unstable_for_long() && !canards_.is_inside()) return Closure{End::unstable};
    if (effort() > reach_.most_effort || effort() - effort_before_canard_ > reach_.most_effort / 3)
      return Closure{End::step_limit};
    short_steps_ = step.length() < shortest_useful() * settings_.longest_change / usual_orbit_change
                       ? short_steps_ + 1
                       : 0;
    return short_steps_ > most_short_steps ? std::optional(Closure{End::failed}) : std::nullopt;
  }

  /// The end of the branch, unless a bifurcation or the end of the range still lies before it.
  std::optional<Closure> zero_amplitude(const Shrinkage& shrinkage) {
    Node end = shrinkage.limit();
    const Index n = problem.states();
    const auto mismatch = [&](const Birth& birth) {
      if (birth.end() != shrinkage.kind() || &birth == &birth_) return infinity;
      const Vector states = in_states(*system_.coordinates(), end.u.head(n));
      const double gap = birth.origin == Birth::Origin::hopf
                             ? (birth.orbit.node.u.head(n) - states).cwiseQuotient(birth.scale.states).norm()
                             : 0;
      return birth.distance_to(problem, parameter_of(end.u), period_of(end.u)) + 0.1 * gap;
    };
    const auto target = std::min_element(births_.begin(), births_.end(),
                                         [&](auto& a, auto& b) { return mismatch(a) < mismatch(b); });
    const bool is_known = target != births_.end() && mismatch(*target) < gap_to_birth;
    if (is_known) end.u.tail<2>() = target->orbit.node.u.tail<2>();
    for (Index k = 0; is_known && target->origin == Birth::Origin::hopf && k < end.u.size() - 2; ++k)
      end.u[k] = system_.coordinates()->from_state(k % n, target->orbit.node.u[k % n]);
    if (problem.distance_to_edge(parameters(end.u)) < 0) return std::nullopt;
    const Point point = critical_orbit_point(system_, end.u, 1);
    if (!is_known && shrinkage.kind() == End::period_doubling)
      result_.parents.push_back(halved(system_, end.u, birth_.scale));
    if (!is_known) return Closure{shrinkage.kind(), end, point};
    if (!matches(*target, point.unstable, here_) && shrinkage.distance() > shortest_retry)
      return std::nullopt;
    absorbed_ = target - births_.begin();
    return Closure{shrinkage.kind(), end, point};
  }

  std::optional<End> own_end(bool is_stuck, Curve& curve) override {
    const std::optional<End> end =
        OrbitEnds(problem, birth_, curve).excuse(is_stuck, canards_.is_inside(), curve.notes);
    const bool is_unstable = !curve.branch.points.empty() && curve.branch.points.back().unstable > 0 &&
                             (is_stuck || (next_point_.unstable > 0 && is_in_doubt_));
    return !end && may_leave_unstable() && is_unstable ? End::unstable : end;
  }

  std::optional<Node> kept_node(const Node& node) override { return system_.at_time_zero(node); }
  Extent extent(const Vector& u) override { return system_.extent(u); }
  Vector magnitudes(const Vector& u) override { return system_.magnitudes(u, largest_); }

  void note_escape(const Vector& last, const Escape& /*escape*/, Curve& curve) override {
    curve.notes.warn(
        fmt::format("the orbits grow without bound, and are followed only to {}; --box sets bounds",
                    problem.describe(parameters(last))));
  }

  const TraceSettings& settings_;
  const OrbitReach& reach_;
  std::span<const Birth> births_;
  const Birth& birth_;
  OrbitBranch& result_;
  OrbitSystem system_;
  Corrector corrector_;
  CanardWatch canards_;
  MultiplierWatch watch_;
  Vector largest_;  // That is usual for each state.
  Floquet here_;
  std::optional<std::size_t> absorbed_;  // The birth into which the branch shrinks, if it ends there.

  double last_error_ = infinity;
  double effort_before_canard_ = 0;
  double effort_while_stable_ = 0;
  std::optional<Snapshot> latest_;
  bool is_newborn_ = true;
  bool may_improve_ = false;
  int short_steps_ = 0;

  // Of the step last read.
  std::size_t first_point_ = 0;
  Floquet next_;
  Point next_point_;
  std::optional<Shrinkage> shrinkage_;
  std::optional<Index> dying_;
  bool is_in_doubt_ = false;
  bool is_explosive_ = false;
  bool is_eventful_ = false;
};

}  // namespace

OrbitBranch trace_orbits(const Problem& problem, const Birth& start, std::span<const Birth> births,
                         const OrbitReach& reach) {
  const TraceSettings settings{problem, problem.marks, reach.longest_change};
  OrbitBranch result;
  Curve& curve = result.curve;
  curve = OrbitKind(settings, reach, start, births, result).trace(1);
  if (const std::optional<End> end = start.end()) {
    curve.branch.ends[0] = *end;
  } else if (!curve.has_end(End::closed) && !curve.has_end(End::interrupted)) {
    curve.prepend_reversed(OrbitKind(settings, reach, start, births, result).trace(-1));
  }
  note_accuracy(problem, curve);
  if (reach.keeps_landmarks)
    std::transform(curve.branch.points.begin(), curve.branch.points.end(), curve.branch.points.begin(),
                   without_profile);
  if (OrbitEnds(problem, start, curve).is_neutral_family()) {
    curve.notes.warn(fmt::format(
        "the orbits born at {} all lie at that value, as in a linear or conservative model; "
        "limit cycles that branch off them are not followed, but --from-simulation finds the stable ones",
        problem.describe(as_vector(curve.branch.points.back().parameters))));
  }
  return result;
}

}  // namespace hopfline::detail
