#include "hopfline/orbit_curves/curve_ends.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/orbit_curves/gauge.hpp"

namespace hopfline::detail {
namespace {

// A curve stops this near to a point at which it is singular, which is a quarter of a cell of the regions.
constexpr double gap_to_junction = 10 * accuracy::resolution;

constexpr double clear_growth = 1.15;  // Of the period.

double period_at(const Point& point) { return point.orbit ? point.orbit->period : 0; }

std::optional<End> end_at(SpecialType junction, BranchKind kind) {
  if (kind == BranchKind::homoclinic)
    return junction == SpecialType::bogdanov_takens ? std::optional(End::bogdanov_takens) : std::nullopt;
  if (junction == SpecialType::generalized_hopf) return End::generalized_hopf;
  if (junction == SpecialType::hopf_hopf) return End::hopf_hopf;
  return junction == SpecialType::zero_hopf ? std::optional(End::zero_hopf) : std::nullopt;
}

}  // namespace

std::optional<End> CurveEnds::junction_within(double reach) const {
  constexpr double small_orbit = 0.2;  // Of the states' sizes.
  const Point& last = points_.back();
  if (points_.size() < 2 || !last.orbit) return std::nullopt;
  for (const SpecialPoint& junction : junctions_) {
    const std::optional<End> end = end_at(junction.type, start_.kind);
    const auto distance = [&](const Point& point) {
      return problem_.distance(as_vector(point.parameters), as_vector(junction.point.parameters));
    };
    if (!end || distance(last) > std::min(reach, distance(points_[points_.size() - 2]))) continue;
    const Vector state = as_vector(junction.point.state);
    const Vector swing = (as_vector(last.orbit->max) - state).cwiseMax(state - as_vector(last.orbit->min));
    if (swing.cwiseQuotient(start_.scale.largest).maxCoeff() < small_orbit) return end;
  }
  return std::nullopt;
}

bool CurveEnds::loses_a_species(double share) const {
  const std::optional<Orbit>& first = points_.front().orbit;
  const std::optional<Orbit>& last = points_.back().orbit;
  for (Index i = 0; first && last && i < problem_.states(); ++i) {
    if (last->min[i] >= 0 && last->max[i] < std::min(first->max[i], share * start_.scale.states[i]))
      return true;
  }
  return false;
}

bool CurveEnds::state_fades() const {
  const Point& last = points_.back();
  const auto peaks = [](const Point& point) -> Vector {
    return point.orbit ? Vector(as_vector(point.orbit->max).cwiseMax(-as_vector(point.orbit->min)))
                       : Vector();
  };
  for (std::size_t k = points_.size(); k-- > 0;) {
    if (problem_.distance(as_vector(points_[k].parameters), as_vector(last.parameters)) > gap_to_junction)
      break;
    const Eigen::ArrayXd gain = peaks(last).array() / peaks(points_[k]).array();
    // If all fade together, the orbit shrinks to an equilibrium.
    if ((gain < 0.5).any() && (gain > 0.9).any()) return true;
  }
  return false;
}

bool CurveEnds::period_keeps_growing() const {
  const auto slowest = std::max_element(points_.begin(), points_.end(),
                                        [](auto& a, auto& b) { return period_at(a) < period_at(b); });
  return !problem_.forcing && faster_by(clear_growth) != nullptr &&
         clear_growth * period_at(points_.back()) > period_at(*slowest);
}

bool CurveEnds::has_double_multiplier() const {
  const std::optional<Orbit>& orbit = points_.back().orbit;
  const double target = start_.kind == BranchKind::period_doubling ? -1 : 1;
  return problem_.forcing && orbit && start_.kind != BranchKind::torus &&
         std::count_if(orbit->multipliers.begin(), orbit->multipliers.end(),
                       [&](Complex mu) { return modulus(mu - target) < 10 * accuracy::resolution; }) > 1;
}

const Point* CurveEnds::faster_by(double factor) const {
  const auto found = std::find_if(points_.rbegin(), points_.rend(), [&](const Point& point) {
    return factor * period_at(point) < period_at(points_.back());
  });
  return found == points_.rend() ? nullptr : &*found;
}

std::optional<End> CurveEnds::reached(std::optional<End> vanishing) const {
  if (problem_.is_forced_and_linear()) return std::nullopt;
  if (vanishing == End::period_doubling) return vanishing;
  if (vanishing) return junction_within(accuracy::visible).value_or(*vanishing);
  if (loses_a_species(gap_to_junction)) return End::box;
  if (const std::optional<End> end = junction_within(gap_to_junction);
      end || start_.kind == BranchKind::homoclinic)
    return end;
  if (state_fades() && !loses_a_species(1)) return End::merges;
  const Point* const earlier = problem_.forcing ? nullptr : faster_by(clear_growth);
  const bool has_stopped =
      earlier != nullptr && problem_.distance(as_vector(earlier->parameters),
                                              as_vector(points_.back().parameters)) < gap_to_junction / 3;
  return has_stopped ? std::optional(End::period_diverges) : std::nullopt;
}

std::optional<End> CurveEnds::excuse(Notes& notes) const {
  if (points_.empty()) return std::nullopt;
  if (const std::optional<End> end = junction_within(accuracy::visible)) return end;
  if (!problem_.is_forced_and_linear() && loses_a_species(5 * accuracy::visible)) return End::box;
  if (has_double_multiplier()) {
    notes.warn(
        "some tongues of instability become too narrow to tell their sides apart, and their curves end "
        "there");
    return End::merges;
  }
  if (may_leave_unstable_ && points_.back().unstable > 0) return End::unstable;
  if (start_.kind != BranchKind::homoclinic && !period_keeps_growing()) return std::nullopt;
  notes.warn(fmt::format(
      "the period keeps growing on a curve of orbits, which is followed only to {}, where it is {:.4g}",
      problem_.describe(as_vector(points_.back().parameters)), period_at(points_.back())));
  return End::period_diverges;
}

std::optional<double> CurveEnds::return_to_start(const Point& next) const {
  constexpr std::size_t fewest_points_in_a_loop = 10;
  const auto is_away = [&](const Point& point) {
    return problem_.distance(as_vector(point.parameters), as_vector(points_[0].parameters)) >
           accuracy::visible;
  };
  if (points_.size() < fewest_points_in_a_loop || std::none_of(points_.begin(), points_.end(), is_away))
    return std::nullopt;
  return OrbitGauge(problem_, start_.scale.states, start_.kind).passage(points_.back(), next, points_[0]);
}

}  // namespace hopfline::detail
