#pragma once

#include <map>

#include "hopfline/expression/model_data.hpp"
#include "hopfline/proof/taylor_model.hpp"

namespace hopfline::detail::proof {

/// Exact formulas in few operations: the four of arithmetic, those of `Function`, the logistic function and
/// the step 0 < a. Nothing in them is rounded.
class Formulas {
 public:
  /// `exact` has an exact graph.
  explicit Formulas(ModelData exact) : source(std::move(exact)) {}

  /// A formula of the source, with `parameter` giving the image of each of its parameters. Throws Unproved.
  NodeId adopt(NodeId root, const std::function<NodeId(int)>& parameter);
  NodeId decimal(const std::string& text);

  /// The derivative of each root, if each leaf changes at the rate that `seed` gives for it.
  std::vector<NodeId> derivatives(std::span<const NodeId> roots,
                                  const std::function<NodeId(const GraphNode&)>& seed);
  /// `root` divided by a factor, if on constant histories it plainly has that. `shares` are the quotients of
  /// the states that do.
  std::optional<NodeId> quotient(NodeId root, const std::map<int, NodeId>& shares);

  /// Whether a formula in the four operations of arithmetic is exactly zero, at a value of the parameter that
  /// is such a formula too.
  bool vanishes_at(NodeId root, NodeId parameter);

  ModelData source;
  Graph graph{Graph::Arithmetic::exact};

 private:
  NodeId rewritten(Operation operation, NodeId a, NodeId b, NodeId c, Place place);
  NodeId power(NodeId base, NodeId exponent);
  NodeId derivative(NodeId id, NodeId da, NodeId db);
  /// Zero if a factor is.
  NodeId times(NodeId a, NodeId b);

  std::map<NodeId, NodeId> images_;  // Of the nodes of the source.
};

/// Evaluates some formulas on a constant history.
class Program {
 public:
  Program() = default;
  Program(Formulas& formulas, std::vector<NodeId> roots);

  /// A point ends with the first parameter, and `others` are the rest. Throws Undefined, with the place.
  [[nodiscard]] TaylorModels operator()(const TaylorModels& point, const Balls& others = {}) const;

 private:
  const Formulas* formulas_ = nullptr;
  std::vector<NodeId> roots_;
  std::vector<NodeId> nodes_;
  mutable std::map<int, TaylorModels> values_;  // By precision and node. Constants are computed once.
};

}  // namespace hopfline::detail::proof
