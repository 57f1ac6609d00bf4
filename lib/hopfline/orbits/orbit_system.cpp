#include "hopfline/orbits/orbit_system.hpp"

#include <algorithm>

#include "hopfline/orbits/troughs.hpp"

namespace hopfline::detail {
namespace {

// Well below what is promised, since the error grows between one adaptation and the next.
constexpr double usual_tolerance = promised_orbit_error / 50;
constexpr double finest_tolerance = 10 * accuracy::rounding;
constexpr double resolved_angle = 2;  // Of a perturbation in one interval.
constexpr int fewest_intervals = 8;
constexpr int most_adapted_intervals = 600;

}  // namespace

OrbitSystem::OrbitSystem(const Problem& problem, SharedCoordinates coordinates, Mesh mesh, Vector state_sizes)
    : problem_(problem), state_sizes_(std::move(state_sizes)), tolerance_(usual_tolerance) {
  discretise(std::move(coordinates), std::move(mesh));
}

void OrbitSystem::discretise(SharedCoordinates coordinates, Mesh mesh) {
  collocation_ = std::make_unique<Collocation>(problem_, std::move(coordinates), std::move(mesh));
  solver_ = std::make_unique<PeriodicSolver>(*collocation_);
  factored_at_.resize(0);
}

void OrbitSystem::extrema(const Vector& u, std::vector<double>& low, std::vector<double>& high) const {
  mesh().extrema(profile(u), low, high);
  for (int i = 0; i < problem_.states(); ++i)
    std::tie(low[i], high[i]) =
        std::minmax({coordinates()->to_state(i, low[i]), coordinates()->to_state(i, high[i])});
}

Vector OrbitSystem::error_sizes() const {
  return (coordinates()->units.array() == 0).select(state_sizes_, 0);
}

bool OrbitSystem::residual(ConstVectorView u, VectorView residual) {
  if (!collocation_->evaluate(u, false)) return false;
  residual << collocation_->residual.reshaped(), phase_row_.dot(u) - phase_;
  return true;
}

bool OrbitSystem::factor(ConstVectorView u, const Vector& last_row, const Scaling& scaling) {
  factored_at_.resize(0);
  if (!collocation_->evaluate(u, true)) return false;
  solver_->factor(scaling.sizes, phase_row_, last_row);
  factored_at_ = u;
  return true;
}

const Propagator& OrbitSystem::propagator_at(const Vector& u) {
  const Vector sizes = sizes_at(u);
  if (factored_at_.size() != u.size() ||
      (factored_at_ - u).cwiseQuotient(sizes).cwiseAbs().maxCoeff() > promised_orbit_error / 100) {
    if (!collocation_->evaluate(u, true)) throw NumericalFailure("a derivative is not finite on an orbit");
    solver_->refactor(sizes);
    factored_at_ = u;
  }
  return solver_->propagator();
}

Vector OrbitSystem::sizes_at(const Vector& u) const {
  const Vector least = (coordinates()->units.array() == 0).select(state_sizes_, 1);
  const Vector states = profile(u).cwiseAbs().rowwise().maxCoeff().cwiseMax(least);
  return (Vector(u.size()) << states.replicate(mesh().nodes(), 1), u[u.size() - 2], problem_.width(0))
      .finished();
}

void OrbitSystem::measure(const Vector& u, Scaling& scaling) {
  scaling.sizes = sizes_at(u);
  scaling.weights = scaling.sizes.cwiseInverse();
  const Index block = mesh().degree() * problem_.states();
  // The mean square over time, whatever the mesh.
  for (int interval = 0; interval < mesh().intervals(); ++interval) {
    scaling.weights.segment(interval * block, block) *= std::sqrt(mesh().width(interval) / mesh().degree());
  }
}

/// The time derivative, in units of the sizes. A state that keeps its sign counts by its logarithm, which
/// holds still the sharp corner where it runs into a floor; Newton's method could not move that far.
Vector OrbitSystem::phase_direction(const Vector& u, const Vector& sizes) const {
  Matrix slopes;
  mesh().differentiate(profile(u), slopes);
  Matrix local = Matrix::Ones(problem_.states(), mesh().nodes());
  for (Index i = 0; i < local.rows(); ++i) {
    const auto values = profile(u).row(i);
    if (!coordinates()->is_logarithm(i) && values.minCoeff() * values.maxCoeff() > 0)
      local.row(i) = (values.cwiseAbs() / values.cwiseAbs().maxCoeff()).cwiseMax(accuracy::resolution);
  }
  Vector direction = Vector::Zero(u.size());
  for (int node = 0; node < mesh().nodes(); ++node) {
    const int interval = node / mesh().degree();
    direction.segment(node * problem_.states(), problem_.states()) =
        mesh().width(interval) * slopes.col(node + interval + 1).cwiseQuotient(local.col(node).cwiseAbs2());
  }
  return direction.cwiseQuotient(sizes).normalized();
}

void OrbitSystem::fix_phase(const Vector& u, const Vector& reference) {
  const Vector sizes = sizes_at(u);
  phase_row_ = phase_direction(reference, sizes).cwiseQuotient(sizes);
  phase_ = phase_row_.dot(u);
}

double OrbitSystem::mesh_error(const Vector& u) const {
  return mesh().errors(profile(u), error_sizes()).maxCoeff();
}

void OrbitSystem::report_multiplier_error(double error) {
  may_adapt_ = true;
  if (error > promised_orbit_error / 10) tolerance_ = std::max(tolerance_ / 4, finest_tolerance);
  if (error < promised_orbit_error / 1000) tolerance_ = std::min(tolerance_ * 1.5, usual_tolerance);
}

double OrbitSystem::unit_frequency() const {
  double widest = 0;
  for (int interval = 0; interval < mesh().intervals(); ++interval)
    widest = std::max(widest, mesh().width(interval));
  return 1 / (widest * collocation_->period());
}

bool OrbitSystem::misses_perturbations(bool at_bifurcation) const {
  return (at_bifurcation ? frequencies_.listed : frequencies_.critical) >
         2 * resolved_angle * unit_frequency();
}

std::optional<Mesh> OrbitSystem::better_mesh(const Vector& u) const {
  const Mesh& present = mesh();
  // How many intervals each present one should become.
  Vector demand =
      (present.errors(profile(u), error_sizes()) / tolerance_).array().pow(1.0 / (present.degree() + 1));
  const bool is_fixed = problem_.options.mesh.has_value();
  const double resolution =
      std::min(frequencies_.listed * period_of(u) / resolved_angle, 0.9 * most_adapted_intervals);
  const double least_density = is_fixed ? 0.3 * demand.sum() : std::max<double>(fewest_intervals, resolution);
  for (int interval = 0; interval < present.intervals(); ++interval) {
    demand[interval] = std::max(demand[interval], least_density * present.width(interval));
  }
  // The scheme damps all that it does not resolve, so fast growth must be resolved.
  for (std::size_t k = 0; k < collocation_->tape().entries.size() && !is_fixed; ++k) {
    const JacobianEntry& entry = collocation_->tape().entries[k];
    for (int node = 0; node < present.nodes() && entry.lag == 0 && entry.row == entry.column; ++node) {
      double& share = demand[node / present.degree()];
      share = std::max(share, collocation_->coefficients(static_cast<Index>(k), node) / 2);
    }
  }
  if (is_fixed)
    return demand.maxCoeff() > 1.5 * demand.mean()
               ? std::optional(present.equidistributed(demand, present.intervals()))
               : std::nullopt;
  const int wanted = static_cast<int>(std::min(std::ceil(1.1 * demand.sum()), 1.0 * most_adapted_intervals));
  const double overload = demand.maxCoeff() / std::max(1.0, demand.sum() / most_adapted_intervals);
  if (overload <= 1.15 && 1.4 * wanted >= present.intervals()) return std::nullopt;
  return present.equidistributed(demand, wanted);
}

bool OrbitSystem::adapt(Node& node) {
  if (!may_adapt_) return false;
  if (SharedCoordinates next = suitable_coordinates(problem_, coordinates(), mesh(), node.u);
      next != coordinates()) {
    convert(*coordinates(), *next, node.u, node.tangent);
    discretise(std::move(next), mesh());
    fix_phase(node.u, node.u);
    return true;
  }
  if (!problem_.options.mesh)
    frequencies_ =
        perturbation_frequencies(*collocation_, coordinates()->layout, resolved_angle * unit_frequency());
  std::optional<Mesh> better = better_mesh(node.u);
  const Vector sizes = sizes_at(node.u);
  // The phase condition is renewed rarely, since each renewal breaks the smoothness that the predictor relies
  // on.
  if (!better && phase_direction(node.u, sizes).dot(phase_row_.cwiseProduct(sizes).normalized()) > 0.9)
    return false;
  if (better) {
    for (Vector* vector : {&node.u, &node.tangent}) {
      const Matrix moved = mesh().resample(profile(*vector), *better);
      *vector = (Vector(moved.size() + 2) << moved.reshaped(), vector->tail<2>()).finished();
    }
    collocation_->set_mesh(std::move(*better));
    factored_at_.resize(0);
  }
  fix_phase(node.u, node.u);
  return true;
}

}  // namespace hopfline::detail
