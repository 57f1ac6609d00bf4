#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "hopfline/expression/operation.hpp"
#include "hopfline/text/source_text.hpp"

namespace hopfline::detail {

using NodeId = int;

/// Flags for what a node's value depends on.
enum Dependence : std::uint8_t { on_parameter = 1, on_time = 2, on_state = 4 };

struct GraphNode {
  Operation operation = Operation::constant;
  std::uint8_t dependence = 0;
  /// A parameter holds its index; a state or a slope holds its index and the node of its lag.
  std::array<NodeId, 3> operands{};
  double value = 0;
  Place place;
};

/// Expressions with shared subexpressions. Operands always precede the nodes that use them.
class Graph {
 public:
  static constexpr NodeId zero = 0;
  static constexpr NodeId one = 1;

  /// An exact graph rounds nothing. Its constants are whole numbers, and all others stay formulas in those.
  enum class Arithmetic { rounded, exact };

  explicit Graph(Arithmetic arithmetic = Arithmetic::rounded);

  /// New nodes are attributed to this place.
  void set_place(Place place) { place_ = place; }

  NodeId constant(double value);
  /// A number that `read_double` takes, and that rounds to `value`.
  NodeId decimal(std::string_view text, double value);
  NodeId pi();
  NodeId time();
  NodeId parameter(int index);
  NodeId state(int index, NodeId lag = zero);
  NodeId slope(int index, NodeId lag);
  /// Folds constants and the identities of 0 and 1.
  NodeId make(Operation operation, NodeId a, NodeId b = zero, NodeId c = zero);

  NodeId add(NodeId a, NodeId b) { return make(Operation::add, a, b); }
  NodeId subtract(NodeId a, NodeId b) { return make(Operation::subtract, a, b); }
  NodeId multiply(NodeId a, NodeId b) { return make(Operation::multiply, a, b); }
  NodeId divide(NodeId a, NodeId b) { return make(Operation::divide, a, b); }
  NodeId negate(NodeId a) { return make(Operation::negate, a); }
  NodeId sign(NodeId a) { return subtract(make(Operation::less, zero, a), make(Operation::less, a, zero)); }

  [[nodiscard]] bool is_exact() const { return arithmetic_ == Arithmetic::exact; }
  [[nodiscard]] bool has_time(NodeId id) const { return (nodes_[id].dependence & on_time) != 0; }
  /// Whether a node changes along a solution.
  [[nodiscard]] bool moves(NodeId id) const { return (nodes_[id].dependence & (on_state | on_time)) != 0; }
  /// The lag of a delayed state, if that lag moves. It then counts as lying below the state.
  [[nodiscard]] std::optional<NodeId> moving_lag(NodeId id) const;

  /// `root` with each leaf that has one of the flags in `dependence` replaced, those in moving lags first.
  NodeId substitute(NodeId root, unsigned dependence, const std::function<NodeId(NodeId)>& replace);
  NodeId at_time_zero(NodeId root) {
    return substitute(root, on_time, [](NodeId) { return zero; });
  }

  /// The nodes below `roots` for which `follow` holds all the way down, operands first.
  [[nodiscard]] std::vector<NodeId> reach(std::span<const NodeId> roots,
                                          const std::function<bool(NodeId)>& follow);

  [[nodiscard]] const GraphNode& operator[](NodeId id) const { return nodes_[id]; }
  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  /// Nodes visited by `reach` so far: a measure of work for the limits.
  [[nodiscard]] std::size_t visits() const { return visits_; }
  [[nodiscard]] std::optional<double> constant_value(NodeId id) const;

 private:
  NodeId intern(GraphNode node);
  [[nodiscard]] bool may_fold(Operation operation, double a, double b, double result) const;
  NodeId& bucket_of(const GraphNode& node);
  std::optional<NodeId> simplified(Operation operation, NodeId a, NodeId b, NodeId c);

  Arithmetic arithmetic_;
  std::vector<GraphNode> nodes_;
  std::vector<NodeId>
      buckets_;  // Open addressing: a large model would spend most of its reading time in a map.
  std::vector<bool> reached_;
  std::size_t visits_ = 0;
  Place place_;
};

/// The values of `roots`, which depend on no state, at t = 0.
std::vector<double> evaluate(const Graph& graph, std::span<const NodeId> roots,
                             std::span<const double> parameters);

}  // namespace hopfline::detail
