#include "hopfline/orbit_curves/gauge.hpp"

#include <algorithm>
#include <cmath>

namespace hopfline::detail {

std::optional<double> OrbitGauge::passage(const Point& from, const Point& to, const Point& point) const {
  // A chord is this share of its length from a curve that turns by twice the usual angle in it.
  constexpr double sag = 0.08;
  // Extremes have corners where two peaks trade places.
  constexpr double weight_of_extremes = 0.2;
  if (!from.orbit || !to.orbit || !point.orbit) return std::nullopt;
  const Orbit& own = *point.orbit;
  const Vector sizes =
      state_sizes_.cwiseMax(as_vector(own.max)).cwiseMax(-as_vector(own.min)) / weight_of_extremes;
  const auto offset = [&](const Point& other, const Orbit& orbit) -> Vector {
    Vector in_plane =
        (as_vector(other.parameters) - as_vector(point.parameters)).cwiseQuotient(problem_.widths());
    if (!has_shape_) return in_plane;
    const Vector turns = turns_towards(*from.orbit, own, problem_.phases());
    return (Vector(problem_.varied_count() + 1 + 2 * sizes.size()) << in_plane,
            std::log(orbit.period / own.period),
            (as_vector(orbit.min) + turns - as_vector(own.min)).cwiseQuotient(sizes),
            (as_vector(orbit.max) + turns - as_vector(own.max)).cwiseQuotient(sizes))
        .finished();
  };
  const Vector start = offset(from, *from.orbit);
  const Vector chord = offset(to, *to.orbit) - start;
  const double share = chord.isZero(0) ? 0 : std::clamp(-start.dot(chord) / chord.squaredNorm(), 0.0, 1.0);
  const double room = 4 * share * (1 - share) * sag * chord.norm() + 3 * accuracy::resolution +
                      2 * std::min(own.error + to.orbit->error, accuracy::visible);
  return (start + share * chord).norm() <= room ? std::optional(share) : std::nullopt;
}

bool OrbitGauge::lies_on(const Branch& curve, const Point& point) const {
  return std::adjacent_find(curve.points.begin(), curve.points.end(),
                            [&](const Point& from, const Point& to) {
                              return passage(from, to, point).has_value();
                            }) != curve.points.end();
}

}  // namespace hopfline::detail
