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
    if (parameters.tape().is_moving(lag) || std::exchange(shifts_[lag], shift) == shift) continue;
    for (int node = 0; node < mesh.nodes(); ++node) place(mesh, node, lag, shift);
  }
}

void Stencils::place(const Mesh& mesh, int node, int lag, double shift) {
  // A delay just below zero, met only within Newton's method, extends the node's own interval.
  const double periods = shift <= 0 ? 0 : std::max(0.0, std::floor(1 + shift - mesh.time(node)));
  const double t = mesh.time(node) - shift + periods;
  const int own =
      shift <= 0 ? node / mesh.degree() : mesh.interval_of(t, node > 0 ? interval(node - 1, lag) : 0);
  places_[position(node, lag)] = {own * mesh.degree() - 1 - static_cast<int>(periods) * mesh.nodes(), own};
  mesh.basis().basis((t - mesh.start(own)) / mesh.width(own), weights_.col(position(node, lag)).data());
}

}  // namespace hopfline::detail
