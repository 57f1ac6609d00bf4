#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "hopfline/expression/graph.hpp"
#include "hopfline/model.hpp"

namespace hopfline::detail {

struct NamedNode {
  std::string name;
  NodeId node = Graph::zero;
  Place place;
};

std::vector<NodeId> nodes_of(const std::vector<NamedNode>& named);

/// One stage of the chain that stands for a gamma kernel: mass y′ = rate (input − y).
///
/// The mass is the kernel's mean over the largest that it takes in the analysis. So a mean of zero leaves an
/// algebraic equation, and no coefficient grows on the way there.
struct HiddenState {
  /// The mean of the whole kernel, at a value of the mass.
  [[nodiscard]] double mean(double value) const { return stages * value / rate; }

  NodeId mass = Graph::one;
  double rate = 0;
  int stages = 0;  ///< Of its chain.
  Place place;
};

/// An integral as a sum over the nodes of a Gauss rule, divided by the width of its window.
struct Quadrature {
  NodeId mean = Graph::zero;
  NodeId magnitude = Graph::zero;  ///< The same for the absolute value of the integrand.
  Place place;
  NodeId decay_time = Graph::zero;  ///< Of the tail that it cuts off, if its kernel has no end.
};

/// What decides the equations that stand for distributed delays.
struct Discretisation {
  int order = 2;  ///< Of the Gauss rule.
  /// Values of all parameters that span the analysis. Without any, a gamma kernel has no effect.
  std::vector<std::vector<double>> parameters{};
  bool has_aux = true;
  std::map<int, double> starts{};  ///< Those that replace the file's, by state.
};

struct ModelData {
  explicit ModelData(Messages messages) : messages(std::move(messages)) {}

  Messages messages;
  std::string text;  ///< The file, as UTF-8.
  Graph graph;
  std::vector<std::string> states;  ///< The file's own, and then the hidden ones.
  std::vector<HiddenState> hidden;
  std::vector<NamedValue> parameters;
  std::vector<NodeId> parameter_formulas;  ///< Of their values, in constants.
  std::vector<std::string> other_names;    ///< Of constants, derived parameters and fixed quantities.
  std::vector<NodeId> equations;
  std::vector<NodeId> starts;     ///< Of each state, in the parameters.
  std::vector<NodeId> histories;  ///< Of each state before time 0, in the parameters and t.
  std::vector<NamedNode> aux;
  std::map<NodeId, NamedNode> lags;
  std::set<NodeId> node_lags;  ///< Those that only the nodes of Gauss sums have, and not the model itself.
  std::map<std::string, double> settings;
  std::optional<NamedNode> period;  ///< That of `@ period=`.
  std::string period_fault;  ///< The message for a mistake in it, which stops only the commands that need it.
  std::vector<Quadrature> quadratures;  ///< Those that are not inside another.
  /// Builds the model anew. Empty unless it has distributed delays.
  std::function<std::shared_ptr<const ModelData>(const Discretisation&)> discretise;

  [[nodiscard]] int own_count() const { return static_cast<int>(states.size() - hidden.size()); }
  [[nodiscard]] std::vector<std::string> own_states() const {
    return {states.begin(), states.begin() + own_count()};
  }

  [[nodiscard]] std::vector<std::string> parameter_names() const;
  [[nodiscard]] std::vector<double> parameter_values() const;
  /// Whether the file gives a state a history other than its start value.
  [[nodiscard]] bool has_own_history(std::size_t state) const;
};

}  // namespace hopfline::detail
