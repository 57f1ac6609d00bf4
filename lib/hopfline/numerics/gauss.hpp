#pragma once

#include <vector>

namespace hopfline::detail {

struct GaussPoint {
  double node;
  double weight;
};

/// The Gauss-Legendre rule on [0, 1], with ascending nodes.
std::vector<GaussPoint> gauss_rule(int order);

}  // namespace hopfline::detail
