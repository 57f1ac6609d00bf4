#include "hopfline/orbits/collocation.hpp"

#include <algorithm>

namespace hopfline::detail {

Collocation::Collocation(const Problem& problem, Mesh mesh)
    : mesh_(std::move(mesh)), scalar_(problem.tape, problem.parameters), batch_(problem.tape) {}

double Collocation::shortest_delay(const Vector& u) {
  scalar_.set_varied(&u[u.size() - 1]);
  return scalar_.shortest_delay();
}

void Collocation::place_stencils(double period) {
  const int lags = static_cast<int>(tape().delays.size());
  stencils_.resize(position(0, lags));
  weights_.resize(mesh_.degree() + 1, position(0, lags));
  for (int lag = 1; lag < lags; ++lag) {
    const double shift = scalar_.delay(lag) / period;
    int interval = 0;
    for (int node = 0; node < mesh_.nodes(); ++node) {
      // A delay just below zero, met only within Newton's method, extends the node's own interval.
      const double periods = std::max(0.0, std::floor(1 + shift - mesh_.time(node)));
      const double t = mesh_.time(node) - shift + periods;
      interval = shift <= 0 ? node / mesh_.degree() : mesh_.interval_of(t, interval);
      const int first =
          interval * mesh_.degree() - 1 - (shift <= 0 ? 0 : static_cast<int>(periods) * mesh_.nodes());
      stencils_[position(node, lag)] = {first, interval};
      mesh_.basis().basis((t - mesh_.start(interval)) / mesh_.width(interval),
                          weights_.col(position(node, lag)).data());
    }
  }
}

void Collocation::load_slots(const Eigen::Map<const Matrix>& x, int first_node) {
  const int degree = mesh_.degree();
  for (int slot = 0; slot < static_cast<int>(tape().slots.size()); ++slot) {
    const auto [state, lag] = tape().slots[slot];
    double* const lanes = batch_[slot];
    for (int lane = 0; lane < BatchEvaluator::lanes; ++lane) {
      const int node = std::min(first_node + lane, mesh_.nodes() - 1);
      if (lag == 0) {
        lanes[lane] = x(state, node);
        continue;
      }
      const int interval = stencil(node, lag).interval;
      const double* const w = weights(node, lag);
      double value = w[0] * x(state, mesh_.node(interval, 0));
      for (int local = 1; local <= degree; ++local)
        value += w[local] * x(state, interval * degree + local - 1);
      lanes[lane] = value;
    }
  }
}

void Collocation::store_derivatives(int node, int lane, double period) {
  const Tape& code = tape();
  const int points = mesh_.degree() + 1;
  const double width = mesh_.width(node / mesh_.degree());
  for (int row = 0; row < code.states; ++row) {
    by_period(row, node) = -width * batch_[code.outputs[row]][lane];
    by_parameter(row, node) = -width * period * batch_[code.sensitivities[0][row]][lane];
  }
  for (Index k = 0; k < coefficients.rows(); ++k) {
    const auto [row, slot, column, lag] = code.entries[k];
    const double coefficient = coefficients(k, node) = width * period * batch_[code.jacobian[k]][lane];
    if (lag == 0) continue;
    // The delayed time t − τ/T moves with both.
    const double* const w = weights(node, lag);
    const int first = stencil(node, lag).interval * points;
    double slope = 0;
    for (int local = 0; local < points; ++local) slope += w[local] * slopes_(column, first + local);
    const double by_delay = coefficient * slope / period;
    by_period(row, node) -= by_delay * scalar_.delay(lag) / period;
    by_parameter(row, node) += by_delay * scalar_.delay_sensitivity(0, lag);
  }
}

Vector Collocation::flow() const {
  Matrix flow(slopes_.rows(), mesh_.nodes());
  for (int node = 0; node < mesh_.nodes(); ++node)
    flow.col(node) = slopes_.col(node + node / mesh_.degree() + 1);
  return flow.reshaped();
}

void Collocation::explain_failure(int lane) {
  for (int slot = 0; slot < static_cast<int>(tape().slots.size()); ++slot)
    scalar_.slot(slot) = batch_[slot][lane];
  if (!scalar_.run_with_derivatives()) last_failure_ = scalar_.describe_failure();
}

bool Collocation::evaluate(ConstVectorView u, bool with_derivatives) {
  constexpr double most_periods = 1e4;
  const Tape& code = tape();
  const Eigen::Map<const Matrix> x = profile(u.data());
  const double period = u[u.size() - 2];
  scalar_.set_varied(u.data() + u.size() - 1);
  if (!(period > 0 && scalar_.longest_delay() < most_periods * period)) return false;
  last_failure_.clear();
  batch_.adopt_parameters(scalar_);
  place_stencils(period);
  mesh_.differentiate(x, slopes_);
  residual.resize(code.states, mesh_.nodes());
  if (with_derivatives) {
    coefficients.resize(static_cast<Index>(code.entries.size()), mesh_.nodes());
    by_period.resizeLike(residual);
    by_parameter.resizeLike(residual);
  }
  for (int first = 0; first < mesh_.nodes(); first += BatchEvaluator::lanes) {
    load_slots(x, first);
    batch_.run(with_derivatives);
    for (int lane = 0; lane < std::min(BatchEvaluator::lanes, mesh_.nodes() - first); ++lane) {
      const int node = first + lane;
      const int interval = node / mesh_.degree();
      double sum = 0;
      for (int row = 0; row < code.states; ++row) {
        sum += residual(row, node) = mesh_.width(interval) * (slopes_(row, node + interval + 1) -
                                                              period * batch_[code.outputs[row]][lane]);
      }
      if (with_derivatives) store_derivatives(node, lane, period);
      if (std::isfinite(sum)) continue;
      explain_failure(lane);
      return false;
    }
  }
  return !with_derivatives || (coefficients.allFinite() && by_parameter.allFinite());
}

}  // namespace hopfline::detail
