#include "hopfline/responses/averaged.hpp"

namespace hopfline::detail {
namespace {

ModelData averaged_model(const Problem& forced, const std::vector<double>& parameters) {
  const Forcing& forcing = *forced.forcing;
  ModelData model = forced.model;
  Graph& graph = model.graph = forcing.graph;
  const std::vector<Forcing::Sample> samples = forcing.samples(parameters);
  for (NodeId& equation : model.equations) {
    if (!graph.has_time(equation)) continue;
    NodeId mean = Graph::zero;
    for (const auto& [phase, weight] : samples) {
      const NodeId time = graph.multiply(graph.constant(phase), forcing.period_node);
      const NodeId frozen = graph.substitute(equation, on_time, [&](NodeId) { return time; });
      mean = graph.add(mean, graph.multiply(graph.constant(weight), frozen));
    }
    equation = mean;
  }
  return model;
}

}  // namespace

Averaged::Averaged(const Problem& forced, const std::vector<double>& parameters)
    : model(averaged_model(forced, parameters)), problem(forced, model, parameters, forced.varied) {}

}  // namespace hopfline::detail
