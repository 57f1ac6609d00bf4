#include "hopfline/responses/homotopy.hpp"

#include "hopfline/continuation/engine.hpp"
#include "hopfline/orbits/knots.hpp"

namespace hopfline::detail {
namespace {

constexpr int most_homotopy_steps = 400;

/// Keeps nothing but the last orbit.
class LastOrbit : public Monitor {
 public:
  explicit LastOrbit(OrbitSystem& system) : system_(system) {}

  Verdict review(const Step& step) override {
    orbit = system_.snapshot(step.to);
    system_.report_multiplier_error(0);
    return ++steps_ > most_homotopy_steps ? Verdict::stop(End::step_limit) : Verdict{};
  }

  std::optional<Snapshot> orbit;

 private:
  OrbitSystem& system_;
  int steps_ = 0;
};

/// Its last parameter leads from the start's equations at 0 to the forced ones at 1.
ModelData blended_model(const Problem& problem, const Averaged& averaged, const Vector& states,
                        std::optional<double> pull) {
  ModelData model = averaged.model;
  Graph& graph = model.graph;
  const NodeId share = graph.parameter(static_cast<int>(model.parameters.size()));
  model.parameters.push_back({"share of the forcing", 0});
  for (int i = 0; i < problem.states(); ++i) {
    const NodeId forced = problem.model.equations[i];
    NodeId& start = model.equations[i];
    if (pull && i < problem.own_states())
      start =
          graph.multiply(graph.constant(*pull), graph.subtract(graph.constant(states[i]), graph.state(i)));
    if (start != forced)
      start =
          graph.add(graph.multiply(graph.subtract(Graph::one, share), start), graph.multiply(share, forced));
  }
  return model;
}

/// With this profile, at these values of all parameters.
Snapshot response_at(const Problem& problem, const std::vector<double>& parameters, const Mesh& mesh,
                     const Matrix& profile, const Vector& units) {
  Vector u(profile.size() + 1 + problem.varied_count());
  u.head(profile.size() + 1) << profile.reshaped(), problem.forcing->period(parameters);
  for (Index k = 0; k < problem.varied_count(); ++k)
    u[profile.size() + 1 + k] = parameters[problem.tape.varied[k]];
  return {std::make_shared<Coordinates>(problem.model, problem.tape.varied, units),
          mesh,
          {u, Vector::Unit(u.size(), u.size() - 1)}};
}

}  // namespace

Snapshot constant_response(const Problem& problem, const std::vector<double>& parameters,
                           const Vector& states) {
  constexpr int first_intervals = 12;
  const MeshSize size =
      problem.options.mesh.value_or(MeshSize{first_intervals + problem.forcing->cycles, usual_degree});
  const Mesh mesh = fitted_to(Mesh(size.intervals, size.degree, 1), *problem.forcing, parameters,
                              problem.options.mesh.has_value());
  return response_at(problem, parameters, mesh, states.replicate(1, mesh.nodes()),
                     Vector::Zero(states.size()));
}

std::optional<Snapshot> switch_on_forcing(const Problem& problem, const Averaged& averaged,
                                          const Vector& states, const Vector& sizes,
                                          std::optional<double> pull) {
  const ModelData model = blended_model(problem, averaged, states, pull);
  std::vector<double> parameters = averaged.problem.parameters;
  parameters.push_back(0);
  const Problem blend(problem, model, parameters, {{model.parameters.back().name, 0, 1}});
  Snapshot start = constant_response(blend, parameters, states);
  OrbitSystem system(blend, start, sizes);
  system.keep_absent(start.node.u);
  Corrector corrector(system);
  Node& node = start.node;
  corrector.restart(node.u);
  if (!corrector.pin(node.u, node.u.size() - 1, 0)) return std::nullopt;
  node.tangent = corrector.tangent(node.tangent);
  LastOrbit last(system);
  const StepPolicy policy{.bounds = {{0, 0, 1}}, .first_length = 0.1, .usual_turn = 0.3, .may_close = false};
  if (follow(corrector, node, policy, last) != End::range || !last.orbit ||
      parameter_of(last.orbit->node.u) != 1)
    return std::nullopt;
  return response_at(problem, averaged.problem.parameters, last.orbit->mesh,
                     last.orbit->node.u.head(last.orbit->profile_size()), last.orbit->coordinates->units);
}

}  // namespace hopfline::detail
