#include "hopfline/orbits/stencils.hpp"

#include <algorithm>
#include <utility>

namespace hopfline::detail {

void Stencils::place(const Mesh& mesh, const Evaluator& parameters, double period) {
  nodes_ = mesh.nodes();
  const int lags = static_cast<int>(parameters.tape().delays.size());
  places_.resize(position(0, lags));
  weights_.resize(mesh.degree() + 1, position(0, lags));
  shifts_.resize(lags, infinity);
  for (int lag = 1; lag < lags; ++lag) {
    const double shift = parameters.delay(lag) / period;
    if (std::exchange(shifts_[lag], shift) == shift) continue;
    int interval = 0;
    for (int node = 0; node < mesh.nodes(); ++node) {
      // A delay just below zero, met only within Newton's method, extends the node's own interval.
      const double periods = std::max(0.0, std::floor(1 + shift - mesh.time(node)));
      const double t = mesh.time(node) - shift + periods;
      interval = shift <= 0 ? node / mesh.degree() : mesh.interval_of(t, interval);
      const int first =
          interval * mesh.degree() - 1 - (shift <= 0 ? 0 : static_cast<int>(periods) * mesh.nodes());
      places_[position(node, lag)] = {first, interval};
      mesh.basis().basis((t - mesh.start(interval)) / mesh.width(interval),
                         weights_.col(position(node, lag)).data());
    }
  }
}

}  // namespace hopfline::detail
