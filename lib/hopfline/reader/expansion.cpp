#include "hopfline/reader/expansion.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "hopfline/expression/cancellation.hpp"
#include "hopfline/reader/builtins.hpp"
#include "hopfline/text/limits.hpp"
#include "hopfline/text/names.hpp"

namespace hopfline::detail {

using Kind = Definition::Kind;

Expansion::Expansion(Graph& graph, const Symbols& symbols, Messages& messages,
                     const Discretisation& discretisation)
    : graph_(graph),
      symbols_(symbols),
      messages_(messages),
      order_(discretisation.order),
      delays_(graph, messages),
      gamma_kernels_(graph, delays_, messages, discretisation,
                     static_cast<int>(symbols.of_kind(Kind::equation).size())) {}

void Expansion::check_limits(Place place) const {
  if (steps_ + graph_.visits() <= limits::expansion_steps && graph_.size() <= limits::graph_nodes) return;
  messages_.fail(
      place, fmt::format("functions, sums and integrals expand past the limit of {} steps or {} operations",
                         limits::expansion_steps, limits::graph_nodes));
}

NodeId Expansion::expand(const Definition& definition) {
  // An earlier failure may have left frames behind.
  for (const Frame& frame : frames_) open_[frame.owner] = false;
  frames_.clear();
  values_.clear();
  enter(definition, definition.place);
  while (!frames_.empty()) {
    Frame& frame = frames_.back();
    if (frame.next == frame.terms.size()) {
      leave();
      continue;
    }
    const Term& term = frame.terms[frame.next++];
    // Looking a name up costs in proportion to its length and to the arguments that could hide it.
    steps_ += 1 + (term.name.size() * (1 + frame.arguments.size() + frame.variables.size())) / 32;
    check_limits(term.place);
    graph_.set_place(term.place);
    step(term);
  }
  return values_.back();
}

void Expansion::enter(const Definition& definition, Place place, std::vector<NodeId> arguments) {
  if (std::exchange(open_[&definition], true)) {
    messages_.fail(place, fmt::format("'{}' is defined in terms of itself (a cycle, through '{}')",
                                      definition.name, frames_.back().owner->name));
  }
  frames_.push_back({.owner = &definition, .terms = definition.formula, .arguments = std::move(arguments)});
}

void Expansion::leave() {
  Frame& frame = frames_.back();
  if (frame.integration) return continue_integral(*frame.integration);
  if (frame.is_sum) {
    const NodeId summand = values_.back();
    values_.pop_back();
    values_.back() = graph_.add(values_.back(), summand);
    frame.next = 0;
    if (++frame.counter > frame.last) frames_.pop_back();
    return;
  }
  const Definition& owner = *frame.owner;
  const unsigned dependence = graph_[values_.back()].dependence;
  if ((owner.kind == Kind::derived || owner.kind == Kind::constant) &&
      (dependence & (on_state | on_time)) != 0) {
    messages_.fail(owner.place,
                   fmt::format("'{0}' depends on a state or on t; define it as {0} = ...", owner.name));
  }
  if (owner.kind != Kind::function) known_[&owner] = values_.back();
  open_[&owner] = false;
  frames_.pop_back();
}

void Expansion::step(const Term& term) {
  switch (term.kind) {
    case Term::Kind::number:
      return values_.push_back(graph_.decimal(term.name, term.number));
    case Term::Kind::name:
      return push_name(term);
    case Term::Kind::call:
      return call(term);
    case Term::Kind::counter:
      return values_.push_back(graph_.constant(frames_.back().counter));
    case Term::Kind::integrand:
      return skip_integrand(term);
    case Term::Kind::shift:
      return shift(term);
    case Term::Kind::sum:
      return begin_sum(term);
  }
}

void Expansion::push_name(const Term& term) {
  const Frame& frame = frames_.back();
  const auto variable = std::find_if(frame.variables.rbegin(), frame.variables.rend(),
                                     [&](const auto& one) { return one.first == term.name; });
  if (variable != frame.variables.rend()) return values_.push_back(variable->second);
  const std::vector<std::string>& arguments = frame.owner->arguments;
  const std::string folded = fold_case(term.name);
  auto argument = std::find(arguments.begin(), arguments.end(), term.name);
  std::optional<Symbol> symbol;
  if (argument == arguments.end()) {
    symbol = symbols_.exactly(term.name);
    const auto alike = std::find_if(arguments.begin(), arguments.end(),
                                    [&](auto& name) { return fold_case(name) == folded; });
    if (!symbol) argument = alike;
    if (symbol && alike != arguments.end()) {
      messages_.warn(
          term.place,
          fmt::format(
              "'{0}' is the model's own {0}; XPPAUT, which ignores case, would read the argument '{1}'",
              term.name, *alike));
    }
  }
  if (argument != arguments.end()) return values_.push_back(frame.arguments[argument - arguments.begin()]);
  if (!symbol && term.name != "t" && term.name != "pi") symbol = symbols_.find(term.name, term.place);
  if (symbol || folded == "t") check_case(term, symbol ? symbol->definition->name : "t");
  if (symbol) return push_symbol(*symbol, term.place);
  if (folded == "t") return values_.push_back(graph_.time());
  if (folded == "pi" || folded == "π") return values_.push_back(graph_.pi());

  refuse_derivative(term);
  for (const Definition* column : symbols_.of_kind(Kind::aux)) {
    if (++steps_; column->name != term.name) continue;
    messages_.fail(
        term.place,
        fmt::format("'{0}' is only an output column; to use it in formulas, define {0} = ...", term.name));
  }
  std::vector<std::string> known = symbols_.names();
  known.insert(known.end(), arguments.begin(), arguments.end());
  std::string hint = term.name == "e" ? "; for Euler's number write exp(...)" : suggestion(term.name, known);
  if (folded == "inf" || folded == "infinity" || folded == "∞")
    hint = "; an integral needs finite limits, and gamma_delay gives a kernel without an end";
  steps_ += 8 * known.size();
  messages_.fail(term.place, fmt::format("unknown name '{}'{}", term.name, hint));
}

/// XPPAUT's files mix cases freely, but in a paper two cases are two quantities, of which one was not
/// declared.
void Expansion::check_case(const Term& term, const std::string& meaning) {
  if (term.name == meaning) return;
  const Definition& owner = *frames_.back().owner;
  std::unordered_set<std::string_view>& names = names_in_[&owner];
  if (names.empty()) {
    for (const Term& other : owner.formula) names.insert(other.name);
  }
  if (!names.contains(meaning) && term.name != "e" && meaning != "t") return;
  messages_.warn(term.place, fmt::format("'{}' is not declared, and is read as '{}'{}", term.name, meaning,
                                         term.name == "e" ? "; for Euler's number write exp(...)" : ""));
}

void Expansion::refuse_derivative(const Term& term) const {
  if (!term.name.ends_with('\'')) return;
  const std::string stem = term.name.substr(0, term.name.find('\''));
  const std::optional<Symbol> state = symbols_.find(stem, term.place);
  if (!state || state->definition->kind != Kind::equation)
    messages_.fail(term.place, fmt::format("'{}' is not a state, so it has no derivative", stem));
  messages_.fail(
      term.place,
      fmt::format(
          "{} is not below the highest derivative of {}. With a delay that is a neutral term, which is "
          "not supported; without one, write its formula in its place",
          term.name, stem));
}

void Expansion::push_symbol(Symbol symbol, Place place) {
  const Definition& definition = *symbol.definition;
  const Frame& frame = frames_.back();
  if (definition.kind == Kind::equation && !frame.arguments.empty() && frame.owner->arguments[0] == "t" &&
      graph_[frame.arguments[0]].operation != Operation::time) {
    messages_.warn(
        place,
        fmt::format(
            "'{0}' is the present state, whatever the function's t is; write {0}(t) for it to follow t",
            definition.name));
  }
  if (definition.kind == Kind::equation) return values_.push_back(graph_.state(symbol.rank));
  if (definition.kind == Kind::parameter) return values_.push_back(graph_.parameter(symbol.rank));
  if (definition.kind == Kind::function) {
    messages_.fail(place, fmt::format("'{}' is a function and needs its arguments", definition.name));
  }
  if (const auto found = known_.find(&definition); found != known_.end())
    return values_.push_back(found->second);
  enter(definition, place);
}

void Expansion::call(const Term& term) {
  const std::optional<Symbol> symbol = symbols_.find(term.name, term.place);
  if (term.reach > 0 && !symbol) return begin_integral(term);
  std::vector<NodeId> arguments(values_.end() - static_cast<std::ptrdiff_t>(term.count), values_.end());
  values_.resize(values_.size() - term.count);
  const auto is = [&](Kind kind) { return symbol && symbol->definition->kind == kind; };
  if (is(Kind::function)) {
    const std::size_t wanted = symbol->definition->arguments.size();
    if (wanted != term.count) {
      messages_.fail(term.place,
                     fmt::format("'{}' takes {} argument(s), not {}", term.name, wanted, term.count));
    }
    return enter(*symbol->definition, term.place, std::move(arguments));
  }
  if (fold_case(term.name) == "delay") {
    if (term.count != 2) messages_.fail(term.place, "write a delay as delay(x, lag)");
    return values_.push_back(delays_.delayed(arguments[0], arguments[1], term.place, is_at_a_node()));
  }
  if (!symbol && fold_case(term.name) == "gamma_delay") return apply_gamma_kernel(term, arguments);
  if (const std::optional<NodeId> value = call_builtin(graph_, term, arguments, messages_)) {
    if (fold_case(term.name) == "mod") moduli_.emplace(arguments[1], term.place);
    // Over a window from t − τ to t, the time drops out of t − s.
    const bool may_cancel = !frames_.back().variables.empty() && graph_.has_time(*value);
    return values_.push_back(may_cancel && (term.name == "-" || term.name == "+") ? collected(graph_, *value)
                                                                                  : *value);
  }
  // Without t it is more likely a product. At a limit of an integral, t may have dropped out.
  const bool is_at_a_limit = frames_.back().integration && !frames_.back().integration->is_at_a_node();
  if (is(Kind::equation) && term.count == 1 && (is_at_a_limit || graph_.has_time(arguments[0]))) {
    return values_.push_back(delays_.state_at(symbol->rank, arguments[0], term.place, is_at_a_node()));
  }
  if (symbol) {
    messages_.fail(term.place,
                   fmt::format("'{0}' is not a function; for a product write {0}*(...), and for a "
                               "delay write delay({0}, lag)",
                               term.name));
  }
  refuse_derivative(term);
  std::vector<std::string> known = builtin_names();
  for (const Definition* function : symbols_.of_kind(Kind::function)) known.push_back(function->name);
  steps_ += 8 * known.size();
  messages_.fail(term.place, fmt::format("unknown function '{}'{}", term.name, suggestion(term.name, known)));
}

double Expansion::pop_whole_number(Place place) {
  constexpr double largest = 1e9;
  const std::optional<double> value = graph_.constant_value(values_.back());
  values_.pop_back();
  if (!value || *value != std::floor(*value) || std::abs(*value) > largest) {
    messages_.fail(
        place,
        "'sum' and 'shift' are supported with fixed whole numbers only, not with parameters or states");
  }
  return *value;
}

void Expansion::shift(const Term& term) {
  const double offset = pop_whole_number(term.place);
  const std::optional<Symbol> base = symbols_.find(term.name, term.place);
  if (!base) {
    messages_.fail(term.place,
                   fmt::format("unknown name '{}'{}", term.name, suggestion(term.name, symbols_.names())));
  }
  const std::vector<const Definition*>& siblings = symbols_.of_kind(base->definition->kind);
  const auto next = static_cast<std::size_t>(base->rank) + 1;
  if (next < siblings.size() && siblings[next]->name.ends_with('\''))
    messages_.fail(term.place,
                   "shift is not supported for states of second order; write an array, as in u[j+1]");
  const double rank = base->rank + offset;
  if (rank < 0 || rank >= static_cast<double>(siblings.size())) {
    messages_.fail(term.place, fmt::format("shift({}, {}) is past the names of its kind", term.name, offset));
  }
  push_symbol({siblings[static_cast<std::size_t>(rank)], static_cast<int>(rank)}, term.place);
}

void Expansion::begin_sum(const Term& term) {
  const double last = pop_whole_number(term.place);
  const double first = pop_whole_number(term.place);
  Frame& outer = frames_.back();
  Frame body{
      outer.owner,    outer.terms.subspan(outer.next, term.count), 0, outer.arguments, true, first, last,
      outer.variables};
  outer.next += term.count;
  values_.push_back(Graph::zero);
  if (first <= last) frames_.push_back(std::move(body));
}

}  // namespace hopfline::detail
