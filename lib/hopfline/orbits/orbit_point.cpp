#include "hopfline/orbits/orbit_point.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/orbits/troughs.hpp"

namespace hopfline::detail {

Point orbit_point(const OrbitSystem& system, const Vector& u, const Floquet& multipliers) {
  system.confirm_quadratures(u);
  const Mesh mesh = system.mesh_at(u);
  const Matrix profile = in_states(*system.coordinates(), system.response(u));
  Orbit orbit;
  orbit.multiple = mesh.multiple();
  orbit.period = u[system.period_index()];
  system.extrema(u, orbit.min, orbit.max);
  orbit.multipliers = multipliers.all;
  orbit.leading_multiplier = modulus(multipliers[0]);
  orbit.error = std::max(multipliers.error / std::max(1.0, orbit.leading_multiplier), system.mesh_error(u));
  orbit.times = {0};
  for (int node = 0; node < mesh.nodes(); ++node) orbit.times.push_back(orbit.period * mesh.time(node));
  orbit.profile.assign(profile.data() + profile.size() - profile.rows(), profile.data() + profile.size());
  orbit.profile.insert(orbit.profile.end(), profile.data(), profile.data() + profile.size());
  return {.parameters = as_list(system.parameters(u)),
          .state = {},
          .unstable = multipliers.unstable(),
          .orbit = std::move(orbit)};
}

Point critical_orbit_point(OrbitSystem& system, const Vector& u, int critical) {
  const Floquet multipliers = system.multipliers_at(u);
  Point point = orbit_point(system, u, multipliers);
  std::vector<Complex> rest = multipliers.others;
  std::sort(rest.begin(), rest.end(),
            [](Complex a, Complex b) { return std::abs(modulus(a) - 1) < std::abs(modulus(b) - 1); });
  rest.erase(rest.begin(), rest.begin() + std::min<std::ptrdiff_t>(critical, std::ssize(rest)));
  point.unstable = Floquet{{}, rest, multipliers.error}.unstable();
  return point;
}

Point without_profile(Point point) {
  if (point.orbit) {
    point.orbit->times = std::vector<double>();
    point.orbit->profile = std::vector<double>();
  }
  return point;
}

void note_accuracy(const Problem& problem, Curve& curve) {
  const std::vector<Point>& points = curve.branch.points;
  const auto worst = std::max_element(points.begin(), points.end(),
                                      [&](auto& a, auto& b) { return error_of(a) < error_of(b); });
  if (worst == points.end() ||
      error_of(*worst) <= (problem.options.mesh ? accuracy::visible : 10 * promised_orbit_error))
    return;
  curve.notes.warn(
      fmt::format("the error estimate of the orbits reaches {:.0e} at {}, where they are ill-conditioned or "
                  "the mesh is too coarse; each orbit has its own `error`",
                  error_of(*worst), problem.describe(as_vector(worst->parameters))));
}

}  // namespace hopfline::detail
