#pragma once

#include <span>

#include "hopfline/expression/model_data.hpp"
#include "hopfline/numerics/gauss.hpp"

namespace hopfline::detail {

/// One integral on its way to a Gauss sum, to which the integrand is given point by point.
///
/// It is asked for at the two limits as well. Only their lags are kept, so that the equations know where the
/// window ends and when it would reach into the future.
class Integration {
 public:
  Integration(Graph& graph, std::span<const GaussPoint> rule, NodeId low, NodeId high, Place place);

  /// Where the integrand is wanted next.
  [[nodiscard]] NodeId abscissa() const;
  /// Returns whether more is wanted.
  bool add(NodeId integrand);

  /// And not at a limit.
  [[nodiscard]] bool is_at_a_node() const { return next_ < rule_.size(); }
  [[nodiscard]] NodeId width() const { return width_; }
  [[nodiscard]] const std::vector<NodeId>& factors_of_width() const { return factors_; }
  [[nodiscard]] const Quadrature& sums() const { return sums_; }

 private:
  void keep_lags(NodeId integrand);

  Graph* graph_;
  std::span<const GaussPoint> rule_;
  NodeId low_;
  NodeId high_;
  std::vector<NodeId> factors_;
  NodeId width_ = Graph::one;
  Quadrature sums_;
  std::size_t next_ = 0;
};

}  // namespace hopfline::detail
