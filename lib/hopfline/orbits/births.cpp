#include "hopfline/orbits/births.hpp"

#include <algorithm>

#include "hopfline/continuation/corrector.hpp"
#include "hopfline/spectrum/refinement.hpp"

namespace hopfline::detail {

Scaling scaling_at_time_zero(const Problem& problem, const OrbitScale& scale, const Vector& u) {
  const Vector sizes =
      (Vector(u.size()) << scale.states.cwiseMax(u.head(problem.states()).cwiseAbs()), problem.widths())
          .finished();
  return {sizes, sizes.cwiseInverse(), problem.phases()};
}

std::optional<End> Birth::end() const {
  if (origin == Origin::hopf) return End::hopf;
  return origin == Origin::period_doubling ? std::optional(End::period_doubling) : std::nullopt;
}

Birth hopf_birth(const Problem& problem, const FamilyScale& scale, const Finding& hopf) {
  const Vector& u = hopf.node.u;
  const double omega = hopf.frequencies[0];
  SteadyState state(problem.tape, problem.layout, problem.parameters);
  state.adopt_sizes(scale.largest);
  state.move_to(u.data());
  const double highest = perturbation_frequencies(state.root_matrix(), full_turn / omega, 0).listed;
  const int intervals = static_cast<int>(std::clamp(full_turn * highest / omega / 2, 12.0, 200.0));
  const MeshSize size = problem.options.mesh.value_or(MeshSize{intervals, usual_degree});
  const Mesh mesh(size.intervals, size.degree);

  const ComplexVector q = RootRefiner(state.matrix()).mode({0, omega}).q;
  const Index n = problem.states();
  Node node{Vector(n * mesh.nodes() + 2), Vector::Zero(n * mesh.nodes() + 2)};
  node.u << u.head(n).replicate(mesh.nodes(), 1), full_turn / omega, parameters_of(problem.tape, u);
  for (int k = 0; k < mesh.nodes(); ++k)
    node.tangent.segment(k * n, n) = (q * std::polar(1.0, full_turn * mesh.time(k))).real();
  Birth birth{
      Birth::Origin::hopf,
      {std::make_shared<Coordinates>(problem.model, problem.tape.varied, Vector::Zero(n)), mesh, node},
      {scale.state_sizes(u), scale.largest.cwiseMax(u.head(n).cwiseAbs())}};
  if (hopf.special.criticality != Criticality::degenerate)
    birth.is_subcritical = hopf.special.criticality == Criticality::subcritical;
  return birth;
}

Birth doubling_birth(OrbitSystem& system, const Vector& u, const Birth& parent) {
  const Index unknowns = u.size() - 2;
  const Vector mode = doubling_mode(system.propagator_at(u));
  Node node{Vector(2 * unknowns + 2), Vector(2 * unknowns + 2)};
  node.u << u.head(unknowns), u.head(unknowns), 2 * period_of(u), parameter_of(u);
  node.tangent << mode, -mode, 0, 0;
  return {.origin = Birth::Origin::period_doubling,
          .orbit = {system.coordinates(), system.mesh_at(u).doubled(), node},
          .scale = parent.scale,
          .doublings = parent.doublings + 1};
}

Birth halved(const OrbitSystem& system, const Vector& u, const OrbitScale& scale) {
  const Mesh whole = system.mesh_at(u);
  const Mesh mesh = whole.first_half();
  const Matrix twice = whole.resample(system.profile(u), mesh.doubled());
  Vector half(twice.size() / 2 + 2);
  half << twice.leftCols(mesh.nodes()).reshaped(), period_of(u) / 2, parameter_of(u);
  return {Birth::Origin::cycle,
          {system.coordinates(), mesh, {half, Vector::Unit(half.size(), half.size() - 1)}},
          scale};
}

std::vector<Birth> orbits_beside(const Problem& problem, const Birth& critical) {
  const Vector& u = critical.orbit.node.u;
  OrbitSystem system(problem, critical.orbit, critical.scale.states);
  system.fix_phase(u, u);
  Corrector corrector(system);
  corrector.restart(u);
  // At a fold the parameter cannot be held, but almost any other direction can.
  const Vector any = nudged(Vector::Zero(u.size()), corrector.scaling().sizes);
  Vector centre = u;
  if (!corrector.correct(centre, any)) return {};
  const Vector tangent = corrector.tangent(any);
  std::vector<Birth> found;
  for (const double distance : {accuracy::visible, -accuracy::visible}) {
    Vector beside = centre + distance * tangent;
    if (!corrector.correct(beside, tangent) || problem.distance_to_edge(beside.tail(1)) < 0) continue;
    found.push_back(critical);
    found.back().orbit.node = {beside, corrector.tangent(tangent)};
  }
  return found;
}

bool turn_to_other_branch(const Problem& problem, Birth& crossing) {
  Node& node = crossing.orbit.node;
  OrbitSystem system(problem, crossing.orbit, crossing.scale.states);
  system.fix_phase(node.u, node.u);
  Corrector corrector(system);
  corrector.restart(node.u);
  const Scaling& scaling = corrector.scaling();
  // Bordered by the known tangent, the Jacobian is singular in just the direction across it.
  if (!system.factor(node.u,
                     scaling.weights.cwiseAbs2().cwiseProduct(node.tangent) / scaling.norm(node.tangent),
                     scaling))
    return false;
  Vector across = nudged(Vector::Zero(node.u.size()), scaling.sizes);
  for (int iteration = 0; iteration < 2; ++iteration) {
    across.tail<2>().setZero();
    across.array() *= scaling.weights.cwiseProduct(scaling.sizes).array().square();
    system.solve(across);
    across /= scaling.norm(across);
  }
  // The other branch need not cross at a right angle, so its tangent is the chord between two of its points.
  for (const double distance : {accuracy::visible, accuracy::visible / 3}) {
    Vector ahead = node.u + distance * across;
    Vector behind = node.u - distance * across;
    if (!corrector.correct(ahead, across) || !corrector.correct(behind, across)) continue;
    node.tangent = ahead - behind;
    return true;
  }
  return false;
}

}  // namespace hopfline::detail
