#include "hopfline/orbits/orbit_system.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "hopfline/orbits/knots.hpp"
#include "hopfline/orbits/troughs.hpp"
#include "hopfline/problem/quadrature_check.hpp"

namespace hopfline::detail {

void Snapshot::convert(SharedCoordinates target) {
  for (Index k = 0; k < profile_size(); ++k) {
    const Index state = k % target->units.size();
    node.tangent[k] *= coordinates->stretch(state, node.u[k], *target);
    node.u[k] = coordinates->convert(state, node.u[k], *target);
  }
  coordinates = std::move(target);
}

OrbitSystem::OrbitSystem(const Problem& problem, const Snapshot& start, Vector state_sizes)
    : problem_(problem),
      designer_(problem.options.mesh.has_value()),
      state_sizes_(std::move(state_sizes)),
      is_absent_(Flags::Constant(problem.states(), false)) {
  discretise(start);
}

void OrbitSystem::discretise(const Snapshot& orbit) {
  collocation_ = std::make_unique<Collocation>(problem_, orbit.coordinates, orbit.mesh);
  solver_ = std::make_unique<PeriodicSolver>(*collocation_);
  factored_at_.resize(0);
}

double OrbitSystem::period_mismatch(ConstVectorView u) const {
  return u[period_index()] / (mesh().multiple() * problem_.forcing->period(collocation_->parameters_at(u))) -
         1;
}

void OrbitSystem::differentiate_period(ConstVectorView u) {
  phase_row_ = Vector::Unit(u.size(), period_index()) * (1 + period_mismatch(u)) / u[period_index()];
  Vector beside = u;
  for (Index k = 0; k < problem_.varied_count() && problem_.forcing->has_moving_period; ++k) {
    const Index index = period_index() + 1 + k;
    const double step = problem_.difference_step(k, u[index]);
    for (const double side : {1, -1}) {
      beside[index] = u[index] + side * step;
      phase_row_[index] += side * period_mismatch(beside) / (2 * step);
    }
    beside[index] = u[index];
  }
}

bool OrbitSystem::residual(ConstVectorView u, VectorView residual) {
  const double phase = problem_.forcing ? period_mismatch(u) : phase_row_.dot(u) - phase_;
  if (problem_.is_forced_and_linear()) {
    residual << Vector::Zero(period_index()), phase;
  } else if (collocation_->evaluate(u, false)) {
    residual << collocation_->residual.reshaped(), phase;
  } else {
    return false;
  }
  return std::isfinite(phase);
}

void OrbitSystem::solve(VectorView vector) {
  if (!problem_.is_forced_and_linear()) return solver_->solve(vector);
  vector.head(period_index()).setZero();
  scalar_lu_.solve(vector.tail(vector.size() - period_index()));
}

bool OrbitSystem::factor_bordered(ConstVectorView u, const Eigen::Ref<const Matrix>& last_rows,
                                  const Vector& sizes) {
  if (problem_.forcing) differentiate_period(u);
  if (problem_.is_forced_and_linear()) {
    const Index scalars = u.size() - period_index();
    scalar_lu_.factor((Matrix(scalars, scalars) << phase_row_.tail(scalars).transpose(),
                       last_rows.bottomRows(scalars).transpose())
                          .finished());
    return true;
  }
  factored_at_.resize(0);
  if (!collocation_->evaluate(u, true)) return false;
  solver_->factor(sizes, phase_row_, last_rows);
  factored_at_ = u;
  // The multipliers take more sweeps, the more periods the delay spans.
  effort_ += mesh().intervals() *
             (solver_->relative_cost() + collocation_->longest_delay() / collocation_->period());
  return true;
}

bool OrbitSystem::linearize(const Vector& u) {
  const Vector sizes = sizes_at(u);
  if (factored_at_.size() == u.size() &&
      (factored_at_ - u).cwiseQuotient(sizes).cwiseAbs().maxCoeff() <= promised_orbit_error / 100)
    return true;
  factored_at_.resize(0);
  if (!collocation_->evaluate(u, true)) return false;
  if (problem_.is_forced_and_linear()) {
    solver_->factor_sweeps(sizes);
    effort_ += mesh().intervals() * (1 + collocation_->longest_delay() / collocation_->period()) / 3;
  } else {
    solver_->refactor(sizes);
  }
  factored_at_ = u;
  return true;
}

const Propagator& OrbitSystem::propagator_at(const Vector& u) {
  if (linearize(u)) return solver_->propagator();
  throw NumericalFailure(last_failure().empty() ? "a derivative is not finite on an orbit" : last_failure());
}

Floquet OrbitSystem::multipliers_at(const Vector& u) {
  const Propagator& propagator = propagator_at(u);
  if (multipliers_of_.size() != u.size() || multipliers_of_ != u) {
    multipliers_ = floquet(propagator, listing);
    multipliers_of_ = u;
  }
  return multipliers_;
}

Matrix OrbitSystem::with_knots_of(const Vector& u, const Vector& other) const {
  const auto knots_at = [&](const Vector& point) {
    return knots_of_orbit(*problem_.forcing, collocation_->parameters_at(point), mesh().multiple());
  };
  return stretched(mesh_at(other), knots_at(other), knots_at(u)).resample(profile(other), mesh_at(u));
}

Matrix OrbitSystem::response(const Vector& u) const {
  if (!problem_.is_forced_and_linear() || problem_.forcing->keeps_zero || listing == Listing::critical)
    return profile(u);
  if (responded_at_.size() == u.size() && responded_at_ == u) return response_;
  factored_at_.resize(0);
  if (!collocation_->evaluate(u, true)) throw NumericalFailure(last_failure());
  const Matrix held = Matrix::Identity(u.size(), u.size()).rightCols(u.size() - period_index());
  solver_->factor(sizes_at(u), held.col(0), held.rightCols(held.cols() - 1));
  Vector step = Vector::Zero(u.size());
  step.head(period_index()) = -collocation_->residual.reshaped();
  solver_->solve(step);
  responded_at_ = u;
  return response_ = profile(step);
}

std::optional<Node> OrbitSystem::at_time_zero(const Node& node) const {
  if (!problem_.forcing) return std::nullopt;
  const Index n = problem_.states();
  const Index kept = n + problem_.varied_count();
  Node reduced{Vector(kept), Vector(kept)};
  reduced.u << profile(node.u).rightCols<1>(), parameters(node.u);
  reduced.tangent << profile(node.tangent).rightCols<1>(), parameters(node.tangent);
  for (Index i = 0; i < n; ++i) {
    reduced.u[i] = coordinates()->to_state(i, reduced.u[i]);
    if (coordinates()->is_logarithm(i)) reduced.tangent[i] *= reduced.u[i];
  }
  return reduced;
}

void OrbitSystem::extrema(const Vector& u, std::vector<double>& low, std::vector<double>& high) const {
  mesh_at(u).extrema(response(u), low, high);
  for (int i = 0; i < problem_.states(); ++i)
    std::tie(low[i], high[i]) =
        std::minmax({coordinates()->to_state(i, low[i]), coordinates()->to_state(i, high[i])});
}

Extent OrbitSystem::extent(const Vector& u) const {
  // The one response of a linear model is followed wherever it goes.
  if (problem_.is_forced_and_linear()) {
    const Vector inside =
        Vector::Zero(problem_.states()).cwiseMax(problem_.box_low).cwiseMin(problem_.box_high);
    return {inside, inside};
  }
  std::vector<double> low;
  std::vector<double> high;
  extrema(u, low, high);
  return {as_vector(low), as_vector(high)};
}

Vector OrbitSystem::magnitudes(const Vector& u, const Vector& largest) const {
  const auto is_free = problem_.box_high.array() - problem_.box_low.array() == infinity;
  return is_free.select(
      in_states(*coordinates(), profile(u)).cwiseAbs().rowwise().maxCoeff().cwiseQuotient(largest), 0);
}

Vector OrbitSystem::sizes_at(const Vector& u) const {
  const Vector least = (coordinates()->units.array() == 0).select(state_sizes_, 1);
  const Eigen::Map<const Matrix> values = profile(u);
  Vector sizes = Vector::Ones(u.size());
  Eigen::Map<Matrix> of_profile(sizes.data(), values.rows(), values.cols());
  for (Index i = 0; i < values.rows(); ++i)
    of_profile.row(i).setConstant(std::max(values.row(i).cwiseAbs().maxCoeff(), least[i]));
  sizes.segment(period_index(), 1 + problem_.varied_count()) << u[period_index()], problem_.widths();
  return sizes;
}

/// Sliding nodes cannot be extrapolated, but the orbit as a function of the time can.
void OrbitSystem::mend_guess(const Node& node, const Scaling& scaling, Vector& u) const {
  if (!has_sliding_knots() || rests_at_zero(node.u)) return;
  const Vector unit = node.tangent / scaling.norm(node.tangent);
  const Vector beside = node.u + accuracy::same_point * unit;
  const Mesh own = mesh_at(node.u);
  const Matrix drift =
      (mesh_at(beside).resample(profile(beside), own) - profile(node.u)) / accuracy::same_point;
  const Matrix guess = own.resample(profile(node.u) + scaling.dot(u - node.u, unit) * drift, mesh_at(u));
  u.head(guess.size()) = guess.reshaped();
}

/// An absent species stays exactly so, though it may grow by any factor from noise.
void OrbitSystem::tidy(Vector& u, const Scaling& scaling) const {
  Eigen::Map<Matrix> values(u.data(), problem_.states(), mesh().nodes());
  for (Index i = 0; i < values.rows(); ++i) {
    if (!coordinates()->is_logarithm(i) &&
        values.row(i).cwiseAbs().maxCoeff() <
            (is_absent_[i] ? accuracy::same_point : epsilon) * scaling.sizes[i])
      values.row(i).setZero();
  }
}

void OrbitSystem::tidy_tangent(Node& node, const Scaling& scaling) const {
  Eigen::Map<Matrix> changes(node.tangent.data(), problem_.states(), mesh().nodes());
  for (Index i = 0; i < changes.rows(); ++i) {
    if (profile(node.u).row(i).isZero(0) &&
        changes.row(i).cwiseAbs().maxCoeff() < accuracy::same_point * scaling.sizes[i])
      changes.row(i).setZero();
  }
}

Scaling OrbitSystem::mean_square(const Vector& u) const {
  const Mesh& mesh = collocation_->mesh();
  Scaling scaling{sizes_at(u), {}};
  scaling.weights = scaling.sizes.cwiseInverse();
  const Index block = mesh.degree() * problem_.states();
  for (int interval = 0; interval < mesh.intervals(); ++interval)
    scaling.weights.segment(interval * block, block) *= std::sqrt(mesh.width(interval) / mesh.degree());
  return scaling;
}

void OrbitSystem::measure(const Vector& u, Scaling& scaling) {
  if (may_adapt_) keep_absent(u);
  scaling = mean_square(u);
  if (!has_sliding_knots()) return;
  // The nodes slide too, and by fits. So lengths are measured at the one that stays, at t = 0.
  const Index n = problem_.states();
  scaling.weights.head(period_index()) *= accuracy::half_digits;
  scaling.weights.segment(period_index() - n, n) = scaling.sizes.head(n).cwiseInverse();
}

/// The time derivative of `reference`, in units of the sizes. A state that keeps its sign counts by its
/// logarithm, which holds still the sharp corner where it runs into a floor.
Vector OrbitSystem::phase_direction(const Vector& u, const Vector& reference) const {
  const Mesh& mesh = collocation_->mesh();
  Matrix flow = mesh.flow(profile(reference));
  for (Index i = 0; i < flow.rows(); ++i) {
    const auto values = profile(reference).row(i);
    if (!coordinates()->is_logarithm(i) && values.minCoeff() * values.maxCoeff() > 0)
      flow.row(i).array() /=
          (values.cwiseAbs() / values.cwiseAbs().maxCoeff()).cwiseMax(accuracy::resolution).array().square();
  }
  for (auto row : flow.rowwise()) row.array() *= as_vector(mesh.node_widths()).transpose().array();
  Vector direction = Vector::Zero(u.size());
  direction.head(flow.size()) = flow.reshaped();
  return direction.cwiseQuotient(sizes_at(u)).normalized();
}

void OrbitSystem::fix_phase(const Vector& u, const Vector& reference) {
  if (problem_.forcing) return;
  phase_row_ = phase_direction(u, reference).cwiseQuotient(sizes_at(u));
  phase_ = phase_row_.dot(u);
}

void OrbitSystem::unfold_along(const Vector& direction) {
  collocation_->unfolding = profile(direction) * as_vector(mesh().node_widths()).asDiagonal();
}

Vector OrbitSystem::mesh_errors(const Vector& u) const {
  if (!problem_.is_forced_and_linear())
    return mesh().errors(profile(u), (coordinates()->units.array() == 0).select(state_sizes_, 0));
  // Only the ratios of a linear model's sizes mean anything.
  const Matrix own = response(u);
  const double amplitude = (state_sizes_.cwiseInverse().asDiagonal() * own).cwiseAbs().maxCoeff();
  return std::isnormal(amplitude) ? mesh().errors(own, amplitude * state_sizes_)
                                  : Vector::Zero(mesh().intervals());
}

void OrbitSystem::confirm_quadratures(const Vector& u) const {
  if (!problem_.discretisations->has_quadratures()) return;
  const Mesh mesh = mesh_at(u);
  const double period = u[period_index()];
  const double tolerance = std::max(promised_orbit_error / 10, 10 * mesh_error(u));
  QuadratureCheck check(*problem_.discretisations, problem_.parameters_at(as_list(parameters(u))));
  const Vector low = profile(u).rowwise().minCoeff();
  const Vector high = profile(u).rowwise().maxCoeff();
  const Vector floors =
      (coordinates()->units.array() == 0 && low.array() * high.array() < 0).select(high - low, 0);
  // The mesh is fine where the orbit is fast, and each spike must be seen in each part of the window.
  constexpr int samples = 16;
  for (int sample = 0; sample < samples; ++sample) {
    const double t = sample % 2 == 0 ? (sample + scattered(sample)) / samples
                                     : mesh.time(sample * mesh.nodes() / samples) +
                                           scattered(sample) * collocation_->longest_delay() / period;
    const auto history = [&](int state, double delay) {
      return coordinates()->to_state(state, mesh.value(profile(u), state, t - delay / period));
    };
    check.confirm(problem_.level, 1, {history, t * period, std::nullopt, floors}, tolerance);
    // A multiplier far inside the circle needs fewer digits.
    if (sample == 0)
      check.confirm(problem_.level, 1,
                    {history, t * period, Complex(0, designer_.highest_frequency()), floors},
                    100 * tolerance);
  }
}

void OrbitSystem::report_multiplier_error(double error) {
  may_adapt_ = is_new_node_ = true;
  // Under forcing the mesh is made for the perturbations themselves.
  if (!problem_.forcing) designer_.report_multiplier_error(error);
}

bool OrbitSystem::adapt(Node& node) {
  if (!may_adapt_) return false;
  const bool is_new_node = std::exchange(is_new_node_, false);
  Snapshot orbit = snapshot(node);
  const Vector errors = mesh_errors(node.u);
  const Vector mode_errors = problem_.forcing ? multipliers_at(node.u).mode_errors : Vector();
  imperfection_ = std::clamp(errors.maxCoeff(), accuracy::half_digits, accuracy::same_point);
  SharedCoordinates next = is_new_node ? suitable_coordinates(problem_, orbit, state_sizes_) : coordinates();
  if (next != coordinates()) {
    orbit.convert(std::move(next));
    discretise(orbit);
  } else if (std::optional<Mesh> better = designer_.better_mesh(*collocation_, errors, mode_errors)) {
    const Index scalars = node.u.size() - period_index();
    for (Vector* vector : {&orbit.node.u, &orbit.node.tangent}) {
      const Matrix moved = orbit.mesh.resample(profile(*vector), *better);
      *vector = (Vector(moved.size() + scalars) << moved.reshaped(), vector->tail(scalars)).finished();
    }
    collocation_->set_mesh(std::move(*better));
    for (Vector* cached : {&factored_at_, &multipliers_of_, &responded_at_}) cached->resize(0);
  } else if (problem_.forcing) {
    collocation_->anchor_mesh_at(node.u);
    return false;
  } else if (phase_direction(node.u, node.u).dot(phase_row_.cwiseProduct(sizes_at(node.u)).normalized()) >
             0.9) {
    // The phase condition is renewed rarely, since each renewal breaks the smoothness that the predictor
    // relies on.
    return false;
  }
  node = std::move(orbit.node);
  fix_phase(node.u, node.u);
  return true;
}

}  // namespace hopfline::detail
