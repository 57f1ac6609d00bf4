#include "hopfline/numerics/gauss.hpp"

#include <cmath>
#include <numbers>
#include <utility>

namespace hopfline::detail {

// Newton's method on the Legendre polynomial, in the angle, which keeps the digits of the outer nodes.
std::vector<GaussPoint> gauss_rule(int order) {
  constexpr int iterations = 5;  // The first guess has two digits or more.
  std::vector<GaussPoint> rule(order);
  for (int k = 0; 2 * k < order; ++k) {
    double angle = std::numbers::pi * (k + 0.75) / (order + 0.5);
    double slope = 0;
    for (int iteration = 0; iteration < iterations; ++iteration) {
      const double x = std::cos(angle);
      double lower = 1;
      double value = x;
      for (int degree = 2; degree <= order; ++degree)
        lower = std::exchange(value, ((2 * degree - 1) * x * value - (degree - 1) * lower) / degree);
      slope = order * (x * value - lower) / std::sin(angle);
      angle -= value / slope;
    }
    rule[k] = {std::pow(std::sin(angle / 2), 2), 1 / (slope * slope)};
    rule[order - 1 - k] = {1 - rule[k].node, rule[k].weight};
  }
  return rule;
}

}  // namespace hopfline::detail
