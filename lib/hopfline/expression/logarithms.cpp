#include "hopfline/expression/logarithms.hpp"

#include <algorithm>
#include <map>

namespace hopfline::detail {
namespace {

/// Stands for exp(Σ exponent × node).
using Powers = std::map<NodeId, double>;

Powers product(Powers powers, const Powers& other, double exponent) {
  for (const auto& [node, power] : other) {
    if ((powers[node] += exponent * power) == 0) powers.erase(node);
  }
  return powers;
}

Powers common_factor(const Powers& a, const Powers& b) {
  Powers common;
  for (const auto& [node, power] : a) {
    if (const auto other = b.find(node); other != b.end() && power * other->second > 0)
      common[node] = std::abs(power) < std::abs(other->second) ? power : other->second;
  }
  return common;
}

bool may_be_small(const Powers& powers) {
  return std::any_of(powers.begin(), powers.end(), [](const auto& factor) { return factor.second > 0; });
}

/// An expression in the new variables, as it stands and as mantissa × powers.
struct Image {
  NodeId value = Graph::zero;
  NodeId mantissa = value;
  Powers powers{};
  bool is_whole = false;  ///< It is a difference whose terms would cancel if taken apart.
};

class Rewriter {
 public:
  Rewriter(Graph& graph, std::span<const NodeId> equations, std::span<const double> units)
      : graph_(graph), units_(units), images_(graph.size()) {
    for (const NodeId id : graph.reach(equations, [](NodeId) { return true; })) {
      graph.set_place(graph[id].place);
      images_[id] = moves(id) && graph[id].operation != Operation::time ? image_of(id) : Image{id};
    }
  }

  NodeId rate(int state, NodeId equation) {
    if (units_[state] == 0) return images_[equation].value;
    const Powers own = {{graph_.state(state), 1}};
    // The division goes down to the terms, through sums and constant factors.
    const auto is_linear = [&](NodeId id) {
      const GraphNode& node = graph_[id];
      const auto is_constant = [&](int k) { return !moves(node.operands[k]); };
      if (images_[id].is_whole || !moves(id)) return false;
      if (node.operation == Operation::multiply) return is_constant(0) || is_constant(1);
      if (node.operation == Operation::divide) return is_constant(1);
      return node.operation == Operation::add || node.operation == Operation::subtract ||
             node.operation == Operation::negate;
    };
    std::map<NodeId, NodeId> shares;
    const auto share = [&](NodeId id) {
      if (is_linear(id)) return shares.at(id);
      const Image& term = images_[id];
      graph_.set_place(graph_[id].place);
      const NodeId ratio = scaled(term.mantissa, product(term.powers, own, -1));
      // An inflow that is switched off stays zero, however small the state.
      return term.powers.empty() ? graph_.make(Operation::select, term.value, ratio, Graph::zero) : ratio;
    };
    for (const NodeId id : graph_.reach({&equation, 1}, is_linear)) {
      const GraphNode node = graph_[id];
      const bool is_sum = node.operation == Operation::add || node.operation == Operation::subtract;
      const auto operand = [&](int k) {
        const NodeId original = node.operands[k];
        return is_sum || moves(original) ? share(original) : original;
      };
      shares[id] = graph_.make(node.operation, operand(0), operand(1));
    }
    return graph_.multiply(share(equation), graph_.constant(1 / units_[state]));
  }

 private:
  [[nodiscard]] bool moves(NodeId id) const { return graph_.moves(id); }

  NodeId logarithm(const Powers& powers) {
    NodeId sum = Graph::zero;
    for (const auto& [node, power] : powers)
      sum = graph_.add(sum, graph_.multiply(graph_.constant(power), node));
    return sum;
  }

  NodeId scaled(NodeId mantissa, const Powers& powers) {
    // Where no power offsets another, the states' own exponentials serve, which all terms share.
    if (std::any_of(powers.begin(), powers.end(), [](const auto& factor) { return factor.second < 0; }))
      return graph_.multiply(mantissa, graph_.make(Operation::exp, logarithm(powers)));
    for (const auto& [node, power] : powers) {
      const NodeId factor = graph_.make(Operation::exp, node);
      mantissa = graph_.multiply(mantissa, graph_.make(Operation::power, factor, graph_.constant(power)));
    }
    return mantissa;
  }

  /// Powers that are about as large as the larger of two. The split is exact whatever they are.
  Powers covering(const Powers& a, const Powers& b) {
    Powers common = common_factor(a, b);
    const Powers rest_of_a = product(a, common, -1);
    const Powers rest_of_b = product(b, common, -1);
    if (!may_be_small(rest_of_a) || !may_be_small(rest_of_b)) return common;
    const NodeId gap = logarithm(product(rest_of_a, rest_of_b, -1));
    const NodeId distance = graph_.make(Operation::sqrt, graph_.add(graph_.multiply(gap, gap), Graph::one));
    const NodeId sum = graph_.add(logarithm(product(rest_of_a, rest_of_b, 1)), distance);
    return product(common, {{graph_.multiply(graph_.constant(0.5), sum), 1}}, 1);
  }

  NodeId mantissa_over(const Image& image, const Powers& powers) {
    if (powers.empty() || image.value == Graph::zero) return image.value;
    return scaled(image.mantissa, product(image.powers, powers, -1));
  }

  /// function(factor × a), for a function that leaves zero with a slope.
  Image vanishing(Operation function, NodeId factor, const Image& a) {
    constexpr double linear_below = 1e-100;  // Far below rounding, and its square is still a number.
    const NodeId size = graph_.add(scaled(Graph::one, a.powers), graph_.constant(linear_below));
    const NodeId floored = graph_.make(function, graph_.multiply(graph_.multiply(factor, a.mantissa), size));
    return {graph_.make(function, graph_.multiply(factor, a.value)), graph_.divide(floored, size), a.powers};
  }

  /// exp(a) − 1 = tanh(a / 2) (exp(a) + 1), which does not cancel.
  std::optional<Image> exp_minus_one(NodeId minuend, NodeId subtrahend, double sign) {
    const GraphNode node = graph_[minuend];
    if (subtrahend != Graph::one || node.operation != Operation::exp ||
        !may_be_small(images_[node.operands[0]].powers))
      return std::nullopt;
    const Image tangent = vanishing(Operation::tanh, graph_.constant(sign / 2), images_[node.operands[0]]);
    const NodeId factor = graph_.add(images_[minuend].value, Graph::one);
    return Image{graph_.multiply(tangent.value, factor), graph_.multiply(tangent.mantissa, factor),
                 tangent.powers, true};
  }

  /// ln(1 + a) = 2 atanh(a / (2 + a)), likewise.
  std::optional<Image> log_of_one_plus(NodeId argument) {
    const GraphNode sum = graph_[argument];
    if (sum.operation != Operation::add || sum.operands[0] != Graph::one ||
        !may_be_small(images_[sum.operands[1]].powers))
      return std::nullopt;
    const Image& a = images_[sum.operands[1]];
    const NodeId two = graph_.constant(2);
    const Image half = vanishing(Operation::atanh, graph_.divide(Graph::one, graph_.add(two, a.value)), a);
    return Image{graph_.multiply(two, half.value), graph_.multiply(two, half.mantissa), half.powers};
  }

  Image sum_of(const GraphNode& node, NodeId value) {
    const auto [left, right, unused] = node.operands;
    if (node.operation == Operation::subtract) {
      if (std::optional<Image> image = exp_minus_one(left, right, 1)) return *image;
      if (std::optional<Image> image = exp_minus_one(right, left, -1)) return *image;
    }
    const Powers powers = covering(images_[left].powers, images_[right].powers);
    return {value,
            graph_.make(node.operation, mantissa_over(images_[left], powers),
                        mantissa_over(images_[right], powers)),
            powers};
  }

  Image power_of(const Image& base, NodeId exponent, NodeId value) {
    if (base.powers.empty() || moves(exponent)) return {value};
    const std::optional<double> fixed = graph_.constant_value(exponent);
    const Powers powers = fixed ? product({}, base.powers, *fixed)
                                : Powers{{graph_.multiply(exponent, logarithm(base.powers)), 1}};
    const NodeId mantissa = graph_.make(Operation::power, base.mantissa, exponent);
    // The derivative of a root is infinite at a base that has underflowed.
    return {scaled(mantissa, {{logarithm(powers), 1}}), mantissa, powers};
  }

  Image choice_of(const Image& condition, const Image& a, const Image& b, NodeId value) {
    Powers powers = a.value == Graph::zero ? b.powers : a.powers;
    if (a.value != Graph::zero && b.value != Graph::zero) powers = covering(a.powers, b.powers);
    return {
        value,
        graph_.make(Operation::select, condition.value, mantissa_over(a, powers), mantissa_over(b, powers)),
        powers};
  }

  Image image_of(NodeId id) {
    const GraphNode node = graph_[id];
    if (node.operation == Operation::state) {
      const std::optional<NodeId> lag = graph_.moving_lag(id);
      const NodeId leaf = lag ? graph_.state(node.operands[0], images_[*lag].value) : id;
      if (units_[node.operands[0]] == 0) return {leaf};
      const NodeId unit = graph_.constant(units_[node.operands[0]]);
      return {scaled(unit, {{leaf, 1}}), unit, {{leaf, 1}}};
    }
    const Image& a = images_[node.operands[0]];
    const Image& b = images_[node.operands[1]];
    const NodeId value = graph_.make(node.operation, a.value, b.value, images_[node.operands[2]].value);
    switch (node.operation) {
      case Operation::add:
      case Operation::subtract:
        return sum_of(node, value);
      case Operation::negate:
      case Operation::abs:
        return {value, graph_.make(node.operation, a.mantissa), a.powers};
      case Operation::multiply:
        return {value, graph_.multiply(a.mantissa, b.mantissa), product(a.powers, b.powers, 1)};
      case Operation::divide: {
        const NodeId mantissa = graph_.divide(a.mantissa, b.mantissa);
        const Powers powers = product(a.powers, b.powers, -1);
        return {b.powers.empty() ? value : scaled(mantissa, powers), mantissa, powers};
      }
      case Operation::power:
        return power_of(a, b.value, value);
      case Operation::exp:
        return {value, Graph::one, {{a.value, 1}}};
      case Operation::sqrt:
        return power_of(a, graph_.constant(0.5), value);
      case Operation::select:
        return choice_of(a, b, images_[node.operands[2]], value);
      case Operation::log:
        if (a.powers.empty()) return log_of_one_plus(node.operands[0]).value_or(Image{value});
        return {graph_.add(graph_.make(Operation::log, a.mantissa), logarithm(a.powers))};
      case Operation::sin:
      case Operation::tan:
      case Operation::asin:
      case Operation::atan:
      case Operation::sinh:
      case Operation::tanh:
      case Operation::asinh:
      case Operation::atanh:
      case Operation::erf:
        return may_be_small(a.powers) ? vanishing(node.operation, Graph::one, a) : Image{value};
      default:
        return {value};
    }
  }

  Graph& graph_;
  std::span<const double> units_;
  std::vector<Image> images_;  // Of the nodes that the graph had at first.
};

}  // namespace

std::vector<NodeId> in_logarithms(Graph& graph, std::span<const NodeId> equations,
                                  std::span<const double> units) {
  Rewriter rewriter(graph, equations, units);
  std::vector<NodeId> rates;
  for (int state = 0; state < std::ssize(equations); ++state)
    rates.push_back(rewriter.rate(state, equations[state]));
  return rates;
}

}  // namespace hopfline::detail
