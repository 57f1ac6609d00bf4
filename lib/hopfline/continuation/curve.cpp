#include "hopfline/continuation/curve.hpp"

#include <algorithm>

#include "hopfline/numerics/scalar.hpp"

namespace hopfline::detail {
namespace {

template <class Item>
void prepend(std::vector<Item>& items, std::vector<Item>& front, std::size_t shared) {
  items.insert(
      items.begin(), std::make_move_iterator(front.rbegin()),
      std::make_move_iterator(front.rend() - static_cast<std::ptrdiff_t>(std::min(shared, front.size()))));
}

bool segment_passes_through(const Node& from, const Node& to, const Vector& u, const Scaling& scaling,
                            Fit fit) {
  const auto squared = [&](const Vector& a, const Vector& b) {
    return (a - b).cwiseProduct(scaling.weights).squaredNorm();
  };
  if (squared(u, from.u) > 1.5 * squared(to.u, from.u) + accuracy::same_point * accuracy::same_point)
    return false;
  const Vector chord = to.u - from.u;
  const double length = scaling.norm(chord);
  const auto at = [&](double s) -> Vector {
    const auto [a, b, c, d] = hermite_weights(s);
    return from.u + b * chord + c * length / scaling.norm(from.tangent) * from.tangent +
           d * length / scaling.norm(to.tangent) * to.tangent;
  };
  double s = 0.5;
  for (int iteration = 0; iteration < 4; ++iteration)
    s = std::clamp(s + scaling.dot(u - at(s), chord) / (length * length), 0.0, 1.0);
  const double distance = std::sqrt(squared(u, at(s)));
  if (!(distance <= accuracy::visible * std::min(length, 0.1) + accuracy::same_point)) return false;
  const auto skew = [&](const Node& node) {
    return scaling.norm(node.tangent / scaling.norm(node.tangent) - chord / length);
  };
  // The error of the cubic is a small part of its distance from the chord.
  return fit == Fit::loose ||
         distance <= accuracy::visible * length * (skew(from) + skew(to)) + 5 * accuracy::same_point;
}

}  // namespace

void Curve::prepend_reversed(Curve other) {
  for (Node& node : other.nodes) node.tangent = -node.tangent;
  prepend(branch.points, other.branch.points, 1);
  prepend(nodes, other.nodes, 1);
  prepend(findings, other.findings, 0);
  branch.ends[0] = other.branch.ends[1];
  limits[0] = std::move(other.limits[1]);
  prepend(poles, other.poles, 0);
  notes.merge(other.notes);
  has_neutral_root = has_neutral_root || other.has_neutral_root;
}

bool Curve::passes_through(const Vector& u, const Scaling& scaling, Fit fit) const {
  if (nodes.size() == 1)
    return scaling.norm(nodes[0].u - nearest_copy(u, nodes[0].u, scaling.periods)) <= accuracy::resolution;
  Vector copy = u;
  for (std::size_t k = 1; k < nodes.size(); ++k) {
    if (!scaling.periods.empty()) copy = nearest_copy(u, nodes[k].u, scaling.periods);
    if (segment_passes_through(nodes[k - 1], nodes[k], copy, scaling, fit)) return true;
  }
  return false;
}

std::size_t count_points(const std::vector<Curve>& curves) {
  std::size_t points = 0;
  for (const Curve& curve : curves) points += curve.branch.points.size();
  return points;
}

}  // namespace hopfline::detail
