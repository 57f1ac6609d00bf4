#include "hopfline/reader/gamma_kernels.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/runtime/accuracy.hpp"
#include "hopfline/text/limits.hpp"

namespace hopfline::detail {
namespace {

// A longer chain costs more than the sum over its kernel, which narrows as the shape grows.
constexpr int longest_chain = 20;
// Below this nearly all of a kernel lies at zero, and above it within rounding of the mean.
constexpr double least_shape = 0.1;
constexpr double largest_shape = 1e9;

/// The multiples of the mean outside which a kernel has only the weight of rounding, by Chernoff's bound
/// exp(−shape (u − 1 − ln u)). A finer rule reaches further, so that comparing two also tests the tail.
std::array<double, 2> support_of(double shape, std::size_t order) {
  const double depth = (std::sqrt(static_cast<double>(order)) - std::log(accuracy::rounding)) / shape;
  std::array ends = {std::exp(-1 - depth), 2 + 2 * depth};
  for (double& u : ends) {
    for (int iteration = 0; iteration < 50; ++iteration) u -= (u - 1 - std::log(u) - depth) * u / (u - 1);
  }
  return ends;
}

}  // namespace

std::array<double, 2> GammaKernels::range_of(NodeId node) {
  const auto [range, is_new] = ranges_.try_emplace(node, std::array{infinity, -infinity});
  for (std::size_t k = 0; is_new && k < discretisation_.parameters.size(); ++k) {
    const double value = evaluate(graph_, {&node, 1}, discretisation_.parameters[k])[0];
    if (std::isfinite(value))
      range->second = {std::min(range->second[0], value), std::max(range->second[1], value)};
  }
  return range->second;
}

Quadrature GammaKernels::apply(const GammaKernel& kernel, std::span<const GaussPoint> rule) {
  if (graph_.moves(kernel.mean) || graph_.moves(kernel.shape))
    messages_.fail(kernel.place, "the mean and the shape of gamma_delay cannot depend on a state or on t");
  if (discretisation_.parameters.empty()) return {.mean = kernel.input, .place = kernel.place};
  const std::array<double, 2> shapes = range_of(kernel.shape);
  if (!(shapes[0] >= least_shape && shapes[1] <= largest_shape && shapes[0] <= shapes[1])) {
    messages_.fail(kernel.place,
                   fmt::format("the shape of gamma_delay must be from {:g} to {:g}, and is {:g}", least_shape,
                               largest_shape, shapes[0] < least_shape ? shapes[0] : shapes[1]));
  }
  const double largest_mean = range_of(kernel.mean)[1];
  if (largest_mean < 0) messages_.fail(kernel.place, "the mean of gamma_delay is negative or not finite");
  if (largest_mean == 0 || !graph_.moves(kernel.input)) return {.mean = kernel.input, .place = kernel.place};
  if (shapes[0] != shapes[1] || shapes[0] != std::round(shapes[0]) || shapes[0] > longest_chain)
    return gauss_sum(kernel, shapes, rule);
  return {.mean = chain(kernel, static_cast<int>(shapes[0]), largest_mean), .place = kernel.place};
}

NodeId GammaKernels::chain(const GammaKernel& kernel, int stages, double largest_mean) {
  const auto [output, is_new] = outputs_.try_emplace({kernel.input, kernel.mean, kernel.shape});
  if (!is_new) return output->second;
  hidden_states_ += stages;
  if (static_cast<std::size_t>(hidden_states_) > limits::hidden_states) {
    messages_.fail(kernel.place, fmt::format("the shapes of gamma_delay add up past the limit of {}",
                                             limits::hidden_states));
  }
  const NodeId mass = graph_.divide(kernel.mean, graph_.constant(largest_mean));
  chains_.push_back({kernel, {mass, stages / largest_mean, stages, kernel.place}});
  return output->second = graph_.state(own_states_ + hidden_states_ - 1);
}

// Below a knee the lag over the mean grows like a power of v, which makes the kernel smooth in v at zero.
// Above it, it is linear, and wastes no nodes. Dividing by the sum of the weights stands for the gamma
// function, and keeps a constant input as it is.
Quadrature GammaKernels::gauss_sum(const GammaKernel& kernel, std::array<double, 2> shapes,
                                   std::span<const GaussPoint> rule) {
  constexpr double smooth_shape = 4;
  const bool is_whole = shapes[0] == shapes[1] && shapes[0] == std::round(shapes[0]);
  const double power = is_whole ? 1 : std::max(1.0, smooth_shape / shapes[0]);
  const double knee = 0.02 * power;
  const auto [first, last] = support_of(shapes[0], rule.size());
  delays_.expect_many();
  Quadrature sums{.place = kernel.place};
  NodeId total = Graph::zero;
  for (const auto& [v, weight] : rule) {
    const double u =
        power == 1 ? std::lerp(first, last, v) : last * v * std::pow(v * (1 + knee) / (v + knee), power - 1);
    const double log_slope = power == 1 ? 1 / u : power / v - (power - 1) / (v + knee);
    const NodeId exponent = graph_.multiply(kernel.shape, graph_.constant(1 + std::log(u) - u));
    const NodeId share =
        graph_.multiply(graph_.constant(weight * log_slope), graph_.make(Operation::exp, exponent));
    const NodeId lag = graph_.multiply(graph_.constant(u), kernel.mean);
    const NodeId term = graph_.multiply(share, delays_.delayed(kernel.input, lag, kernel.place, true));
    sums.mean = graph_.add(sums.mean, term);
    sums.magnitude = graph_.add(sums.magnitude, graph_.make(Operation::abs, term));
    total = graph_.add(total, share);
    if (graph_.size() > limits::graph_nodes) {
      messages_.fail(kernel.place,
                     fmt::format("gamma_delay expands past the limit of {} operations", limits::graph_nodes));
    }
  }
  return {graph_.divide(sums.mean, total), graph_.divide(sums.magnitude, total), kernel.place,
          graph_.divide(kernel.mean, kernel.shape)};
}

NodeId GammaKernels::filtered_history(const Chain& chain, NodeId input, int stage) {
  if (!graph_.moves(input)) return input;
  static const std::vector<GaussPoint> fine_rule = gauss_rule(256);
  static const std::vector<GaussPoint> coarse_rule = gauss_rule(192);
  const NodeId mean = graph_.multiply(chain.kernel.mean, graph_.constant(1.0 * stage / chain.stage.stages));
  const GammaKernel kernel{input, mean, graph_.constant(stage), chain.kernel.place};
  const std::array<double, 2> shapes = {1.0 * stage, 1.0 * stage};
  const Quadrature fine = gauss_sum(kernel, shapes, fine_rule);
  const std::array nodes = {fine.mean, gauss_sum(kernel, shapes, coarse_rule).mean, fine.magnitude};
  const std::vector<double> values = evaluate(graph_, nodes, discretisation_.parameters[0]);
  if (!(std::abs(values[0] - values[1]) <= accuracy::half_digits * values[2])) {
    messages_.warn(kernel.place,
                   "the history is too rough or grows too fast into the past for this kernel, so a "
                   "simulation starts from only a rough value of it");
  }
  return fine.mean;
}

void GammaKernels::add_states(ModelData& model) {
  const auto history_of = [&](NodeId id) {
    const GraphNode leaf = graph_[id];
    const auto given = discretisation_.starts.find(leaf.operands[0]);
    if (given != discretisation_.starts.end() && !model.has_own_history(given->first))
      return graph_.constant(given->second);
    return delays_.delayed(model.histories[leaf.operands[0]], leaf.operands[1], leaf.place, true);
  };
  for (const Chain& chain : chains_) {
    graph_.set_place(chain.kernel.place);
    NodeId input = chain.kernel.input;
    const NodeId past = graph_.substitute(input, on_state, history_of);
    for (int stage = 1; stage <= chain.stage.stages; ++stage) {
      const NodeId own = graph_.state(static_cast<int>(model.states.size()));
      model.states.push_back(fmt::format("the gamma_delay on line {}", chain.kernel.place.line));
      model.hidden.push_back(chain.stage);
      model.equations.push_back(
          graph_.multiply(graph_.constant(chain.stage.rate), graph_.subtract(input, own)));
      model.histories.push_back(filtered_history(chain, past, stage));
      model.starts.push_back(graph_.at_time_zero(model.histories.back()));
      input = own;
    }
  }
}

}  // namespace hopfline::detail
