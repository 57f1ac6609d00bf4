#include "hopfline/proof/formulas.hpp"

#include <algorithm>

#include "hopfline/proof/unproved.hpp"
#include "hopfline/runtime/supervisor.hpp"
#include "hopfline/text/numbers.hpp"

namespace hopfline::detail::proof {
namespace {

using enum Operation;

std::vector<NodeId> all_below(Graph& graph, std::span<const NodeId> roots) {
  return graph.reach(roots, [](NodeId) { return true; });
}

/// In a form whose exponential is the small one.
TaylorModel logistic_of(const TaylorModel& a) {
  const bool is_negative = a.centre() < 0;
  const TaylorModel small = (is_negative ? a : -a).mapped(Function::exp);
  const TaylorModel share = (small + Ball(1)).reciprocal();
  return is_negative ? small * share : share;
}

TaylorModel value_of(Operation operation, const TaylorModel& a, const TaylorModel& b) {
  // clang-format off
  switch (operation) {
    case add: return a + b;
    case subtract: return a - b;
    case multiply: return a * b;
    case divide: return a * b.reciprocal();
    case negate: return -a;
    case exp: return a.mapped(Function::exp);
    case log: return a.mapped(Function::log);
    case sin: return a.mapped(Function::sin);
    case cos: return a.mapped(Function::cos);
    case atan: return a.mapped(Function::atan);
    case erf: return a.mapped(Function::erf);
    case logistic: return logistic_of(a);
    default: break;
  }
  // clang-format on
  // A step is smooth only where its argument keeps away from zero.
  if (operation != less || b.range().may_be_zero()) throw Undefined();
  return Ball(0 < b.range() ? 1 : 0);
}

}  // namespace

NodeId Formulas::times(NodeId a, NodeId b) {
  return a == Graph::zero || b == Graph::zero ? Graph::zero : graph.multiply(a, b);
}

NodeId Formulas::decimal(const std::string& text) {
  return adopt(source.graph.decimal(text, read_double(text).value_or(0)), {});
}

NodeId Formulas::power(NodeId base, NodeId exponent) {
  const std::optional<double> whole = graph.constant_value(exponent);
  if (!whole) return graph.make(exp, graph.multiply(exponent, graph.make(log, base)));
  NodeId result = Graph::one;
  for (auto bits = static_cast<std::uint64_t>(std::abs(*whole)); bits != 0; bits >>= 1U) {
    if ((bits & 1U) != 0) result = graph.multiply(result, base);
    base = graph.multiply(base, base);
  }
  return *whole < 0 ? graph.divide(Graph::one, result) : result;
}

NodeId Formulas::rewritten(Operation operation, NodeId a, NodeId b, NodeId c, Place place) {
  Graph& g = graph;
  constexpr NodeId one = Graph::one;
  const NodeId two = g.constant(2);
  const auto half = [&](NodeId x) { return g.divide(x, two); };
  const auto root = [&](NodeId x) { return x == Graph::zero ? x : power(x, half(one)); };
  const auto step = [&](NodeId x) { return g.make(less, Graph::zero, x); };
  const auto signed_share = [&](NodeId x) { return g.subtract(g.multiply(two, x), one); };
  const auto arcsine = [&] { return g.make(atan, g.divide(a, root(g.subtract(one, g.multiply(a, a))))); };
  if (is_step(operation) && g.constant_value(a) && g.constant_value(b)) return g.make(operation, a, b);
  // clang-format off
  switch (operation) {
    case Operation::power: return power(a, b);
    case sqrt: return root(a);
    case log10: return g.divide(g.make(log, a), g.make(log, g.constant(10)));
    case tan: return g.divide(g.make(sin, a), g.make(cos, a));
    case asin: return arcsine();
    case acos: return g.subtract(half(g.pi()), arcsine());
    case atan2: return g.multiply(two, g.make(atan, g.divide(a, g.add(b, root(g.add(times(a, a), times(b, b)))))));
    case sinh: return half(g.subtract(g.make(exp, a), g.make(exp, g.negate(a))));
    case cosh: return half(g.add(g.make(exp, a), g.make(exp, g.negate(a))));
    case tanh: return signed_share(g.make(logistic, g.multiply(two, a)));
    case asinh: return g.make(log, g.add(a, root(g.add(g.multiply(a, a), one))));
    case acosh: return g.make(log, g.add(a, root(g.subtract(g.multiply(a, a), one))));
    case atanh: return half(g.make(log, g.divide(g.add(one, a), g.subtract(one, a))));
    case erfc: return g.subtract(one, g.make(erf, a));
    case abs: return g.multiply(a, signed_share(step(a)));
    case less: case less_equal: return step(g.subtract(b, a));
    case select:
      if (g.constant_value(a)) return a == Graph::zero ? c : b;
      if (g[a].operation == less) return g.add(g.multiply(a, b), g.multiply(g.subtract(one, a), c));
      break;
    case equal: case floor: break;
    default: return g.make(operation, a, b);
  }
  // clang-format on
  throw Unproved(
      source.messages.at(place, "proofs take no rounding function, equality or compound condition"));
}

NodeId Formulas::adopt(NodeId root, const std::function<NodeId(int)>& parameter) {
  for (const NodeId id : source.graph.reach({&root, 1}, [&](NodeId id) { return !images_.contains(id); })) {
    count_work(1000);
    const GraphNode node = source.graph[id];
    const auto [a, b, c] = node.operands;
    const auto operand = [&](int k) {
      return k < operand_count(node.operation) ? images_.at(node.operands.at(k)) : Graph::zero;
    };
    if (source.graph.has_time(id))
      throw Unproved(source.messages.at(node.place, "proofs need an autonomous model"));
    if (source.graph.moving_lag(id))
      throw Unproved(source.messages.at(node.place, "proofs need constant delays"));
    graph.set_place(node.place);
    images_[id] = node.operation == constant               ? graph.constant(node.value)
                  : node.operation == Operation::parameter ? parameter(a)
                  : node.operation == state
                      ? graph.state(a, adopt(b, parameter))
                      : rewritten(node.operation, operand(0), operand(1), operand(2), node.place);
  }
  return images_.at(root);
}

NodeId Formulas::derivative(NodeId id, NodeId da, NodeId db) {
  Graph& g = graph;
  const GraphNode node = g[id];
  const auto [a, b, c] = node.operands;
  g.set_place(node.place);
  const auto bell = [&](NodeId x) { return g.make(exp, g.negate(g.multiply(x, x))); };
  // clang-format off
  switch (node.operation) {
    case add: case subtract: return g.make(node.operation, da, db);
    case multiply: return g.add(times(da, b), times(a, db));
    case divide: return times(g.subtract(da, times(id, db)), g.divide(Graph::one, b));
    case negate: return g.negate(da);
    case exp: return times(da, id);
    case log: return times(da, g.divide(Graph::one, a));
    case sin: return times(da, g.make(cos, a));
    case cos: return times(da, g.negate(g.make(sin, a)));
    case atan: return times(da, g.divide(Graph::one, g.add(Graph::one, g.multiply(a, a))));
    case erf: return times(da, g.multiply(bell(a), g.divide(g.constant(2), power(g.pi(), g.divide(Graph::one, g.constant(2))))));
    case logistic: return times(da, g.multiply(id, g.make(logistic, g.negate(a))));
    default: return Graph::zero;  // Of a step.
  }
  // clang-format on
}

std::vector<NodeId> Formulas::derivatives(std::span<const NodeId> roots,
                                          const std::function<NodeId(const GraphNode&)>& seed) {
  std::vector<NodeId> rates(graph.size(), Graph::zero);
  for (const NodeId id : all_below(graph, roots)) {
    count_work(100);
    const GraphNode node = graph[id];
    if (node.dependence == 0) continue;
    if (operand_count(node.operation) == 0) {
      rates[id] = seed(node);
    } else if (const auto [a, b, c] = node.operands; rates[a] != Graph::zero || rates[b] != Graph::zero) {
      rates[id] = derivative(id, rates[a], rates[b]);
    }
  }
  std::vector<NodeId> results;
  for (const NodeId root : roots) results.push_back(rates[root]);
  return results;
}

std::optional<NodeId> Formulas::quotient(NodeId root, const std::map<int, NodeId>& shares) {
  constexpr NodeId none = -1;
  std::vector<NodeId> parts(graph.size(), none);
  parts[Graph::zero] = Graph::zero;
  for (const NodeId id : all_below(graph, {&root, 1})) {
    const GraphNode node = graph[id];
    const auto [a, b, c] = node.operands;
    const Operation operation = node.operation;
    graph.set_place(node.place);
    if (operation == Operation::state && shares.contains(a)) {
      parts[id] = shares.at(a);
    } else if ((operation == add || operation == subtract) && parts[a] != none && parts[b] != none) {
      parts[id] = graph.make(operation, parts[a], parts[b]);
    } else if ((operation == multiply || operation == divide || operation == negate) && parts[a] != none) {
      parts[id] = graph.make(operation, parts[a], b);
    } else if (operation == multiply && parts[b] != none) {
      parts[id] = graph.multiply(a, parts[b]);
    }
  }
  return parts[root] != none ? std::optional(parts[root]) : std::nullopt;
}

// As fractions of whole numbers, which balls hold exactly while they have enough bits.
bool Formulas::vanishes_at(NodeId root, NodeId parameter) {
  constexpr int bits = 1 << 14;
  const Precision precision(bits);
  const NodeId number = graph.substitute(root, on_parameter, [&](NodeId) { return parameter; });
  std::map<NodeId, std::pair<Ball, Ball>> fractions = {{Graph::zero, {0, 1}}};
  for (const NodeId id : all_below(graph, {&number, 1})) {
    count_work(1000);
    const GraphNode& node = graph[id];
    const auto [p, q] = fractions.at(node.operands[0]);
    const auto [r, s] = fractions.at(node.operands[1]);
    // clang-format off
    switch (node.operation) {
      case constant: fractions[id] = {node.value, 1}; break;
      case negate: fractions[id] = {-p, q}; break;
      case add: fractions[id] = {p * s + r * q, q * s}; break;
      case subtract: fractions[id] = {p * s - r * q, q * s}; break;
      case multiply: fractions[id] = {p * r, q * s}; break;
      case divide: fractions[id] = {p * s, q * r}; break;
      default: return false;
    }
    // clang-format on
    if (fractions[id].second.may_be_zero()) return false;
  }
  return fractions[number].first.is_zero();
}

Program::Program(Formulas& formulas, std::vector<NodeId> roots)
    : formulas_(&formulas), roots_(std::move(roots)), nodes_(all_below(formulas.graph, roots_)) {}

TaylorModels Program::operator()(const TaylorModels& point, const Balls& others) const {
  // Until the end, so that a failure leaves no constant uncomputed.
  TaylorModels values = std::exchange(values_[Precision::bits()], {});
  const bool has_constants = !values.empty();
  values.resize(nodes_.size());
  const auto value = [&](NodeId id) -> const TaylorModel& {
    return values[std::lower_bound(nodes_.begin(), nodes_.end(), id) - nodes_.begin()];
  };
  for (std::size_t k = 0; k < nodes_.size(); ++k) {
    const GraphNode& node = formulas_->graph[nodes_[k]];
    const auto [a, b, c] = node.operands;
    if (has_constants && node.dependence == 0) continue;
    try {
      values[k] = node.operation == constant    ? Ball(node.value)
                  : node.operation == state     ? point.at(a)
                  : node.operation == parameter ? (a == 0 ? point.back() : others.at(a - 1))
                                                : value_of(node.operation, value(a), value(b));
    } catch (const Undefined&) {
      throw Undefined(formulas_->source.messages.at(node.place, "this is undefined or not smooth there"));
    }
  }
  TaylorModels results;
  for (const NodeId root : roots_) results.push_back(value(root));
  values_[Precision::bits()] = std::move(values);
  return results;
}

}  // namespace hopfline::detail::proof
