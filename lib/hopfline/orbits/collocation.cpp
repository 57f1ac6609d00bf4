#include "hopfline/orbits/collocation.hpp"

#include <algorithm>

#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail {

Collocation::Collocation(const Problem& problem, SharedCoordinates coordinates, Mesh mesh)
    : coordinates_(std::move(coordinates)),
      mesh_(std::move(mesh)),
      scalar_(coordinates_->tape, problem.parameters),
      batch_(coordinates_->tape) {}

double Collocation::shortest_delay(const Vector& u) {
  scalar_.set_varied(&u[profile_size() + 1]);
  return scalar_.shortest_delay();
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
      const int interval = stencils_.interval(node, lag);
      const double* const w = stencils_.weights(node, lag);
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
  const Index varied = std::ssize(code.varied);
  auto by_scalar = by_scalars.middleRows(static_cast<Index>(node) * code.states, code.states);
  for (int row = 0; row < code.states; ++row) {
    by_scalar(row, 0) = -width * batch_[code.outputs[row]][lane];
    for (Index p = 0; p < varied; ++p)
      by_scalar(row, 1 + p) = -width * period * batch_[code.sensitivities[p][row]][lane];
  }
  for (Index k = 0; k < coefficients.rows(); ++k) {
    const auto [row, slot, column, lag] = code.entries[k];
    const double coefficient = coefficients(k, node) = width * period * batch_[code.jacobian[k]][lane];
    if (lag == 0) continue;
    // The delayed time t − τ/T moves with both.
    const double* const w = stencils_.weights(node, lag);
    const int first = stencils_.interval(node, lag) * points;
    double slope = 0;
    for (int local = 0; local < points; ++local) slope += w[local] * slopes_(column, first + local);
    const double by_delay = coefficient * slope / period;
    by_scalar(row, 0) -= by_delay * scalar_.delay(lag) / period;
    for (Index p = 0; p < varied; ++p) by_scalar(row, 1 + p) += by_delay * scalar_.delay_sensitivity(p, lag);
  }
}

std::vector<double> Collocation::delays() const {
  std::vector<double> delays(tape().delays.size());
  for (std::size_t lag = 0; lag < delays.size(); ++lag) delays[lag] = scalar_.delay(lag);
  return delays;
}

void Collocation::explain_failure(int lane) {
  for (int slot = 0; slot < static_cast<int>(tape().slots.size()); ++slot)
    scalar_.slot(slot) = batch_[slot][lane];
  if (!scalar_.run_with_derivatives()) last_failure_ = scalar_.describe_failure();
}

bool Collocation::evaluate(ConstVectorView u, bool with_derivatives) {
  constexpr double most_periods = 1e4;  // In one delay, all of which the history holds.
  count_work((static_cast<double>(tape().instructions.size()) / 2 +
              40.0 * static_cast<double>(tape().delays.size())) *
             mesh_.nodes());
  const Tape& code = tape();
  const Eigen::Map<const Matrix> x = profile(u.data());
  const double period = period_ = u[x.size()];
  scalar_.set_varied(u.data() + x.size() + 1);
  if (!(period > 0 && scalar_.longest_delay() < most_periods * period)) return false;
  last_failure_.clear();
  batch_.adopt_parameters(scalar_);
  stencils_.place(mesh_, scalar_, period);
  // Newton's method asks for the derivatives where it has just had the residual.
  if (differentiated_.size() != u.size() || differentiated_ != u) mesh_.differentiate(x, slopes_);
  differentiated_ = u;
  residual.resize(code.states, mesh_.nodes());
  if (with_derivatives) {
    coefficients.resize(static_cast<Index>(code.entries.size()), mesh_.nodes());
    by_scalars.resize(x.size(), u.size() - x.size());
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
  if (u.size() > x.size() + 1 + std::ssize(code.varied) && unfolding.size() == x.size()) {
    residual += u[u.size() - 1] * unfolding;
    if (with_derivatives) by_scalars.rightCols<1>() = unfolding.reshaped();
  }
  return !with_derivatives || (coefficients.allFinite() && by_scalars.allFinite());
}

}  // namespace hopfline::detail
