#include "hopfline/orbits/orbit_kind.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "hopfline/continuation/tracer.hpp"
#include "hopfline/orbits/bifurcations.hpp"
#include "hopfline/orbits/orbit_ends.hpp"
#include "hopfline/orbits/orbit_point.hpp"
#include "hopfline/orbits/shrinkage.hpp"
#include "hopfline/orbits/troughs.hpp"

namespace hopfline::detail {
namespace {

constexpr std::size_t most_orbits = 5000;
// A branch whose steps stay below this share of the usual for so long will not recover.
constexpr double short_step = 0.03;
constexpr int most_short_steps = 150;
// Orbits are known to `promised_orbit_error`, so a step much shorter than its square root shows nothing new.
constexpr double shortest_retry = accuracy::resolution;
// How far an extrapolated end may be from the birth that it is. Extrapolation starts at a distance of 1%.
constexpr double gap_to_birth = 2e-3;

CurveKind::Traits orbit_traits() {
  return {.kind = BranchKind::orbits,
          .activity = "following orbits",
          .doubt =
              "the multipliers of some orbits are too inaccurate, or change too abruptly, to be sure of "
              "every bifurcation",
          .is_steady = false,
          .most_points = most_orbits,
          .policy = {.first_length = 0.01, .longest_length = 0.15, .usual_turn = 0.2, .may_close = false}};
}

double error_of(const Point& point) { return point.orbit ? point.orbit->error : 0; }

/// Periodic orbits in one parameter. Their critical values are the Floquet multipliers.
class OrbitKind : public CurveKind {
 public:
  OrbitKind(const TraceSettings& settings, std::span<const Birth> births, std::size_t index)
      : CurveKind(settings.problem, orbit_traits()),
        settings_(settings),
        births_(births),
        birth_(births[index]),
        system_(problem, birth_.coordinates, birth_.mesh, birth_.state_sizes),
        corrector_(system_) {}

  std::optional<std::size_t> absorbed;  ///< The birth into which the branch shrinks, if it ends there.
  std::vector<Birth> doublings;

 private:
  Corrector& corrector() override { return corrector_; }

  bool begin(const Node& start, Curve& curve) override {
    system_.fix_phase(start.u, birth_.kind == End::hopf ? start.tangent : start.u);
    curve.branch.points.push_back(critical_orbit_point(system_, start.u, 1));
    return true;
  }

  /// Whether a small orbit is as stable as its birth's normal form says, so that no bifurcation lies between.
  static bool matches(const Birth& birth, int unstable_at_birth, const Floquet& multipliers) {
    const int gained = multipliers.unstable() - unstable_at_birth;
    const bool undecided = std::abs(modulus(multipliers[unstable_at_birth]) - 1) <= multipliers.noise();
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
    const double error = error_of(next_point_);
    // Newton's method can put a sharp corner on the wrong side of a pole, and the mesh then fits nothing.
    const double misfit = 100 * std::max(promised_orbit_error, last_error_);
    if (error > misfit && system_.mesh_error(step.to.u) > misfit && step.length() > accuracy::same_point)
      return true;
    const bool has_lost_accuracy =
        error > std::max(promised_orbit_error, 5 * last_error_) && last_error_ < promised_orbit_error;
    return !problem.options.mesh && has_lost_accuracy && step.length() > 20 * shortest_retry;
  }

  Reading read(const Step& step, Curve& curve) override {
    std::vector<Point>& points = curve.branch.points;
    const bool is_first = points.size() == 1;
    const bool may_retry = step.length() > shortest_retry;
    const Shrinkage& shrinkage = shrinkage_.emplace(system_, corrector_.scaling(), step.to);
    if (!is_first && shrinkage.has_passed(step.from.u)) return Reading::shorter(0.3);

    if (std::exchange(may_improve_, false)) improve_last_point(step.from.u, points.back());
    next_ = system_.multipliers_at(step.to.u);
    next_point_ = orbit_point(system_, step.to.u, next_);
    const bool are_lost = !next_.is_reliable || !here_.is_reliable;
    const double room = is_first || are_lost ? infinity : room_between(here_, next_);
    if (has_outrun_mesh(step) || (may_retry && room < 0.5)) return Reading::shorter();

    std::vector<OrbitEvent> found;
    const bool explained = is_first ? matches(birth_, points[0].unstable, next_)
                                    : !are_lost && find_bifurcation(system_, step, here_, next_, found);
    const OrbitEnds ends(problem, birth_, curve);
    if (!explained && ends.period_diverges(true)) return Reading::stop(End::period_diverges);
    if (!explained && !are_lost && may_retry) return Reading::shorter();
    const bool is_uncertain = !explained || (!found.empty() && std::min(here_.error, next_.error) > 0.1);

    Reading reading{.is_certain = !is_uncertain && !system_.misses_perturbations(!found.empty()),
                    .may_retry = may_retry,
                    .room = std::min(std::max(room, 0.5), 0.6 * shrinkage.distance() / step.length())};
    for (const auto& [at, type] : found) {
      const Point point = critical_orbit_point(system_, at.u, type == SpecialType::torus ? 2 : 1);
      reading.events.push_back({at.s, {.special = {.type = type, .point = point}, .node = {at.u, {}}}});
    }
    return reading;
  }

  Point point_at(const Vector& u, int /*unstable*/) override {
    return orbit_point(system_, u, system_.multipliers_at(u));
  }

  void finish(Finding& finding, int /*unstable*/, Curve& /*curve*/) override {
    if (finding.special.type == SpecialType::period_doubling && problem.options.switch_branches)
      add_doubling(finding.node.u);
  }

  void add_doubling(const Vector& u) {
    const Index unknowns = u.size() - 2;
    const Vector mode = doubling_mode(system_.propagator_at(u));
    Node node{Vector(2 * unknowns + 2), Vector(2 * unknowns + 2)};
    node.u << u.head(unknowns), u.head(unknowns), 2 * period_of(u), parameter_of(u);
    node.tangent << mode, -mode, 0, 0;
    doublings.push_back({End::period_doubling, system_.coordinates(), system_.mesh().doubled(), node,
                         birth_.state_sizes, birth_.largest_sizes});
  }

  Point end_point(const Step& /*step*/) override { return next_point_; }

  std::optional<Closure> accept(const Step& step, Curve& curve) override {
    here_ = next_;
    last_error_ = error_of(next_point_);
    may_improve_ = !problem.options.mesh && last_error_ > promised_orbit_error && last_error_ < 0.1;
    system_.report_multiplier_error(here_.error / std::max(1.0, modulus(here_[0])));

    absorbed.reset();
    if (std::optional<Closure> end =
            shrinkage_ && shrinkage_->is_final() ? zero_amplitude(*shrinkage_) : std::nullopt)
      return end;
    if (OrbitEnds(problem, birth_, curve).period_diverges(false)) return Closure{End::period_diverges};
    short_steps_ = step.length() < short_step * settings_.longest_change ? short_steps_ + 1 : 0;
    return short_steps_ > most_short_steps ? std::optional(Closure{End::failed}) : std::nullopt;
  }

  /// The end of the branch, unless a bifurcation or the end of the range still lies before it.
  std::optional<Closure> zero_amplitude(const Shrinkage& shrinkage) {
    Node end = shrinkage.limit();
    const Index n = problem.states();
    const auto mismatch = [&](const Birth& birth) {
      if (birth.kind != shrinkage.kind() || &birth == &birth_) return infinity;
      const double states =
          birth.kind == End::hopf
              ? (birth.node.u.head(n) - end.u.head(n)).cwiseQuotient(birth.state_sizes).norm()
              : 0;
      return std::abs(birth.parameter() - parameter_of(end.u)) / problem.width(0) +
             std::abs(birth.period() / period_of(end.u) - 1) + 0.1 * states;
    };
    const auto target = std::min_element(births_.begin(), births_.end(),
                                         [&](auto& a, auto& b) { return mismatch(a) < mismatch(b); });
    const bool is_known = mismatch(*target) < gap_to_birth;
    if (is_known) end.u.tail<2>() = target->node.u.tail<2>();
    if (is_known && target->kind == End::hopf)
      end.u.head(end.u.size() - 2) = target->node.u.head(n).replicate(system_.mesh().nodes(), 1);
    if (problem.distance_to_edge(parameters(end.u)) < 0) return std::nullopt;
    if (!is_known) return Closure{shrinkage.kind(), end};
    const Point point = critical_orbit_point(system_, end.u, 1);
    if (!matches(*target, point.unstable, here_) && shrinkage.distance() > shortest_retry)
      return std::nullopt;
    absorbed = target - births_.begin();
    return Closure{shrinkage.kind(), end, point};
  }

  Extent extent(const Vector& u) override {
    std::vector<double> low;
    std::vector<double> high;
    system_.extrema(u, low, high);
    return {as_vector(low), as_vector(high)};
  }

  /// The amplitudes of the states that the box leaves free to grow.
  Vector magnitudes(const Vector& u) override {
    const auto is_free = problem.box_high.array() - problem.box_low.array() == infinity;
    return is_free.select(in_states(*system_.coordinates(), system_.profile(u))
                              .cwiseAbs()
                              .rowwise()
                              .maxCoeff()
                              .cwiseQuotient(birth_.largest_sizes),
                          0);
  }

  void note_escape(const Vector& last, const Escape& /*escape*/, Curve& curve) override {
    curve.notes.warn(
        fmt::format("the orbits grow without bound, and are followed only to {}; --box sets bounds",
                    problem.describe(parameters(last))));
  }

  const TraceSettings& settings_;
  std::span<const Birth> births_;
  const Birth& birth_;
  OrbitSystem system_;
  Corrector corrector_;
  Floquet here_;
  // At the end of the step last read.
  Floquet next_;
  Point next_point_;
  std::optional<Shrinkage> shrinkage_;
  double last_error_ = infinity;
  bool may_improve_ = false;
  int short_steps_ = 0;
};

void note_accuracy(const Problem& problem, Curve& curve) {
  const std::vector<Point>& points = curve.branch.points;
  const auto worst = std::max_element(points.begin(), points.end(),
                                      [&](auto& a, auto& b) { return error_of(a) < error_of(b); });
  if (worst == points.end() ||
      error_of(*worst) <= (problem.options.mesh ? accuracy::visible : 10 * promised_orbit_error))
    return;
  curve.notes.warn(fmt::format(
      "the error estimate of the orbits reaches {:.0e} at {} = {:.7g}, where they are ill-conditioned or "
      "the mesh is too coarse; each orbit has its own `error`",
      error_of(*worst), problem.varied[0].name, worst->parameters[0]));
}

}  // namespace

OrbitBranch trace_orbits(const Problem& problem, std::span<const Birth> births, std::size_t index,
                         double longest_change) {
  const Birth& birth = births[index];
  const TraceSettings settings{problem, problem.marks, longest_change};
  OrbitKind kind(settings, births, index);
  Curve curve = trace_one_way(settings, kind, birth.node);
  const bool has_shrunk = curve.has_end(End::hopf) || curve.has_end(End::period_doubling);
  curve.branch.ends[0] = birth.kind;
  note_accuracy(problem, curve);
  if (OrbitEnds(problem, birth, curve).is_neutral_family()) {
    curve.notes.warn(
        fmt::format("the orbits born at {} all lie at that value, as in a linear or conservative model; "
                    "limit cycles that branch off them are not followed, but `sweep` shows the stable ones",
                    problem.describe(as_vector(curve.branch.points.back().parameters))));
  }
  return {std::move(curve), has_shrunk ? kind.absorbed : std::nullopt, std::move(kind.doublings)};
}

}  // namespace hopfline::detail
