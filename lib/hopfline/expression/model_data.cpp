#include "hopfline/expression/model_data.hpp"

namespace hopfline::detail {

std::vector<NodeId> nodes_of(const std::vector<NamedNode>& named) {
  std::vector<NodeId> nodes;
  nodes.reserve(named.size());
  for (const NamedNode& one : named) nodes.push_back(one.node);
  return nodes;
}

std::vector<std::string> ModelData::parameter_names() const {
  std::vector<std::string> names;
  for (const NamedValue& parameter : parameters) names.push_back(parameter.name);
  return names;
}

std::vector<double> ModelData::parameter_values() const {
  std::vector<double> values;
  for (const NamedValue& parameter : parameters) values.push_back(parameter.value);
  return values;
}

bool ModelData::has_own_history(std::size_t state) const { return histories[state] != starts[state]; }

}  // namespace hopfline::detail
