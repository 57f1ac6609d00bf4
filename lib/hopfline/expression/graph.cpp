#include "hopfline/expression/graph.hpp"

#include <algorithm>
#include <bit>
#include <numbers>

#include "hopfline/text/numbers.hpp"

namespace hopfline::detail {
namespace {

constexpr NodeId vacant = -1;

std::uint64_t hash_of(const GraphNode& node) {
  constexpr std::uint64_t golden_ratio = 0x9E3779B97F4A7C15;
  std::uint64_t hash = std::bit_cast<std::uint64_t>(node.value) + static_cast<std::uint64_t>(node.operation);
  for (const NodeId operand : node.operands) {
    hash = ((hash ^ (hash >> 32U)) + static_cast<std::uint64_t>(operand)) * golden_ratio;
  }
  return hash ^ (hash >> 32U);
}

bool same(const GraphNode& a, const GraphNode& b) {
  return a.operation == b.operation && a.operands == b.operands &&
         std::bit_cast<std::uint64_t>(a.value) == std::bit_cast<std::uint64_t>(b.value);
}

}  // namespace

Graph::Graph(Arithmetic arithmetic) : arithmetic_(arithmetic), buckets_(256, vacant) {
  constant(0);
  constant(1);
}

NodeId& Graph::bucket_of(const GraphNode& node) {
  const std::size_t mask = buckets_.size() - 1;
  std::size_t index = hash_of(node) & mask;
  while (buckets_[index] != vacant && !same(nodes_[buckets_[index]], node)) index = (index + 1) & mask;
  return buckets_[index];
}

NodeId Graph::intern(GraphNode node) {
  if (2 * nodes_.size() > buckets_.size()) {
    buckets_.assign(4 * buckets_.size(), vacant);
    for (std::size_t id = 0; id < nodes_.size(); ++id) bucket_of(nodes_[id]) = static_cast<NodeId>(id);
  }
  NodeId& bucket = bucket_of(node);
  if (bucket == vacant) {
    bucket = static_cast<NodeId>(nodes_.size());
    node.place = place_;
    nodes_.push_back(node);
  }
  return bucket;
}

NodeId Graph::constant(double value) {
  return intern({Operation::constant, 0, {}, value == 0 ? 0 : value, {}});
}

NodeId Graph::decimal(std::string_view text, double value) {
  if (arithmetic_ == Arithmetic::rounded || value == 0) return constant(value);
  const Digits number = read_digits(text).value_or(Digits{});
  const NodeId ten = constant(10);
  NodeId whole = zero;
  for (const char digit : number.digits) whole = add(multiply(whole, ten), constant(digit - '0'));
  const NodeId scale = make(Operation::power, ten, constant(std::abs(static_cast<double>(number.exponent))));
  const NodeId size = number.exponent < 0 ? divide(whole, scale) : multiply(whole, scale);
  return number.is_negative ? negate(size) : size;
}

NodeId Graph::pi() {
  if (arithmetic_ == Arithmetic::rounded) return constant(std::numbers::pi);
  return multiply(constant(4), make(Operation::atan, one));
}

bool Graph::may_fold(Operation operation, double a, double b, double result) const {
  // What is not finite stays a node, so that its place and cause can be reported if it is used.
  if (arithmetic_ == Arithmetic::rounded) return std::isfinite(result);
  constexpr double first_gap = 0x1p53;  // Every whole number below it is a double.
  if (!(std::abs(result) < first_gap)) return false;
  using enum Operation;
  if (operation == divide) return std::fmod(a, b) == 0;
  if (operation == power) return b >= 0 && b <= highest_plain_power;
  return operation == add || operation == subtract || operation == multiply || operation == negate ||
         operation == abs || operation == select || is_step(operation);
}

NodeId Graph::time() { return intern({Operation::time, on_time, {}, 0, {}}); }

NodeId Graph::parameter(int index) {
  return intern({Operation::parameter, on_parameter, {index, 0, 0}, 0, {}});
}

NodeId Graph::state(int index, NodeId lag) {
  const auto dependence = static_cast<std::uint8_t>(on_state | (nodes_[lag].dependence & on_time));
  return intern({Operation::state, dependence, {index, lag, 0}, 0, {}});
}

NodeId Graph::slope(int index, NodeId lag) {
  return intern({Operation::slope, on_state, {index, lag, 0}, 0, {}});
}

std::optional<NodeId> Graph::moving_lag(NodeId id) const {
  const GraphNode& node = nodes_[id];
  return node.operation == Operation::state && moves(node.operands[1]) ? std::optional(node.operands[1])
                                                                       : std::nullopt;
}

std::optional<double> Graph::constant_value(NodeId id) const {
  return nodes_[id].operation == Operation::constant ? std::optional(nodes_[id].value) : std::nullopt;
}

std::optional<NodeId> Graph::simplified(Operation operation, NodeId a, NodeId b, NodeId c) {
  switch (operation) {
    case Operation::add:
      if (a == zero || b == zero) return a == zero ? b : a;
      break;
    case Operation::subtract:
      if (a == zero || b == zero) return b == zero ? a : negate(b);
      break;
    case Operation::multiply:
      if (a == one || b == one) return a == one ? b : a;
      if (constant_value(a) == -1) return negate(b);
      if (constant_value(b) == -1) return negate(a);
      break;
    case Operation::divide:
      if (b == one) return a;
      if (const GraphNode sum = nodes_[b]; sum.operation == Operation::add && sum.operands[0] == one &&
                                           nodes_[sum.operands[1]].operation == Operation::exp) {
        const NodeId argument = nodes_[sum.operands[1]].operands[0];
        return a == sum.operands[1]
                   ? make(Operation::logistic, argument)
                   : make(Operation::multiply, a, make(Operation::logistic, negate(argument)));
      }
      break;
    case Operation::negate:
      if (nodes_[a].operation == Operation::negate) return nodes_[a].operands[0];
      break;
    case Operation::power:
      if (b == zero || b == one) return b == zero ? one : a;
      if (constant_value(b) == 2) return multiply(a, a);
      if (constant_value(b) == 3) return multiply(a, multiply(a, a));
      break;
    case Operation::select:
      if (a == zero || a == one) return a == one ? b : c;
      break;
    default:
      break;
  }
  return std::nullopt;
}

NodeId Graph::make(Operation operation, NodeId a, NodeId b, NodeId c) {
  if (constant_value(a) && constant_value(b) && constant_value(c)) {
    const double value = apply(operation, nodes_[a].value, nodes_[b].value, nodes_[c].value);
    if (may_fold(operation, nodes_[a].value, nodes_[b].value, value)) return constant(value);
  }
  if (const std::optional<NodeId> simple = simplified(operation, a, b, c)) return *simple;
  if ((operation == Operation::add || operation == Operation::multiply) && a > b) std::swap(a, b);
  const auto dependence =
      static_cast<std::uint8_t>(nodes_[a].dependence | nodes_[b].dependence | nodes_[c].dependence);
  return intern({operation, dependence, {a, b, c}, 0, {}});
}

std::vector<NodeId> Graph::reach(std::span<const NodeId> roots, const std::function<bool(NodeId)>& follow) {
  reached_.resize(nodes_.size());
  std::vector<NodeId> found;
  const auto visit = [&](NodeId id) {
    if (reached_[id] || !follow(id)) return;
    reached_[id] = true;
    found.push_back(id);
  };
  for (const NodeId root : roots) visit(root);
  // NOLINTNEXTLINE(modernize-loop-convert): the list grows while it is read.
  for (std::size_t next = 0; next < found.size(); ++next) {
    const GraphNode& node = nodes_[found[next]];
    for (int k = 0; k < operand_count(node.operation); ++k) visit(node.operands[k]);
    if (const std::optional<NodeId> lag = moving_lag(found[next])) visit(*lag);
  }
  for (const NodeId id : found) reached_[id] = false;
  visits_ += found.size();
  std::sort(found.begin(), found.end());
  return found;
}

NodeId Graph::substitute(NodeId root, unsigned dependence, const std::function<NodeId(NodeId)>& replace) {
  const auto affected = [&](NodeId id) { return (nodes_[id].dependence & dependence) != 0; };
  const std::vector<NodeId> originals = reach({&root, 1}, affected);
  std::vector<NodeId> images;
  const auto image = [&](NodeId id) {
    return affected(id) ? images[std::lower_bound(originals.begin(), originals.end(), id) - originals.begin()]
                        : id;
  };
  for (const NodeId id : originals) {
    const GraphNode node = nodes_[id];
    const auto& [a, b, c] = node.operands;
    if (operand_count(node.operation) > 0) {
      images.push_back(make(node.operation, image(a), image(b), image(c)));
    } else if (moving_lag(id)) {
      const NodeId leaf = state(a, image(b));
      images.push_back((dependence & on_state) != 0 ? replace(leaf) : leaf);
    } else {
      images.push_back(replace(id));
    }
  }
  return image(root);
}

std::vector<double> evaluate(const Graph& graph, std::span<const NodeId> roots,
                             std::span<const double> parameters) {
  std::vector<double> values(roots.empty() ? 0 : *std::max_element(roots.begin(), roots.end()) + 1);
  for (std::size_t id = 0; id < values.size(); ++id) {
    const GraphNode& node = graph[static_cast<NodeId>(id)];
    const auto& [a, b, c] = node.operands;
    if ((node.dependence & on_state) != 0) continue;
    if (node.operation == Operation::constant) {
      values[id] = node.value;
    } else if (node.operation == Operation::time) {
      values[id] = 0;
    } else if (node.operation == Operation::parameter) {
      values[id] = parameters[a];
    } else {
      values[id] = apply(node.operation, values[a], values[b], values[c]);
    }
  }
  std::vector<double> results;
  for (const NodeId root : roots) results.push_back(values[root]);
  return results;
}

}  // namespace hopfline::detail
