#include "hopfline/atlas/inventory.hpp"

#include <algorithm>
#include <cmath>

#include "hopfline/orbits/orbit_point.hpp"

namespace hopfline::detail {
namespace {

/// The numbers by which solutions are compared.
Vector traits_of(const Point& point) {
  if (!point.orbit) return as_vector(point.state);
  const Orbit& orbit = *point.orbit;
  return (Vector(2 * orbit.min.size() + 1) << as_vector(orbit.min), as_vector(orbit.max), orbit.period)
      .finished();
}

}  // namespace

Point Specimen::estimate() const {
  const Vector traits = (1 - share) * traits_of(*from) + share * traits_of(*to);
  Point point{{std::lerp(from->parameters[0], to->parameters[0], share)}, {}, unstable()};
  const Index n = traits.size() / 2;
  if (!from->orbit) {
    point.state = as_list(traits);
    return point;
  }
  Orbit& orbit = point.orbit.emplace();
  orbit.period = traits[2 * n];
  orbit.min = as_list(traits.head(n));
  orbit.max = as_list(traits.segment(n, n));
  return point;
}

bool Specimen::is_like(const Point& other, const FamilyScale& scale) const {
  if (other.orbit.has_value() != from->orbit.has_value()) return false;
  const Vector first = traits_of(*from);
  const Vector last = traits_of(*to);
  Vector sizes = first.cwiseAbs().cwiseMax(last.cwiseAbs());
  const Index n = scale.states.size();
  if (other.orbit) sizes.head(2 * n) = sizes.head(n).cwiseMax(sizes.segment(n, n)).replicate(2, 1);
  // Beside a fold, the solution moves like the square root of the parameter.
  const Vector changes = (last - first).cwiseAbs();
  // What hardly changes over a long step may still bulge within it.
  const double bulge = 0.1 * (sizes.array() > 0).select(changes.cwiseQuotient(sizes), 0).maxCoeff();
  const Vector room = 0.4 * changes + (accuracy::visible / 2 + bulge) * sizes;
  Vector traits = traits_of(other);
  if (other.orbit && from->orbit) {
    traits.head(2 * n) += turns_towards(*other.orbit, *from->orbit, scale.periods).replicate(2, 1);
  } else {
    traits = nearest_copy(traits, first, scale.periods);
  }
  Vector gaps = (traits - (1 - share) * first - share * last).cwiseAbs();
  gaps.head(other.orbit ? 2 * n : n) -= accuracy::resolution * scale.states.replicate(other.orbit ? 2 : 1, 1);
  if (other.orbit && other.orbit->period == 0) gaps[2 * n] = 0;
  return (gaps.array() <= room.array()).all();
}

std::vector<Specimen> specimens_at(std::span<const Curve> curves, double value, const FamilyScale& scale) {
  std::vector<Specimen> found;
  for (const Curve& curve : curves) {
    const std::vector<Point>& points = curve.branch.points;
    const auto on_other_curves = std::ssize(found);
    for (std::size_t k = 1; k < points.size(); ++k) {
      const double from = points[k - 1].parameters[0];
      const double to = points[k].parameters[0];
      if ((from <= value) == (to <= value)) continue;
      const Specimen specimen{&curve, &points[k - 1], &points[k], (value - from) / (to - from)};
      const auto is_same = [&](const Specimen& known) {
        return known.unstable() == specimen.unstable() && known.is_like(specimen.estimate(), scale) &&
               specimen.is_like(known.estimate(), scale);
      };
      if (std::none_of(found.begin(), found.begin() + on_other_curves, is_same)) found.push_back(specimen);
    }
  }
  return found;
}

bool is_response(const Curve& curve) {
  return !curve.branch.points.empty() && multiple_of(curve.branch.points[0]) == 1;
}

void add_cuts(std::span<const Curve> curves, std::vector<double>& cuts) {
  for (const Curve& curve : curves) {
    const std::vector<Point>& points = curve.branch.points;
    // Of the piece before point k: its count and its direction, or nothing if it is of no account.
    const auto piece = [&](std::size_t k) -> std::optional<std::pair<int, bool>> {
      if (k == 0 || k == points.size()) return std::nullopt;
      const int count = std::max(points[k - 1].unstable, points[k].unstable);
      if (count > 0 && curve.branch.kind == BranchKind::orbits && !is_response(curve)) return std::nullopt;
      return std::pair(count, points[k].parameters[0] > points[k - 1].parameters[0]);
    };
    for (std::size_t k = 0; k < points.size(); ++k) {
      if (piece(k) != piece(k + 1)) cuts.push_back(points[k].parameters[0]);
    }
  }
}

}  // namespace hopfline::detail
