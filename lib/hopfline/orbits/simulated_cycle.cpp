#include "hopfline/orbits/simulated_cycle.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/continuation/corrector.hpp"
#include "hopfline/orbits/knots.hpp"
#include "hopfline/simulation/long_run.hpp"

namespace hopfline::detail {
namespace {

/// Runs on for one period, and takes the steps for the mesh.
Snapshot record_period(const Problem& problem, Integrator& integrator, const SweepPoint& point,
                       double period) {
  constexpr std::size_t most_intervals = 400;
  const int multiple = problem.forcing ? std::max(point.multiple, 1) : 0;
  if (problem.forcing) {
    const double whole = period * std::ceil(integrator.time() / period + accuracy::resolution);
    while (integrator.time() < whole) integrator.step(whole);
  }
  const double start = integrator.time();
  const Vector first = integrator.dynamics().present();
  History steps;
  std::vector<double> lengths;
  std::vector<double> details;
  while (integrator.time() < start + period) {
    Segment step = integrator.step(start + period);
    lengths.push_back(step.end - step.start);
    details.push_back(static_cast<double>(step.detail) / RungeKutta::detail);
    steps.append(step, start);
  }
  const auto wanted = static_cast<int>(
      std::clamp<std::size_t>(std::lround(1.5 * as_vector(details).sum()), 12, most_intervals));
  const MeshSize size = problem.options.mesh.value_or(MeshSize{wanted, usual_degree});
  Mesh mesh = Mesh(1, size.degree, multiple)
                  .with_widths(as_vector(lengths))
                  .equidistributed(as_vector(details), size.intervals);
  if (problem.forcing) {
    // The steps crowd round each jump, which one break serves better.
    mesh = fitted_to(Mesh(size.intervals, size.degree, multiple), *problem.forcing,
                     integrator.dynamics().parameters, problem.options.mesh.has_value());
  }

  const Index n = problem.states();
  Vector units = integrator.dynamics().coordinates()->units;
  // A population that is dying out is absent from the cycle.
  const auto is_absent = [&](Index i) {
    return integrator.dynamics().coordinates()->is_logarithm(i) && point.maxima[i] == point.minima[i] &&
           steps.recent().value(i, integrator.time()) < first[i] - accuracy::resolution;
  };
  for (Index i = 0; i < n; ++i) units[i] = is_absent(i) ? 0 : units[i];
  const auto coordinates = std::make_shared<Coordinates>(problem.model, problem.tape.varied, units);
  Vector u(n * mesh.nodes() + 2);
  for (int node = 0; node < mesh.nodes(); ++node) {
    const double t = start + period * mesh.time(node);
    const Segment& step = steps.at(t);
    for (Index i = 0; i < n; ++i)
      u[node * n + i] = is_absent(i) ? 0 : step.coordinates->convert(i, step.value(i, t), *coordinates);
  }
  u.tail<2>() << period, integrator.dynamics().parameters[problem.tape.varied[0]];
  return {coordinates, mesh, {u, Vector::Unit(u.size(), u.size() - 1)}};
}

bool repeats_sooner(const Mesh& mesh, const Matrix& profile, const Vector& sizes) {
  for (int periods = 1; periods < mesh.multiple(); ++periods) {
    if (mesh.multiple() % periods != 0) continue;
    const Matrix change = profile - mesh.resample(profile, mesh, 1.0 * periods / mesh.multiple());
    if ((sizes.cwiseInverse().asDiagonal() * change).cwiseAbs().maxCoeff() < accuracy::resolution)
      return true;
  }
  return false;
}

std::string instead_of_a_cycle(const Problem& problem, const LongRun& run) {
  if (run.point.behaviour == Behaviour::steady)
    return "comes to rest at " + problem.describe_state(run.integrator->states());
  if (run.point.behaviour == Behaviour::chaotic) return "is chaotic";
  if (!run.point.running.empty())
    return fmt::format("has the phase {} going round and round", run.point.running[0]);
  return run.point.behaviour == Behaviour::quasi_periodic ? "is quasi-periodic" : "does not settle";
}

}  // namespace

bool solve_cycle(const Problem& problem, Birth& birth) {
  constexpr int most_meshes = 5;
  Node node = birth.orbit.node;
  OrbitSystem system(problem, birth.orbit, birth.scale.states);
  system.fix_phase(node.u, node.u);
  Corrector corrector(system);
  for (int meshes = 1;; ++meshes) {
    corrector.restart(node.u);
    corrector.forget_factors();
    if (!corrector.pin(node.u, node.u.size() - 1, birth.parameter())) return false;
    node.tangent = corrector.tangent(Vector::Unit(node.u.size(), node.u.size() - 1));
    system.report_multiplier_error(promised_orbit_error / 100);
    if (meshes == most_meshes || !system.adapt(node)) break;
  }
  birth.orbit = system.snapshot(node);
  // Newton's method may have gone to an equilibrium, or to a forced orbit of a shorter period.
  const Matrix profile = system.profile(node.u);
  if (problem.forcing)
    return !repeats_sooner(birth.orbit.mesh, profile, system.sizes_at(node.u).head(profile.rows()));
  const Vector swings = profile.rowwise().maxCoeff() - profile.rowwise().minCoeff();
  return swings.cwiseQuotient(system.sizes_at(node.u).head(swings.size())).maxCoeff() > accuracy::same_point;
}

std::optional<Birth> cycle_of(const Problem& problem, const LongRun& run) {
  Integrator& integrator = *run.integrator;
  std::optional<double> period = run.point.period;
  if (problem.forcing && run.point.behaviour == Behaviour::steady)
    period = problem.forcing->period(integrator.dynamics().parameters);
  if (!period || !run.point.running.empty()) return std::nullopt;
  integrator.set_perturbed(false);
  Vector sizes(problem.states());
  for (Index i = 0; i < sizes.size(); ++i) {
    sizes[i] = std::max({std::abs(run.point.maxima[i].back()), std::abs(run.point.minima[i].front()),
                         accuracy::visible * integrator.peaks()[i]});
  }
  // The run stops as soon as it is plain where it leads, which may be too early for Newton's method.
  constexpr int most_tries = 3;
  for (int tries = 0; tries < most_tries; ++tries) {
    // The maxima repeat before the orbit does if it has a symmetry.
    for (int rounds = 1; rounds <= (problem.forcing ? 1 : 2); ++rounds) {
      Birth birth{Birth::Origin::cycle,
                  record_period(problem, integrator, run.point, rounds * *period),
                  {sizes, sizes.cwiseMax(integrator.peaks())}};
      if (solve_cycle(problem, birth)) return birth;
    }
    for (const double until = 2 * integrator.time(); integrator.time() < until;) integrator.step(until);
  }
  return std::nullopt;
}

Birth simulated_cycle(const Problem& problem) {
  const std::string where = problem.describe(Vector::Constant(1, problem.parameters[problem.tape.varied[0]]));
  const LongRun run = long_run(problem, problem.parameters);
  const bool repeats = run.point.period || (problem.forcing && run.point.behaviour == Behaviour::steady);
  if (!repeats || !run.point.running.empty()) {
    throw NumericalFailure(fmt::format(
        "the simulation at {} {}, so it gives no cycle to follow; --init and --set change where it starts",
        where, instead_of_a_cycle(problem, run)));
  }
  if (std::optional<Birth> cycle = cycle_of(problem, run)) return std::move(*cycle);
  throw NumericalFailure(
      fmt::format("the cycle that the simulation reaches at {} could not be solved for", where));
}

}  // namespace hopfline::detail
