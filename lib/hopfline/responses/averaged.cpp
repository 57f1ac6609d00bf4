#include "hopfline/responses/averaged.hpp"

namespace hopfline::detail {
namespace {

/// The mean of a cosine is not quite zero, and what is left would pass for a very small scale of the states.
void remove_rounding(const Problem& forced, const std::vector<double>& parameters, ModelData& model) {
  const Vector start = forced.start_values(parameters);
  Evaluator rates(forced.tape, parameters);
  rates.set_constant_history(start.data());
  const Tape tape(model, model.equations, {});
  Evaluator means(tape, parameters);
  means.set_constant_history(start.data());
  means.run_unchecked(false);
  Vector peaks = Vector::Zero(start.size());
  for (const double time : forced.telling_times(parameters)) {
    rates.set_time(time);
    rates.run_unchecked(false);
    for (Index i = 0; i < peaks.size(); ++i) peaks[i] = std::max(peaks[i], std::abs(rates.output(i)));
  }
  for (Index i = 0; i < peaks.size(); ++i) {
    if (std::abs(means.output(i)) < accuracy::located * peaks[i])
      model.equations[i] = model.graph.subtract(model.equations[i], model.graph.constant(means.output(i)));
  }
}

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
  remove_rounding(forced, parameters, model);
  return model;
}

}  // namespace

Averaged::Averaged(const Problem& forced, const std::vector<double>& parameters)
    : model(averaged_model(forced, parameters)), problem(forced, model, parameters, forced.varied) {}

}  // namespace hopfline::detail
