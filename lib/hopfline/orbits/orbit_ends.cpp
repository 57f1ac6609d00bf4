#include "hopfline/orbits/orbit_ends.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace hopfline::detail {

bool OrbitEnds::period_diverges(bool is_at_limit) const {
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
    if (change > accuracy::visible * (orbit.max[i] - orbit.min[i])) return false;
  }
  // Towards a saddle-node the parameter converges only as 1/T².
  const double tolerance =
      is_at_limit ? 10 * accuracy::resolution
                  : accuracy::resolution / 10 * std::max(1.0, orbit.period / (10 * birth_.period()));
  return std::abs(last.parameters[0] - earlier->parameters[0]) <= tolerance * problem_.width(0);
}

bool OrbitEnds::is_neutral_family() const {
  return !birth_.is_subcritical && points_.size() > 10 &&
         std::all_of(points_.rbegin(), points_.rend(), [&](const Point& point) {
           return std::abs(point.parameters[0] - birth_.parameter()) <
                  accuracy::half_digits * problem_.width(0);
         });
}

}  // namespace hopfline::detail
