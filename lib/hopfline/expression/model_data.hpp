#pragma once

#include <map>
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

struct ModelData {
  explicit ModelData(std::string file) : messages(std::move(file)) {}

  Messages messages;
  std::string text;  ///< The file, as UTF-8.
  Graph graph;
  std::vector<std::string> states;
  std::vector<NamedValue> parameters;
  std::vector<std::string> other_names;  ///< Of constants, derived parameters and fixed quantities.
  std::vector<NodeId> equations;
  std::vector<NodeId> starts;     ///< Of each state, in the parameters.
  std::vector<NodeId> histories;  ///< Of each state before time 0, in the parameters and t.
  std::vector<NamedNode> aux;
  std::map<NodeId, NamedNode> lags;
  std::map<std::string, double> settings;

  [[nodiscard]] std::vector<std::string> parameter_names() const;
  [[nodiscard]] std::vector<double> parameter_values() const;
  /// Whether the file gives a state a history other than its start value.
  [[nodiscard]] bool has_own_history(std::size_t state) const;
};

}  // namespace hopfline::detail
