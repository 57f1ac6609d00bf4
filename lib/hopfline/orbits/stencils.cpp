#include "hopfline/orbits/stencils.hpp"

#include <algorithm>
#include <utility>

namespace hopfline::detail {

template <class Degree>
inline void Stencils::place(const Mesh& mesh, int node, int lag, double shift, Degree m) {
  // A delay just below zero, met only within Newton's method, extends the node's own interval.
  const int periods = shift <= 0 ? 0 : static_cast<int>(1 + shift - mesh.time(node));
  const double t = mesh.time(node) - shift + periods;
  const int own = shift <= 0 ? node / m : mesh.interval_of(t, node > 0 ? interval(node - 1, lag) : 0);
  places_[position(node, lag)] = {own * m - 1 - periods * static_cast<int>(nodes_), own};
  mesh.basis().basis((t - mesh.start(own)) / mesh.width(own), weights_.col(position(node, lag)).data(), m);
}

void Stencils::place(const Mesh& mesh, const Evaluator& parameters, double period) {
  nodes_ = mesh.nodes();
  const int lags = static_cast<int>(parameters.tape().delays.size());
  places_.resize(position(0, lags));
  weights_.resize(mesh.degree() + 1, position(0, lags));
  shifts_.resize(lags, infinity);
  for (int lag = 1; lag < lags; ++lag) {
    const double shift = parameters.delay(lag) / period;
    if (parameters.tape().is_moving(lag) || std::exchange(shifts_[lag], shift) == shift) continue;
    mesh.with_degree([&](auto m) {
      for (int node = 0; node < nodes_; ++node) place(mesh, node, lag, shift, m);
    });
  }
}

void Stencils::place(const Mesh& mesh, int node, int lag, double shift) {
  place(mesh, node, lag, shift, mesh.degree());
}

}  // namespace hopfline::detail
