#include "hopfline/reader/builtins.hpp"

#include <array>
#include <string_view>
#include <utility>

#include <fmt/format.h>

#include "hopfline/text/names.hpp"

namespace hopfline::detail {
namespace {

using Arguments = std::span<const NodeId>;
using enum Operation;

struct Builtin {
  std::string_view name;
  std::size_t arity;
  NodeId (*build)(Graph&, Arguments);
};

template <Operation operation>
constexpr Builtin direct(std::string_view name) {
  return {name, operand_count(operation), [](Graph& graph, Arguments x) {
            return graph.make(operation, x[0], x.size() > 1 ? x[1] : Graph::zero,
                              x.size() > 2 ? x[2] : Graph::zero);
          }};
}

NodeId is_zero(Graph& graph, NodeId x) { return graph.make(equal, x, Graph::zero); }

NodeId is_nonzero(Graph& graph, NodeId x) { return graph.subtract(Graph::one, is_zero(graph, x)); }

// clang-format off
constexpr std::array builtins = {
    direct<add>("+"), direct<subtract>("-"), direct<negate>("-"), direct<multiply>("*"), direct<divide>("/"),
    direct<power>("^"), direct<less>("<"), direct<less_equal>("<="), direct<equal>("=="), direct<select>("if"),
    direct<power>("pow"), direct<atan2>("atan2"), direct<exp>("exp"), direct<log>("log"), direct<log>("ln"),
    direct<sqrt>("sqrt"), direct<sin>("sin"), direct<cos>("cos"), direct<tan>("tan"), direct<asin>("asin"),
    direct<acos>("acos"), direct<atan>("atan"), direct<sinh>("sinh"), direct<cosh>("cosh"), direct<tanh>("tanh"),
    direct<asinh>("asinh"), direct<acosh>("acosh"), direct<atanh>("atanh"), direct<erf>("erf"),
    direct<erfc>("erfc"), direct<abs>("abs"), direct<floor>("floor"), direct<floor>("flr"), direct<log10>("log10"),
    Builtin{">", 2, [](Graph& g, Arguments x) { return g.make(less, x[1], x[0]); }},
    Builtin{">=", 2, [](Graph& g, Arguments x) { return g.make(less_equal, x[1], x[0]); }},
    Builtin{"!=", 2, [](Graph& g, Arguments x) { return g.subtract(Graph::one, g.make(equal, x[0], x[1])); }},
    Builtin{"&", 2, [](Graph& g, Arguments x) { return g.make(select, x[0], is_nonzero(g, x[1]), Graph::zero); }},
    Builtin{"|", 2, [](Graph& g, Arguments x) { return g.make(select, x[0], Graph::one, is_nonzero(g, x[1])); }},
    Builtin{"not", 1, [](Graph& g, Arguments x) { return is_zero(g, x[0]); }},
    Builtin{"heav", 1, [](Graph& g, Arguments x) { return g.make(less_equal, Graph::zero, x[0]); }},
    Builtin{"sign", 1, [](Graph& g, Arguments x) { return g.sign(x[0]); }},
    Builtin{"min", 2, [](Graph& g, Arguments x) { return g.make(select, g.make(less, x[1], x[0]), x[1], x[0]); }},
    Builtin{"max", 2, [](Graph& g, Arguments x) { return g.make(select, g.make(less, x[0], x[1]), x[1], x[0]); }},
    Builtin{"ceil", 1, [](Graph& g, Arguments x) { return g.negate(g.make(floor, g.negate(x[0]))); }},
    Builtin{"sech", 1, [](Graph& g, Arguments x) { return g.divide(Graph::one, g.make(cosh, x[0])); }},
    Builtin{"mod", 2, [](Graph& g, Arguments x) {
      return g.subtract(x[0], g.multiply(x[1], g.make(floor, g.divide(x[0], x[1])))); }},
};
// clang-format on

constexpr std::array<std::pair<std::string_view, std::string_view>, 9> refused = {{
    {"ran", "a random number"},
    {"normal", "a random number"},
    {"poisson", "a random number"},
    {"del_shft", "a shifted delay"},
    {"hom_bcs", "a boundary condition"},
    {"besselj", "a Bessel function"},
    {"bessely", "a Bessel function"},
    {"besseli", "a Bessel function"},
    {"lgamma", "the log-gamma function"},
}};

}  // namespace

std::optional<NodeId> call_builtin(Graph& graph, const Term& call, Arguments arguments,
                                   const Messages& messages) {
  const std::string name = fold_case(call.name);
  std::optional<std::size_t> wanted;
  for (const Builtin& builtin : builtins) {
    if (builtin.name != name) continue;
    if (builtin.arity == arguments.size()) return builtin.build(graph, arguments);
    wanted = builtin.arity;
  }
  if (wanted) {
    messages.fail(call.place,
                  fmt::format("'{}' takes {} argument(s), not {}", call.name, *wanted, arguments.size()));
  }
  for (const auto& [function, meaning] : refused) {
    if (function == name)
      messages.fail(call.place, fmt::format("'{}' ({}) is not supported", function, meaning));
  }
  return std::nullopt;
}

std::vector<std::string> builtin_names() {
  std::vector<std::string> names = {"delay", "integral", "gamma_delay"};
  for (const Builtin& builtin : builtins) {
    if (builtin.name[0] >= 'a' && builtin.name[0] <= 'z') names.emplace_back(builtin.name);
  }
  return names;
}

}  // namespace hopfline::detail
