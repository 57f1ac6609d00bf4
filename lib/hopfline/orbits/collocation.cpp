#include "hopfline/orbits/collocation.hpp"

#include <algorithm>

#include "hopfline/orbits/knots.hpp"
#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail {

namespace {

constexpr double most_periods = 1e4;  // In one delay, all of which the history holds.

}  // namespace

Collocation::Collocation(const Problem& problem, SharedCoordinates coordinates, Mesh mesh)
    : problem_(problem),
      coordinates_(std::move(coordinates)),
      anchor_(mesh),
      mesh_(std::move(mesh)),
      scalar_(coordinates_->tape, problem.parameters),
      batch_(coordinates_->tape),
      masses_(Vector::Ones(problem.states())) {
  if (!problem.forcing || problem.forcing->has_sliding_knots) return;
  knots_ = knots_of_orbit(*problem.forcing, problem.parameters, mesh_.multiple());
  anchor_ = mesh_ = moved_onto(mesh_, knots_);
}

void Collocation::set_mesh(Mesh mesh) {
  anchor_ = mesh;
  use_mesh(std::move(mesh));
}

void Collocation::use_mesh(Mesh mesh) {
  mesh_ = std::move(mesh);
  stencils_.forget();
  differentiated_.resize(0);
}

Mesh Collocation::mesh_at(ConstVectorView u) const {
  if (forcing() == nullptr || !forcing()->has_sliding_knots) return mesh_;
  return moved_onto(anchor_, knots_of_orbit(*forcing(), parameters_at(u), mesh_.multiple()));
}

void Collocation::follow_knots(const Mesh& from, ConstVectorView u) {
  if (forcing() == nullptr || !forcing()->has_sliding_knots) return;
  knots_ = knots_of_orbit(*forcing(), parameters_at(u), mesh_.multiple());
  use_mesh(moved_onto(from, knots_));
}

double Collocation::shortest_delay(const Vector& u) {
  scalar_.set_varied(&u[profile_size() + 1]);
  const double shortest = scalar_.shortest_fixed_delay();
  if (tape().moving_lags.empty() || !evaluate(u, false)) return shortest;
  std::vector<double> minima;
  std::vector<double> maxima;
  mesh_.extrema(moving_lags_, minima, maxima);
  return std::min(shortest, as_vector(minima).minCoeff());
}

bool Collocation::take_scalars(ConstVectorView u) {
  period_ = forcing() != nullptr ? mesh_.multiple() * forcing()->period(parameters_at(u)) : u[profile_size()];
  scalar_.set_varied(u.data() + profile_size() + 1);
  frozen_.read_delays_and_masses(scalar_);
  for (const MovingLag& moving : tape().moving_lags) frozen_.delays[moving.lag] = 0;
  masses_.tail(std::ssize(frozen_.masses)) = as_vector(frozen_.masses);
  longest_delay_ = as_vector(frozen_.delays).maxCoeff();
  moving_lags_.resize(std::ssize(tape().moving_lags), mesh_.nodes());
  return period_ > 0 && period_ < infinity && longest_delay_ < most_periods * period_;
}

void Collocation::load_slot(const Eigen::Map<const Matrix>& x, int slot, int first_node) {
  const Slot source = tape().slots[slot];
  double* __restrict const lanes = batch_[slot];
  const int count = std::min(BatchEvaluator::lanes, mesh_.nodes() - first_node);
  if (source.lag == 0) {
    for (int lane = 0; lane < count; ++lane) lanes[lane] = x(source.state, first_node + lane);
  } else {
    mesh_.with_degree([&](auto m) {
      for (int lane = 0, node = first_node; lane < count; ++lane, ++node)
        lanes[lane] = mesh_.combine(x, source.state, stencils_.interval(node, source.lag),
                                    stencils_.weights(node, source.lag), m);
    });
  }
  std::fill(lanes + count, lanes + BatchEvaluator::lanes, lanes[count - 1]);
}

inline double Collocation::delayed_slope(int state, int node, int lag) const {
  const int points = mesh_.degree() + 1;
  const double* const w = stencils_.weights(node, lag);
  const int first = stencils_.interval(node, lag) * points;
  double slope = 0;
  for (int local = 0; local < points; ++local) slope += w[local] * slopes_(state, first + local);
  return slope;
}

bool Collocation::run_batch(const Eigen::Map<const Matrix>& x, int first_node, bool with_derivatives) {
  const Tape& code = tape();
  for (int slot = 0; slot < std::ssize(code.slots); ++slot) {
    if (!code.is_moving(code.slots[slot].lag)) load_slot(x, slot, first_node);
  }
  const int lanes = std::min(BatchEvaluator::lanes, mesh_.nodes() - first_node);
  for (int lane = 0; lane < lanes && forcing() != nullptr; ++lane)
    batch_[code.time_register()][lane] =
        period_ * (mesh_.time(first_node + lane) - lead_on_jumps / mesh_.multiple());
  int done = code.parameter_stage_end;
  for (Index k = 0; k < moving_lags_.rows(); ++k) {
    const auto& [lag, ready, slots] = code.moving_lags[k];
    batch_.run(std::exchange(done, ready), ready);
    for (int lane = 0; lane < lanes; ++lane) {
      const double delay = moving_lags_(k, first_node + lane) = batch_[code.delays[lag]][lane];
      if (!(std::abs(delay) < most_periods * period_)) return false;
      frozen_.delays[lag] = std::max(frozen_.delays[lag], delay);
      stencils_.place(mesh_, first_node + lane, lag, delay / period_);
      for (const int slot : slots)
        batch_[code.slopes[slot]][lane] =
            delayed_slope(code.slots[slot].state, first_node + lane, lag) / period_;
    }
    for (const int slot : slots) load_slot(x, slot, first_node);
    longest_delay_ = std::max(longest_delay_, frozen_.delays[lag]);
  }
  batch_.run(done, with_derivatives ? static_cast<int>(code.instructions.size()) : code.output_stage_end);
  return true;
}

void Collocation::store_derivatives(int first_node, int count) {
  const Tape& code = tape();
  const Index n = code.states;
  const Index varied = std::ssize(code.varied);
  const double period = period_;
  // Of one equation by one scalar, at the nodes of the batch.
  const auto by_scalar = [&](Index row, Index scalar) {
    return Eigen::Map<Vector, 0, Eigen::InnerStride<>>(&by_scalars(first_node * n + row, scalar), count,
                                                       Eigen::InnerStride<>(n));
  };
  const auto lanes = [&](int index) { return Eigen::Map<const Eigen::ArrayXd>(batch_[index], count); };
  const Eigen::Map<const Eigen::ArrayXd> width(&mesh_.node_widths()[first_node], count);
  for (int row = 0; row < n; ++row) {
    by_scalar(row, 0) = -width * lanes(code.outputs[row]);
    for (Index p = 0; p < varied; ++p)
      by_scalar(row, 1 + p) = -width * period * lanes(code.sensitivities[p][row]);
  }
  for (int row = code.own_states(); row < n; ++row) {
    for (Index p = 0; p < varied; ++p) {
      for (int lane = 0, node = first_node; lane < count; ++lane, ++node)
        by_scalar(row, 1 + p)[lane] += width[lane] * slopes_(row, node + node / mesh_.degree() + 1) *
                                       scalar_.mass_sensitivity(p, row - code.own_states());
    }
  }
  Eigen::Array<double, Eigen::Dynamic, 1, 0, BatchEvaluator::lanes> by_delay(count);
  for (Index k = 0; k < coefficients.rows(); ++k) {
    const auto [row, slot, column, lag] = code.entries[k];
    coefficients.row(k).segment(first_node, count) = width * period * lanes(code.jacobian[k]);
    if (lag == 0) continue;
    // The delayed time t − τ/T moves with both. What a moving lag takes from a parameter is in the tape.
    for (int lane = 0, node = first_node; lane < count; ++lane, ++node)
      by_delay[lane] = coefficients(k, node) * delayed_slope(column, node, lag);
    by_delay /= period;
    by_scalar(row, 0).array() -= by_delay * lanes(code.delays[lag]) / period;
    for (Index p = 0; p < varied && !code.is_moving(lag); ++p)
      by_scalar(row, 1 + p).array() += by_delay * scalar_.delay_sensitivity(p, lag);
  }
}

bool Collocation::store_residual(int first_node, int count) {
  const Tape& code = tape();
  const int m = mesh_.degree();
  for (int row = 0; row < code.states; ++row) {
    const double* const rates = batch_[code.outputs[row]];
    const double mass = masses_[row];
    const double period = period_;
    // The slopes have one more point in each interval.
    for (int lane = 0, interval = first_node / m; lane < count; ++interval) {
      for (const int end = std::min(count, (interval + 1) * m - first_node); lane < end; ++lane) {
        const int node = first_node + lane;
        residual(row, node) =
            mesh_.node_widths()[node] * (mass * slopes_(row, node + interval + 1) - period * rates[lane]);
      }
    }
  }
  if (std::isfinite(Eigen::Map<const Vector>(&residual(0, first_node), Index{count} * code.states).sum()))
    return true;
  int lane = 0;
  while (lane + 1 < count && std::isfinite(residual.col(first_node + lane).sum())) ++lane;
  explain_failure(lane);
  return false;
}

void Collocation::explain_failure(int lane) {
  for (int slot = 0; slot < static_cast<int>(tape().slots.size()); ++slot)
    scalar_.slot(slot) = batch_[slot][lane];
  scalar_.set_time(batch_[tape().time_register()][lane]);
  if (!scalar_.run_with_derivatives()) last_failure_ = scalar_.describe_failure();
}

// An error in these only slows Newton's method. It moves no solution, and no fold or multiplier.
std::optional<Matrix> Collocation::parameter_differences(ConstVectorView u) {
  follow_knots(anchor_, u);
  const Mesh centre = mesh_;
  const std::vector<double> knots = knots_;
  Matrix columns(profile_size(), problem_.varied_count());
  for (Index k = 0; k < columns.cols(); ++k) {
    const Index index = profile_size() + 1 + k;
    const double step = problem_.difference_step(k, u[index]);
    double span = 0;
    columns.col(k).setZero();
    for (const double side : {1, -1}) {
      Vector beside = u;
      beside[index] += side * step;
      follow_knots(centre, beside);
      // Beyond the edge of a function's domain, or the birth of a jump, the difference is taken on one side.
      if (!correspond(knots_, knots) || !evaluate_on_mesh(beside, false)) {
        follow_knots(centre, beside = u);
        if (!evaluate_on_mesh(u, false)) return std::nullopt;
      }
      span += side * (beside[index] - u[index]);
      columns.col(k) += side * residual.reshaped();
    }
    if (span > 0) columns.col(k) /= span;
  }
  return columns;
}

bool Collocation::evaluate(ConstVectorView u, bool with_derivatives) {
  const bool moves = forcing() != nullptr && (forcing()->has_moving_period || forcing()->has_sliding_knots);
  const bool needs_differences = with_derivatives && moves && !forcing()->is_linear;
  const std::optional<Matrix> differences = needs_differences ? parameter_differences(u) : std::nullopt;
  follow_knots(anchor_, u);
  if (!evaluate_on_mesh(u, with_derivatives) || (needs_differences && !differences)) return false;
  if (!with_derivatives) return true;
  if (forcing() != nullptr) by_scalars.leftCols(forcing()->is_linear ? by_scalars.cols() : 1).setZero();
  if (differences) by_scalars.middleCols(1, differences->cols()) = *differences;
  return coefficients.allFinite() && by_scalars.allFinite();
}

bool Collocation::evaluate_on_mesh(ConstVectorView u, bool with_derivatives) {
  // Newton's method asks for the residual and the derivatives at one point in turn.
  const bool is_same_point = differentiated_.size() == u.size() && differentiated_ == u;
  if (is_same_point && has_residual_ && !with_derivatives) return true;
  has_residual_ = false;
  count_work((static_cast<double>(tape().instructions.size()) / 2 +
              40.0 * static_cast<double>(tape().delays.size())) *
             mesh_.nodes());
  const Tape& code = tape();
  const Eigen::Map<const Matrix> x = profile(u.data());
  if (!take_scalars(u)) return false;
  last_failure_.clear();
  batch_.adopt_parameters(scalar_);
  stencils_.place(mesh_, scalar_, period_);
  if (!is_same_point) mesh_.differentiate(x, slopes_);
  differentiated_ = u;
  residual.resize(code.states, mesh_.nodes());
  if (with_derivatives) {
    coefficients.resize(static_cast<Index>(code.entries.size()), mesh_.nodes());
    by_scalars.resize(x.size(), u.size() - x.size());
  }
  for (int first = 0; first < mesh_.nodes(); first += BatchEvaluator::lanes) {
    if (!run_batch(x, first, with_derivatives)) return false;
    const int count = std::min(BatchEvaluator::lanes, mesh_.nodes() - first);
    if (!store_residual(first, count)) return false;
    if (with_derivatives) store_derivatives(first, count);
  }
  // An unfolding may be changed from outside.
  has_residual_ = u.size() == x.size() + 1 + std::ssize(code.varied);
  if (!has_residual_ && unfolding.size() == x.size()) {
    residual += u[u.size() - 1] * unfolding;
    if (with_derivatives) by_scalars.rightCols<1>() = unfolding.reshaped();
  }
  return true;
}

}  // namespace hopfline::detail
