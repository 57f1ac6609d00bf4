#include "hopfline/orbits/orbit_ends.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/continuation/diagram.hpp"

namespace hopfline::detail {

bool OrbitEnds::period_diverges(bool is_at_limit) const {
  const Point& last = points_.back();
  if (problem_.forcing || !last.orbit || last.orbit->period < 1.5 * birth_.period()) return false;
  const Orbit& orbit = *last.orbit;
  const auto earlier = std::find_if(points_.rbegin(), points_.rend(), [&](const Point& point) {
    return point.orbit && 1.15 * point.orbit->period < orbit.period;
  });
  if (earlier == points_.rend() || !earlier->orbit) return false;
  for (std::size_t i = 0; i < orbit.min.size(); ++i) {
    const double change =
        std::abs(orbit.min[i] - earlier->orbit->min[i]) + std::abs(orbit.max[i] - earlier->orbit->max[i]);
    if (change > accuracy::visible * (orbit.max[i] - orbit.min[i])) return false;
  }
  // Towards a saddle-node the parameter converges only as 1/T².
  const double tolerance =
      is_at_limit ? 10 * accuracy::resolution
                  : accuracy::resolution / 10 * std::max(1.0, orbit.period / (10 * birth_.period()));
  return std::abs(last.parameters[0] - earlier->parameters[0]) <= tolerance * problem_.width(0);
}

bool OrbitEnds::is_neutral_family() const {
  return birth_.end() && !birth_.is_subcritical && points_.size() > 10 &&
         std::all_of(points_.rbegin(), points_.rend(), [&](const Point& point) {
           return std::abs(point.parameters[0] - birth_.parameter()) <
                  accuracy::half_digits * problem_.width(0);
         });
}

bool OrbitEnds::period_runs_away(double many_times) const {
  const auto period = [](const Point& point) { return point.orbit ? point.orbit->period : 0; };
  const auto [shortest, longest] = std::minmax_element(
      points_.begin(), points_.end(), [&](auto& a, auto& b) { return period(a) < period(b); });
  return !problem_.forcing && period(points_.back()) > std::max(many_times * period(*shortest),
                                                                (1 - accuracy::visible) * period(*longest));
}

bool OrbitEnds::size_runs_away() const {
  constexpr double many_times = 10;
  const auto size = [&](const Point& point) {
    return point.orbit ? as_vector(point.orbit->max)
                             .cwiseMax(-as_vector(point.orbit->min))
                             .cwiseQuotient(birth_.scale.largest)
                             .maxCoeff()
                       : 0;
  };
  return size(points_.back()) > std::max(many_times, 1.5 * size(points_[points_.size() * 3 / 4]));
}

bool OrbitEnds::is_negative() const {
  const std::optional<Orbit>& orbit = points_.back().orbit;
  return orbit && birth_.scale.is_negative(as_vector(orbit->min));
}

std::optional<Index> OrbitEnds::dying_state(const Step& step, const Coordinates& coordinates,
                                            const Point& next) const {
  const std::optional<Orbit>& before = points_.back().orbit;
  if (!before || !next.orbit || !is_vertical(step) ||
      std::abs(next.orbit->period / before->period - 1) > accuracy::resolution * step.length())
    return std::nullopt;
  const auto peak = [](const Orbit& orbit, Index i) { return std::max(orbit.max[i], -orbit.min[i]); };
  for (Index i = 0; i < problem_.states(); ++i) {
    if (coordinates.is_logarithm(i) &&
        peak(*next.orbit, i) < std::min(peak(*before, i), accuracy::same_point * birth_.scale.states[i]))
      return i;
  }
  return std::nullopt;
}

std::optional<Located> OrbitEnds::return_to_start(const Step& step, const OrbitSystem& system) const {
  const Vector& tangent = birth_.orbit.node.tangent;
  // The phase and the mesh have changed, so the place is found by whichever of T and p moves more at the
  // start.
  const bool by_period = !problem_.forcing && std::abs(period_of(tangent)) / birth_.period() >
                                                  std::abs(parameter_of(tangent)) / problem_.width(0);
  const Index index = step.to.u.size() - (by_period ? 2 : 1);
  const double value = by_period ? birth_.period() : birth_.parameter();
  for (const Located& at : step.passages(index, value).value_or(std::vector<Located>())) {
    Point point{.parameters = {parameter_of(at.u)}, .state = {}, .orbit = Orbit{}};
    point.orbit->period = period_of(at.u);
    system.extrema(at.u, point.orbit->min, point.orbit->max);
    if (is_same_orbit(problem_, birth_.scale.states, point, points_[0])) return at;
  }
  return std::nullopt;
}

std::optional<End> OrbitEnds::excuse(bool is_stuck, bool is_in_canard, Notes& notes) const {
  // As a multiple of the shortest on the branch.
  constexpr double runaway_period = 30;
  if (points_.empty()) return std::nullopt;

  const Point& last = points_.back();
  const std::string where = problem_.describe(as_vector(last.parameters));
  if (is_negative()) {
    notes.warn(
        fmt::format("orbits with a negative population are followed only to {}, where they become hard to "
                    "compute; --box -inf:inf goes on",
                    where));
    return End::box;
  }
  const bool diverges = (is_stuck && period_diverges(true)) || period_runs_away(runaway_period);
  if (is_in_canard && !diverges) return is_stuck ? std::optional(End::canard) : std::nullopt;
  // Less is lost of orbits so unstable that rounding alone would leave them within one period.
  if (!last.orbit || !(diverges || (last.orbit->leading_multiplier > 1 / epsilon && period_runs_away(2))))
    return std::nullopt;
  const bool grows = size_runs_away();
  notes.warn(
      fmt::format("the {} growing, and the orbits are followed only to {}, where the period is {:.4g}; "
                  "there may be more beyond",
                  grows ? "size and the period keep" : "period keeps", where, last.orbit->period));
  return grows ? End::unbounded : End::period_diverges;
}

bool is_vertical(const Step& step) {
  const Cubic<double> path = step.component(step.to.u.size() - 1);
  return std::abs(path.start_slope) + std::abs(path.end_slope) <
         accuracy::same_point * step.length() * step.corrector().scaling().sizes.tail(1)[0];
}

}  // namespace hopfline::detail
