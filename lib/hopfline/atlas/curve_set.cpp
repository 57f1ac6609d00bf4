#include "hopfline/atlas/curve_set.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/atlas/budget.hpp"
#include "hopfline/orbit_curves/gauge.hpp"
#include "hopfline/orbits/orbit_point.hpp"
#include "hopfline/runtime/parallel.hpp"

namespace hopfline::detail {
namespace {

constexpr double usual_change_on_a_curve = 0.025;

void reverse(Curve& curve) {
  std::reverse(curve.branch.points.begin(), curve.branch.points.end());
  std::reverse(curve.findings.begin(), curve.findings.end());
  std::swap(curve.branch.ends[0], curve.branch.ends[1]);
}

/// Whether most of one curve lies on another.
bool is_part_of(const OrbitGauge& gauge, const Branch& part, const Branch& whole) {
  const auto covered = std::count_if(part.points.begin(), part.points.end(),
                                     [&](const Point& point) { return gauge.lies_on(whole, point); });
  return part.kind == whole.kind && covered > std::ssize(part.points) * 9 / 10;
}

/// If a known curve stopped short on a new one, which goes on from there, makes them one.
bool join(const Problem& plane, const OrbitGauge& gauge, Curve& known, Curve& curve) {
  std::vector<Point>& points = curve.branch.points;
  const auto is_known = [&](const Point& point) { return gauge.lies_on(known.branch, point); };
  if (known.branch.kind != curve.branch.kind || is_known(points.front()) == is_known(points.back()))
    return false;
  if (is_known(points.back())) reverse(curve);
  if (!is_known(points[1])) return false;
  if (!gauge.lies_on(curve.branch, known.branch.points.back())) reverse(known);
  if (!gauge.lies_on(curve.branch, known.branch.points.back())) return false;
  // Neither ends there any more.
  known.notes.retract(plane.describe(as_vector(known.branch.points.back().parameters)));
  curve.notes.retract(plane.describe(as_vector(points.front().parameters)));
  std::erase_if(curve.findings, [&](const Finding& finding) { return is_known(finding.special.point); });
  const auto fresh = std::find_if_not(points.begin(), points.end(), is_known);
  std::move(fresh, points.end(), std::back_inserter(known.branch.points));
  std::move(curve.findings.begin(), curve.findings.end(), std::back_inserter(known.findings));
  known.branch.ends[1] = curve.branch.ends[1];
  known.notes.merge(curve.notes);
  return true;
}

/// How many curves of orbits leave a special point of equilibria, at least if any does.
int curves_from(SpecialType type) {
  if (type == SpecialType::hopf_hopf) return 2;
  return int{type == SpecialType::generalized_hopf || type == SpecialType::zero_hopf ||
             type == SpecialType::bogdanov_takens};
}

}  // namespace

bool CurveSet::is_covered(BranchKind kind, const Point& point) const {
  const OrbitGauge gauge(plane_, state_sizes_, kind);
  const auto holds_it = [&](const Branch& branch) {
    return branch.kind == kind && gauge.lies_on(branch, point);
  };
  return std::any_of(charted_.begin(), charted_.end(), holds_it) ||
         std::any_of(curves.begin(), curves.end(),
                     [&](const Curve& curve) { return holds_it(curve.branch); });
}

void CurveSet::add(Curve curve) {
  const OrbitGauge gauge(plane_, state_sizes_, curve.branch.kind);
  const auto holds_it = [&](const Branch& known) { return is_part_of(gauge, curve.branch, known); };
  if (std::any_of(charted_.begin(), charted_.end(), holds_it) ||
      std::any_of(curves.begin(), curves.end(), [&](const Curve& known) { return holds_it(known.branch); }))
    return;
  // One that stopped short gives way to one that went on.
  std::erase_if(curves, [&](const Curve& known) { return is_part_of(gauge, known.branch, curve.branch); });
  if (std::none_of(curves.begin(), curves.end(),
                   [&](Curve& known) { return join(plane_, gauge, known, curve); }))
    curves.push_back(std::move(curve));
}

void CurveSet::follow(std::vector<Landmark> landmarks, std::int64_t limit) {
  const auto is_affordable = [&](const Landmark& landmark) {
    return work_ < (landmark.point.unstable == 0 ? limit : budget::unstable_curves);
  };
  const double longest_change =
      std::min(usual_change_on_a_curve, 1.0 / std::max(plane_.options.min_points, 1));
  const double fineness = usual_change_on_a_curve / longest_change;
  const OrbitCurveSettings settings{{plane_, plane_.marks, longest_change},
                                    junctions_,
                                    static_cast<std::int64_t>(fineness * budget::one_curve),
                                    static_cast<std::int64_t>(fineness * budget::unstable_stretch)};
  for (Landmark& landmark : std::exchange(waiting_, {})) landmarks.push_back(std::move(landmark));
  // Those of later generations are guesses.
  for (bool is_first = true; !landmarks.empty(); is_first = false) {
    std::stable_sort(landmarks.begin(), landmarks.end(), [](const Landmark& a, const Landmark& b) {
      return std::pair(a.point.unstable, a.orbit.profile_size()) <
             std::pair(b.point.unstable, b.orbit.profile_size());
    });
    std::vector<OrbitCurve> traced(landmarks.size());
    std::vector<std::int64_t> costs(landmarks.size(), -1);
    std::vector<bool> is_tried(landmarks.size());
    std::vector<Landmark> next;
    run_in_order(
        landmarks.size(), plane_.options.threads,
        [&](std::size_t k) {
          return is_affordable(landmarks[k]) && !is_covered(landmarks[k].kind, landmarks[k].point);
        },
        [&](std::size_t k) {
          const std::int64_t before = work_done();
          traced[k] = trace_orbit_curve(settings, landmarks[k]);
          costs[k] = work_done() - before;
        },
        [&](std::size_t k) {
          work_ += static_cast<std::int64_t>(static_cast<double>(costs[k]) / fineness);
          is_tried[k] = true;
          if (traced[k].curve.branch.points.size() > 1) {
            add(std::move(traced[k].curve));
            stable_sides.push_back(std::move(traced[k].stable_side));
            std::move(traced[k].landmarks.begin(), traced[k].landmarks.end(), std::back_inserter(next));
          } else if (is_first && landmarks[k].kind != BranchKind::homoclinic) {
            unstarted_.push_back(landmarks[k]);
          }
        });
    for (std::size_t k = 0; k < landmarks.size() && is_first; ++k) {
      if (!is_tried[k] && !is_affordable(landmarks[k])) waiting_.push_back(std::move(landmarks[k]));
    }
    landmarks = std::move(next);
  }
}

std::vector<SpecialPoint> CurveSet::open_junctions() const {
  std::vector<SpecialPoint> open;
  for (const SpecialPoint& junction : junctions_) {
    int ends = 0;
    for (const Curve& curve : curves) {
      for (const Point* end : {&curve.branch.points.front(), &curve.branch.points.back()})
        ends += int{plane_.distance(as_vector(end->parameters), as_vector(junction.point.parameters)) <
                    accuracy::visible};
    }
    if (ends < curves_from(junction.type)) open.push_back(junction);
  }
  std::stable_sort(open.begin(), open.end(),
                   [](auto& a, auto& b) { return a.point.unstable < b.point.unstable; });
  return open;
}

void CurveSet::add_notes(Notes& notes) const {
  const auto first_of = [&](const std::vector<Landmark>& list) -> std::optional<std::string> {
    const Landmark* worst = nullptr;
    for (const Landmark& missed : list) {
      if ((worst == nullptr || missed.point.unstable < worst->point.unstable) &&
          !is_covered(missed.kind, missed.point))
        worst = &missed;
    }
    if (worst == nullptr) return std::nullopt;
    return fmt::format("{} orbits at {}", worst->point.unstable == 0 ? "stable" : "unstable",
                       plane_.describe(as_vector(worst->point.parameters)));
  };
  const Point* worst = nullptr;
  for (const Curve& curve : curves) {
    for (const Point& point : curve.branch.points)
      worst = worst == nullptr || error_of(point) > error_of(*worst) ? &point : worst;
  }
  if (worst != nullptr && error_of(*worst) > accuracy::same_point)
    notes.warn(fmt::format(
        "the error estimate on the curves of orbits reaches {:.0e} at {}; each point has its own `error`",
        error_of(*worst), plane_.describe(as_vector(worst->parameters))));
  if (const std::optional<std::string> where = first_of(unstarted_))
    notes.warn(fmt::format("no curve could be started from the bifurcation of the {}", *where));
  if (const std::optional<std::string> where = first_of(waiting_))
    notes.warn(fmt::format(
        "the limit on work leaves out some curves, such as that of the {}; a smaller window has more",
        *where));
}

}  // namespace hopfline::detail
