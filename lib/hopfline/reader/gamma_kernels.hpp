#pragma once

#include <array>
#include <map>
#include <span>
#include <vector>

#include "hopfline/expression/model_data.hpp"
#include "hopfline/numerics/gauss.hpp"
#include "hopfline/reader/delays.hpp"

namespace hopfline::detail {

/// `gamma_delay(input, mean, shape)`.
struct GammaKernel {
  NodeId input = Graph::zero;
  NodeId mean = Graph::zero;
  NodeId shape = Graph::one;
  Place place;
};

/// Gives gamma kernels their equations. A small whole shape is a chain of hidden states, which is exact. Any
/// other is a Gauss sum over the lags at which the kernel has weight.
class GammaKernels {
 public:
  GammaKernels(Graph& graph, Delays& delays, Messages& messages, const Discretisation& discretisation,
               int own_states)
      : graph_(graph),
        delays_(delays),
        messages_(messages),
        discretisation_(discretisation),
        own_states_(own_states) {}

  /// The magnitude is zero unless the result is a Gauss sum.
  Quadrature apply(const GammaKernel& kernel, std::span<const GaussPoint> rule);
  /// Appends the hidden states to a model that has all else.
  void add_states(ModelData& model);

 private:
  struct Chain {
    GammaKernel kernel;
    HiddenState stage;
  };

  /// Over the parameters of the analysis.
  std::array<double, 2> range_of(NodeId node);
  NodeId chain(const GammaKernel& kernel, int stages, double largest_mean);
  Quadrature gauss_sum(const GammaKernel& kernel, std::array<double, 2> shapes,
                       std::span<const GaussPoint> rule);
  /// The history of one stage, which has filtered that of the input since the distant past.
  NodeId filtered_history(const Chain& chain, NodeId input, int stage);

  Graph& graph_;
  Delays& delays_;
  Messages& messages_;
  const Discretisation& discretisation_;
  int own_states_;
  int hidden_states_ = 0;
  std::vector<Chain> chains_;
  std::map<std::array<NodeId, 3>, NodeId> outputs_;
  std::map<NodeId, std::array<double, 2>> ranges_;
};

}  // namespace hopfline::detail
