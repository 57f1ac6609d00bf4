#include "hopfline/continuation/predictor.hpp"

namespace hopfline::detail {
namespace {

// Of the new step. Much shorter ones before it would amplify the errors of their nodes.
constexpr double shortest_gap = 0.5;
// Of the new step. A larger correction shows a corner, or steps too long for a higher order to pay.
constexpr double largest_correction = accuracy::visible / 10;

}  // namespace

void sharpen_guess(const std::array<const Node*, 3>& nodes, const Scaling& scaling, Vector& guess) {
  // The coordinate along the last tangent is known exactly at each node, which the arclength is not.
  const Node& last = *nodes[2];
  const Vector axis = scaling.weights.array().square() * last.tangent.array();
  const double origin = axis.dot(last.u);
  const double target = axis.dot(guess) - origin;
  const std::array<double, 3> places = {axis.dot(nodes[0]->u) - origin, axis.dot(nodes[1]->u) - origin, 0};
  if (!(std::min(places[1] - places[0], -places[1]) > shortest_gap * target && target > 0)) return;

  Vector quintic = last.u;
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    // Hermite's weights, from Lagrange's polynomial and its slope at the node.
    double lagrange = 1;
    double slope = 0;
    for (const std::size_t other : {(k + 1) % 3, (k + 2) % 3}) {
      lagrange *= (target - places[other]) / (places[k] - places[other]);
      slope += 1 / (places[k] - places[other]);
    }
    const double reach = target - places[k];
    quintic += lagrange * lagrange * (1 - 2 * slope * reach) * (nodes[k]->u - last.u) +
               lagrange * lagrange * reach / axis.dot(nodes[k]->tangent) * nodes[k]->tangent;
  }
  if (scaling.norm(quintic - guess) < largest_correction * scaling.norm(guess - last.u)) guess.swap(quintic);
}

}  // namespace hopfline::detail
