#include "hopfline/orbit_curves/orbit_curve.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/continuation/sign_watch.hpp"
#include "hopfline/orbit_curves/crossings.hpp"
#include "hopfline/orbit_curves/curve_ends.hpp"
#include "hopfline/orbits/bifurcations.hpp"
#include "hopfline/orbits/orbit_point.hpp"
#include "hopfline/orbits/shrinkage.hpp"
#include "hopfline/runtime/failure.hpp"

namespace hopfline::detail {
namespace {

constexpr int most_useless_steps = 12;

/// As for a branch of orbits, a much shorter step shows nothing new. The tip of a forced tongue may be far
/// sharper.
double shortest_useful_step(const Problem& problem) {
  return problem.forcing ? accuracy::same_point : accuracy::resolution;
}

CurveKind::Traits curve_traits(const Problem& problem, const Landmark& start) {
  constexpr std::size_t most_points = 2000;
  return {
      .kind = start.kind,
      .activity = "following bifurcations of orbits",
      .doubt = "the multipliers change too abruptly to be sure of every special point on a curve of orbits",
      .after_parameters = Index{needs_unfolding(problem, start)},
      .is_steady = false,
      .most_points = most_points,
      .policy = {.longest_length = 0.15, .usual_turn = 0.2, .may_close = false}};
}

Point point_on_curve(CriticalOrbitSystem& system, const Vector& u, const PartedMultipliers& multipliers) {
  Point point = orbit_point(system.orbits(), u, multipliers.all);
  point.unstable = multipliers.rest.unstable();
  if (point.orbit)
    point.orbit->error =
        std::max({system.orbits().mesh_error(u), multipliers.error(), system.condition().error()});
  return point;
}

/// False for an orbit on a homoclinic curve that a longer period would visibly move.
bool is_near_its_limit(const Point& point) { return error_of(point) < accuracy::visible / 2; }

/// Bifurcations of orbits in two parameters. Their critical values are the other multipliers.
class OrbitCurveKind : public CurveKind {
 public:
  OrbitCurveKind(const OrbitCurveSettings& settings, const Landmark& start, OrbitCurve& result)
      : CurveKind(settings.problem, curve_traits(settings.problem, start)),
        settings_(settings),
        start_(start),
        result_(result),
        system_(problem, start),
        corrector_(system_) {}

  Curve trace(double direction) {
    return trace_one_way(settings_, *this, {start_.orbit.node.u, direction * start_.orbit.node.tangent});
  }

 private:
  Corrector& corrector() override { return corrector_; }

  bool begin(const Node& start, Curve& curve) override {
    here_ = {system_, start.u};
    curve.branch.points.push_back(point_on_curve(system_, start.u, here_));
    return true;
  }

  [[nodiscard]] CurveEnds ends_of(const Curve& curve) const {
    return {settings_, start_, curve.branch.points};
  }

  /// Whether the pair that a torus curve holds turns so far that another could be taken for it.
  [[nodiscard]] bool loses_its_pair() const {
    constexpr double widest_turn = 0.4;
    return !here_.critical.empty() && next_.critical[0].imag() != 0 &&
           modulus(next_.critical[0] - here_.critical[0]) > widest_turn;
  }

  /// Under forcing, a pair that turns through ±1 is real for a while, and the torus curve has a gap there
  /// that a thin lens fills. Its real part is on the same side at both ends of a step across that.
  [[nodiscard]] bool may_leap_a_lens(const Step& step) const {
    if (!problem.forcing || traits.kind != BranchKind::torus || !earlier_) return false;
    const auto gap = [](double cosine) { return 1 - cosine * cosine; };
    const double start = gap(here_.critical[0].real());
    const double end = gap(next_.critical[0].real());
    return std::min(start, end) > accuracy::half_digits &&
           may_hide_zeros(start, end, {-earlier_->x / step.length(), gap(earlier_->value)});
  }

  void add_junction(const OrbitJunction& junction, Reading& reading) {
    Point point = point_at(junction.at.u, 0);
    point.unstable = std::min({point.unstable, here_.rest.unstable(), next_.rest.unstable()});
    reading.events.push_back({junction.at.s,
                              {.special = {.type = junction.type,
                                           .point = std::move(point),
                                           .classification = junction.classification},
                               .node = {junction.at.u, {}},
                               .hints = junction.other_curve}});
    if (junction.is_end) reading.exit = Exit{junction.at, End::resonance};
  }

  Reading read(const Step& step, Curve& curve) override {
    const Shrinkage shrinkage(system_.orbits(), corrector_.scaling(), step.to);
    if (shrinkage.has_passed(step.from.u)) return Reading::shorter(0.3);
    vanishing_ = shrinkage.is_final() ? std::optional(shrinkage.kind()) : std::nullopt;
    next_ = {system_, step.to.u};
    next_point_ = point_on_curve(system_, step.to.u, next_);

    if (traits.kind == BranchKind::homoclinic && !is_near_its_limit(next_point_))
      return Reading::stop(End::period_diverges);

    Reading reading;
    reading.may_retry = step.length() > shortest_useful_step(problem);
    reading.room = 0.6 * shrinkage.distance() / step.length();
    if (traits.kind != BranchKind::homoclinic)
      reading.room = std::min(reading.room, std::max(0.5, 2 * room_between(here_.rest, next_.rest)));
    if (system_.condition().is_lagging()) reading.room = std::min(reading.room, 0.8);
    if (reading.may_retry && may_leap_a_lens(step)) return Reading::shorter();
    std::vector<OrbitJunction> junctions;
    reading.is_certain =
        !loses_its_pair() && find_junctions(traits.kind, system_, step, here_, next_, junctions);
    if (!reading.is_certain && reading.may_retry) return Reading::shorter();
    is_in_doubt_ = !reading.is_certain;
    for (const OrbitJunction& junction : junctions) add_junction(junction, reading);

    if (const std::optional<Located> at = reading.exit ? std::nullopt : return_to_start(step, curve))
      reading.exit = Exit{*at, End::closed};
    return reading;
  }

  std::optional<Located> return_to_start(const Step& step, const Curve& curve) {
    if (problem.forcing) return passage_through(curve.nodes[0], step, curve.nodes.size());
    const std::optional<double> share = ends_of(curve).return_to_start(next_point_);
    const std::optional<Vector> u = share ? step.solve(*share) : std::nullopt;
    return u ? std::optional(Located{share.value_or(0), *u}) : std::nullopt;
  }

  /// The two sides of a thin lens run close together, so a passage is solved for and must keep the direction.
  std::optional<Located> passage_through(const Node& start, const Step& step, std::size_t nodes) {
    const Scaling scaling = scaling_at_time_zero(problem, start_.scale, start.u);
    const auto offset = [&](const Vector& u) -> Vector {
      return kept_node({u, u}).value_or(start).u - start.u;
    };
    const TestFunction ahead = [&](double, const Vector& u) { return scaling.dot(offset(u), start.tangent); };
    const Sample from{0, scaling.dot(offset(step.from.u), start.tangent)};
    const Sample to{1, scaling.dot(offset(step.to.u), start.tangent)};
    if (nodes < 3 || from.value >= 0 || to.value < 0 || scaling.norm(offset(step.to.u)) > 2 * step.length())
      return std::nullopt;
    const std::optional<Located> at = step.locate(ahead, from, to, {}, accuracy::same_point);
    return at && scaling.norm(offset(at->u)) < 10 * accuracy::same_point ? at : std::nullopt;
  }

  std::optional<Node> kept_node(const Node& node) override { return system_.orbits().at_time_zero(node); }

  Point point_at(const Vector& u, int /*unstable*/) override {
    return point_on_curve(system_, u, {system_, u});
  }

  void finish(Finding& finding, int /*unstable*/, Curve& /*curve*/) override {
    const auto* const other = std::any_cast<std::optional<BranchKind>>(&finding.hints);
    if (other == nullptr || !*other) return;
    const Vector u = finding.node.u.head(finding.node.u.size() - traits.after_parameters);
    result_.landmarks.push_back({**other, finding.special.point,
                                 system_.orbits().snapshot({u, Vector::Unit(u.size(), u.size() - 1)}),
                                 start_.scale});
  }

  Point end_point(const Step& /*step*/) override { return next_point_; }

  std::optional<Closure> accept(const Step& step, Curve& curve) override {
    if (!here_.critical.empty()) earlier_ = {step.length(), here_.critical[0].real()};
    here_ = next_;
    system_.arrive(here_.error(), step.length());

    if (const std::optional<End> end = ends_of(curve).reached(vanishing_)) return Closure{*end};
    if (next_point_.unstable == 0) {
      work_while_stable_ = work_done();
      if (traits.kind != BranchKind::homoclinic && traits.kind != BranchKind::orbit_branch_point)
        result_.stable_side.push_back({traits.kind, without_profile(next_point_),
                                       system_.orbits().snapshot({step.to.u, {}}), start_.scale});
    }
    // Even an unstable homoclinic orbit ends a family of cycles, and users ask for its curve.
    if (traits.kind != BranchKind::homoclinic && settings_.unstable_work &&
        work_done() - work_while_stable_ > *settings_.unstable_work)
      return Closure{End::unstable};
    if (work_done() - work_at_start_ > settings_.most_work) return Closure{End::step_limit};
    useless_steps_ = step.length() < shortest_useful_step(problem) ? useless_steps_ + 1 : 0;
    return useless_steps_ > most_useless_steps ? std::optional(Closure{End::failed}) : std::nullopt;
  }

  std::optional<End> own_end(bool is_stuck, Curve& curve) override {
    return is_stuck || is_in_doubt_ ? ends_of(curve).excuse(curve.notes) : std::nullopt;
  }

  Extent extent(const Vector& u) override { return system_.orbits().extent(u); }
  Vector magnitudes(const Vector& u) override { return system_.orbits().magnitudes(u, start_.scale.largest); }
  void note_escape(const Vector& last, const Escape& /*escape*/, Curve& curve) override {
    curve.notes.warn(fmt::format("the orbits on a curve grow without bound, and are followed only to {}",
                                 problem.describe(parameters(last))));
  }

  const OrbitCurveSettings& settings_;
  const Landmark& start_;
  OrbitCurve& result_;
  CriticalOrbitSystem system_;
  Corrector corrector_;
  PartedMultipliers here_;
  std::optional<Sample> earlier_;  // The length of the last step, and the critical real part before it.
  std::int64_t work_at_start_ = work_done();
  std::int64_t work_while_stable_ = work_done();
  int useless_steps_ = 0;

  // Of the step last read.
  PartedMultipliers next_;
  Point next_point_;
  std::optional<End> vanishing_;
  bool is_in_doubt_ = false;
};

/// Corrects the start onto the curve, on a mesh and with a period that suit it.
bool settle(const Problem& problem, Landmark& start) {
  // A homoclinic orbit may have to grow several times as long.
  const int most_rounds = start.kind == BranchKind::homoclinic ? 120 : 4;
  CriticalOrbitSystem system(problem, start);
  Corrector corrector(system);
  Node node = start.orbit.node;
  system.adapt(node);
  for (int round = 0; round < most_rounds; ++round) {
    corrector.restart(node.u);
    if (!corrector.correct(node.u, node.tangent)) return round > 0;
    const Vector held = node.tangent;
    start.orbit = system.orbits().snapshot({node.u, corrector.tangent(held)});
    start.point = point_on_curve(system, node.u, {system, node.u});
    system.arrive(promised_orbit_error / 100);
    if (!system.adapt(node)) break;
  }
  return true;
}

}  // namespace

Landmark lifted(const Problem& plane, Landmark landmark, Index moving, double level) {
  Snapshot& orbit = landmark.orbit;
  const Index first = orbit.profile_size() + 1;
  Vector u(first + 2);
  u.head(first) = orbit.node.u.head(first);
  u[first + moving] = orbit.node.u[first];
  u[first + 1 - moving] = level;
  landmark.point.parameters = as_list(u.tail<2>());
  orbit.node = {u, Vector::Unit(u.size(), first + 1 - moving)};
  orbit.coordinates = std::make_shared<Coordinates>(plane.model, plane.tape.varied, orbit.coordinates->units);
  return landmark;
}

std::optional<Birth> crossing_with_line(const Problem& plane, Landmark landmark, const Problem& line,
                                        Index moving, double level) {
  Snapshot& orbit = landmark.orbit;
  const Index held = orbit.profile_size() + 2 - moving;
  orbit.node.tangent = Vector::Unit(orbit.node.u.size(), held);
  if (!settle(plane, landmark)) return std::nullopt;
  // The mesh may have changed, so the places have.
  const Index first = orbit.profile_size() + 1;
  orbit.node.u += (level - orbit.node.u[first + 1 - moving]) / orbit.node.tangent[first + 1 - moving] *
                  orbit.node.tangent;
  orbit.node.tangent = Vector::Unit(first + 2, first + 1 - moving);
  if (!settle(plane, landmark)) return std::nullopt;
  const Vector u = (Vector(orbit.profile_size() + 2) << orbit.node.u.head(orbit.profile_size() + 1),
                    landmark.point.parameters[moving])
                       .finished();
  return Birth{Birth::Origin::cycle,
               {std::make_shared<Coordinates>(line.model, line.tape.varied, orbit.coordinates->units),
                orbit.mesh,
                {u, Vector::Zero(u.size())}},
               landmark.scale};
}

OrbitCurve trace_orbit_curve(const OrbitCurveSettings& settings, Landmark start) {
  const Problem& problem = settings.problem;
  Node& node = start.orbit.node;
  const Index unfoldings{needs_unfolding(problem, start)};
  for (Vector* vector : {&node.u, &node.tangent})
    vector->conservativeResizeLike(Vector::Zero(vector->size() + unfoldings));
  OrbitCurve result;
  try {
    if (!settle(problem, start) || !is_near_its_limit(start.point) ||
        problem.distance_to_edge(as_vector(start.point.parameters)) < 0)
      return result;
  } catch (const Interrupted&) {
    throw;
  } catch (const NumericalFailure&) {
    return result;
  }
  Curve& curve = result.curve;
  curve = OrbitCurveKind(settings, start, result).trace(1);
  if (!curve.has_end(End::closed) && !curve.has_end(End::interrupted))
    curve.prepend_reversed(OrbitCurveKind(settings, start, result).trace(-1));
  return result;
}

}  // namespace hopfline::detail
