#include "hopfline/orbits/mesh_design.hpp"

#include <algorithm>

#include "hopfline/orbits/knots.hpp"

namespace hopfline::detail {
namespace {

// Well below what is promised, since the error grows between one adaptation and the next.
constexpr double usual_tolerance = promised_orbit_error / 50;
constexpr double finest_tolerance = 10 * accuracy::rounding;
constexpr double resolved_angle = 2;  // Of a perturbation in one interval.
constexpr int fewest_intervals = 8;
constexpr int most_adapted_intervals = 600;

}  // namespace

MeshDesigner::MeshDesigner(bool is_fixed) : is_fixed_(is_fixed), tolerance_(usual_tolerance) {}

void MeshDesigner::report_multiplier_error(double error) {
  // An error this large is that of an ill-conditioned orbit, which no mesh would mend.
  if (error > promised_orbit_error / 10 && error < accuracy::visible)
    tolerance_ = std::max(tolerance_ / 4, finest_tolerance);
  if (error < promised_orbit_error / 1000) tolerance_ = std::min(tolerance_ * 1.5, usual_tolerance);
}

bool MeshDesigner::misses_perturbations(bool at_bifurcation) const {
  return (at_bifurcation ? angles_.listed : angles_.critical) > 2 * resolved_angle;
}

void MeshDesigner::add_perturbations(const Collocation& equations, Vector& demand) {
  const Mesh& mesh = equations.mesh();
  const Vector durations = equations.period() * mesh.widths();
  const PerturbationFrequencies overall =
      perturbation_frequencies(equations, resolved_angle / durations.maxCoeff());
  highest_frequency_ = overall.listed;
  // In the long rests of a spiking orbit, nothing turns that fast.
  const bool is_costly = overall.listed * equations.period() / resolved_angle > demand.sum();
  const Vector local = is_costly ? local_frequencies(equations, overall.listed)
                                 : Vector::Constant(mesh.intervals(), overall.listed);
  const Vector angles = local.cwiseProduct(durations);
  angles_ = {angles.maxCoeff(), local.cwiseMin(overall.critical).cwiseProduct(durations).maxCoeff()};
  angle_per_interval_ = std::max(resolved_angle, angles.sum() / (0.9 * most_adapted_intervals));
  demand = demand.cwiseMax(angles / angle_per_interval_);
  // The scheme damps all that it does not resolve, so fast growth must be resolved.
  for (std::size_t k = 0; k < equations.tape().entries.size(); ++k) {
    const JacobianEntry& entry = equations.tape().entries[k];
    for (int node = 0; node < mesh.nodes() && entry.lag == 0 && entry.row == entry.column; ++node) {
      double& share = demand[node / mesh.degree()];
      const double growth = equations.coefficients(static_cast<Index>(k), node);
      share = std::max(share, growth / 2);
      // No trivial multiplier would betray it.
      if (equations.forcing() != nullptr) angles_.critical = std::max(angles_.critical, growth / 2);
    }
  }
}

std::optional<Mesh> MeshDesigner::better_mesh(const Collocation& equations, const Vector& errors,
                                              const Vector& mode_errors) {
  const Mesh& mesh = equations.mesh();
  const std::vector<double>& knots = equations.knots();
  Vector excess = errors / tolerance_;
  if (mode_errors.size() > 0) excess = excess.cwiseMax(mode_errors / (promised_orbit_error / 2));
  // How many intervals each present one should become.
  Vector demand = excess.array().pow(1.0 / (mesh.degree() + 1));
  const int fewest = std::max(
      fewest_intervals, equations.forcing() != nullptr ? equations.forcing()->cycles * mesh.multiple() : 0);
  demand = demand.cwiseMax((is_fixed_ ? 0.3 * demand.sum() : fewest) * mesh.widths());
  if (is_fixed_)
    return demand.maxCoeff() > 1.5 * demand.mean()
               ? std::optional(moved_onto(mesh.equidistributed(demand, mesh.intervals()), knots))
               : std::nullopt;
  add_perturbations(equations, demand);
  const double overload = demand.maxCoeff() / std::max(1.0, demand.sum() / most_adapted_intervals);
  mesh.grade(demand);
  const int wanted = static_cast<int>(std::min(std::ceil(1.2 * demand.sum()), 1.0 * most_adapted_intervals));
  // Each knot may take an interval of its own, and a spare one.
  if (overload <= 1.15 && 1.4 * wanted >= mesh.intervals() - 2 * static_cast<int>(knots.size()))
    return std::nullopt;
  // The new mesh resolves them, as far as the limit on its intervals allows.
  const double widest = demand.sum() / wanted * angle_per_interval_;
  angles_ = {std::min(angles_.listed, widest), std::min(angles_.critical, widest)};
  const Mesh even = mesh.equidistributed(demand, wanted);
  return knots.empty() ? even : refined_at(even, knots, equations.forcing()->has_sliding_knots);
}

}  // namespace hopfline::detail
