#include "hopfline/reader/builder.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/error.hpp"
#include "hopfline/expression/cancellation.hpp"
#include "hopfline/expression/derivative.hpp"
#include "hopfline/expression/spelling.hpp"
#include "hopfline/reader/expansion.hpp"
#include "hopfline/text/names.hpp"

namespace hopfline::detail {
namespace {

using Kind = Definition::Kind;

class ModelBuilder {
 public:
  ModelBuilder(const Statements& statements, const Discretisation& discretisation, ModelData& model)
      : statements_(statements),
        model_(model),
        graph_(model.graph),
        messages_(model.messages),
        symbols_(statements, messages_),
        expansion_(graph_, symbols_, messages_, discretisation),
        has_aux_(discretisation.has_aux) {}

  /// Returns whether the model has distributed delays.
  bool build() {
    read_equations();
    read_parameters();
    if (!graph_.is_exact()) read_starts();
    if (has_aux_) read_aux();
    model_.quadratures = expansion_.quadratures();
    expansion_.gamma_kernels().add_states(model_);
    cancel_widths();
    note_negative_moduli();
    note_unused_quantities();
    read_period();
    for (const auto& [lag, place] : expansion_.lags()) {
      const std::string name = spelled(model_, lag).value_or(fmt::format("lag{}", model_.lags.size() + 1));
      model_.lags[lag] = {name, lag, place};
    }
    model_.node_lags = expansion_.node_lags();
    model_.settings = statements_.settings;
    return expansion_.has_distributed_delays();
  }

 private:
  void cancel_widths() {
    std::vector<NodeId> roots = model_.equations;
    for (const NamedNode& column : model_.aux) roots.push_back(column.node);
    // An inner integral may have another width at each node of the outer one.
    constexpr std::size_t most_widths = 16;
    auto width = expansion_.window_widths().begin();
    for (std::size_t k = 0; k < std::min(expansion_.window_widths().size(), most_widths); ++k) {
      cancel_factor(graph_, *width++, roots);
      expansion_.check_limits({});
    }
    std::copy_n(roots.begin(), model_.equations.size(), model_.equations.begin());
    for (std::size_t k = 0; k < model_.aux.size(); ++k)
      model_.aux[k].node = roots[model_.equations.size() + k];
  }

  void read_equations() {
    for (const Definition* equation : symbols_.of_kind(Kind::equation)) {
      if (equation->name == "t")
        messages_.fail(equation->place, "'t' is the time; give this state another name");
      model_.states.push_back(equation->name);
      model_.equations.push_back(expansion_.expand(*equation));
    }
    if (!model_.states.empty()) return;
    for (const Definition* function : symbols_.of_kind(Kind::function)) {
      if (fold_case(function->arguments[0]) != "t") continue;
      messages_.fail(
          function->place,
          fmt::format("Volterra equations (x(t) = ...) are not supported; in an equation for x', {}",
                      volterra_advice));
    }
    messages_.fail({}, "the model has no equation; write one as x' = ...");
  }

  /// A value may use the values of earlier parameters, once: only `!name` follows later changes.
  void read_parameters() {
    std::vector<NodeId>& values = model_.parameter_formulas;
    for (const Definition* parameter : symbols_.of_kind(Kind::parameter)) {
      const auto fail = [&](std::string_view cause) {
        messages_.fail(parameter->place, fmt::format("the value of '{}' {}", parameter->name, cause));
      };
      const NodeId formula = expansion_.expand(*parameter);
      if (graph_.moves(formula)) fail("depends on a state or on t");
      if (graph_[formula].dependence != 0) {
        messages_.warn(parameter->place,
                       fmt::format("'{0}' is computed once; write !{0} = ... for it to follow "
                                   "the parameters it uses",
                                   parameter->name));
      }
      values.push_back(graph_.substitute(formula, on_parameter, [&](NodeId leaf) {
        const auto index = static_cast<std::size_t>(graph_[leaf].operands[0]);
        if (index >= values.size()) fail("uses a parameter that has no value yet");
        return values[index];
      }));
      const std::optional<double> value = graph_.constant_value(values.back());
      // In an exact graph it stays a formula. The rounded one has been read before, and has judged it.
      if (!value && !graph_.is_exact()) fail("is not a finite number");
      model_.parameters.push_back({parameter->name, value.value_or(0)});
    }
  }

  void read_starts() {
    model_.starts.assign(model_.states.size(), Graph::zero);
    model_.histories = model_.starts;
    std::vector<const Definition*> given_histories(model_.states.size());
    std::vector<const Definition*> given_starts(model_.states.size());
    for (const Definition& definition : statements_.definitions) {
      if (definition.kind != Kind::start && definition.kind != Kind::history) continue;
      const std::optional<Symbol> symbol = symbols_.find(definition.name, definition.place);
      if (!symbol || symbol->definition->kind != Kind::equation) {
        messages_.fail(definition.place,
                       fmt::format("a start value for '{}', which is not a state{}", definition.name,
                                   suggestion(definition.name, model_.states)));
      }
      const NodeId value = expansion_.expand(definition);
      if ((graph_[value].dependence & on_state) != 0) {
        messages_.fail(definition.place,
                       fmt::format("the start value of '{}' depends on a state", definition.name));
      }
      model_.starts[symbol->rank] = graph_.at_time_zero(value);
      given_starts[symbol->rank] = &definition;
      // As in XPPAUT, a later `init` moves the value at time 0 and leaves a history as it is.
      if (definition.kind == Kind::history || graph_.has_time(value))
        given_histories[symbol->rank] = &definition;
      const Definition* const history = given_histories[symbol->rank];
      if (history == nullptr || history == &definition) model_.histories[symbol->rank] = value;
    }
    for (std::size_t state = 0; state < given_starts.size(); ++state) {
      if (model_.states[state].ends_with('\'') && given_histories[state] == nullptr)
        differentiate_history(state, given_starts[state] != nullptr);
      if (model_.has_own_history(state) && given_starts[state] != nullptr &&
          given_starts[state] == given_histories[state])
        note_start_from_history(*given_starts[state], model_.starts[state]);
    }
  }

  /// Gives x′ the derivative of the history of x, if that varies.
  void differentiate_history(std::size_t state, bool has_start) {
    const auto has_time = [&](NodeId id) { return graph_.has_time(id); };
    if (!has_time(model_.histories[state - 1])) return;
    const std::vector<Partial> slope = gradient(graph_, model_.histories[state - 1], has_time);
    model_.histories[state] = slope.empty() ? Graph::zero : slope[0].derivative;
    if (!has_start) model_.starts[state] = graph_.at_time_zero(model_.histories[state]);
  }

  [[nodiscard]] double value_of(NodeId node) const {
    return evaluate(graph_, {&node, 1}, model_.parameter_values())[0];
  }

  /// XPPAUT takes the number with which the formula begins, or 0.
  void note_start_from_history(const Definition& history, NodeId start) {
    const Term& first = history.formula.front();
    if (std::abs(value_of(start)) == (first.kind == Term::Kind::number ? first.number : 0)) return;
    messages_.warn(
        history.place,
        fmt::format(
            "{0} starts at {1:g}, the value of its history at t = 0; XPPAUT would not evaluate the formula "
            "for that. A later `init {0}=...` sets it in both",
            history.name, value_of(start)));
  }

  void note_negative_moduli() {
    for (const auto& [modulus, place] : expansion_.moduli()) {
      if (graph_.moves(modulus) || !(value_of(modulus) < 0)) continue;
      messages_.warn(place, "mod has the sign of its second argument, so mod(5,-3) is -1; XPPAUT gives 2");
    }
  }

  void note_unused_quantities() {
    for (const Kind kind : {Kind::fixed, Kind::derived, Kind::constant}) {
      for (const Definition* quantity : symbols_.of_kind(kind)) {
        const std::string& name = quantity->name;
        model_.other_names.push_back(name);
        if (expansion_.has_reached(*quantity) || !name.ends_with('0')) continue;
        const std::optional<Symbol> stem = symbols_.exactly(name.substr(0, name.find_last_not_of("_0") + 1));
        if (!stem || stem->definition->kind != Kind::equation) continue;
        messages_.warn(quantity->place,
                       fmt::format("'{}' is never used; a start value is written as init {}=...", name,
                                   stem->definition->name));
      }
    }
  }

  void read_period() {
    model_.period_fault = statements_.period_fault;
    const std::optional<Definition>& period = statements_.period;
    if (!period || !model_.period_fault.empty()) return;
    try {
      model_.period = {period->name, expansion_.expand(*period), period->place};
      if (graph_.moves(model_.period->node))
        messages_.fail(period->place, "the period depends on a state or on t");
    } catch (const InputError& error) {
      model_.period_fault = error.what();
    }
  }

  void read_aux() {
    for (const Definition* column : symbols_.of_kind(Kind::aux)) {
      try {
        model_.aux.push_back({column->name, expansion_.expand(*column), column->place});
      } catch (const InputError& error) {
        expansion_.check_limits(column->place);
        messages_.warn(column->place,
                       fmt::format("the column '{}' is left out: {}", column->name, error.what()));
      }
    }
  }

  const Statements& statements_;
  ModelData& model_;
  Graph& graph_;
  Messages& messages_;
  Symbols symbols_;
  Expansion expansion_;
  bool has_aux_;
};

}  // namespace

std::shared_ptr<ModelData> build_model(const std::shared_ptr<const Statements>& statements,
                                       const Messages& messages, const Discretisation& discretisation) {
  auto model = std::make_shared<ModelData>(messages);
  if (ModelBuilder(*statements, discretisation, *model).build())
    model->discretise = [=](const Discretisation& other) { return build_model(statements, messages, other); };
  return model;
}

ModelData read_exactly(const ModelData& rounded) {
  Messages messages(rounded.messages.file());
  const Statements statements = parse_statements(decode(rounded.text, messages), messages);
  ModelData model(messages);
  model.graph = Graph(Graph::Arithmetic::exact);
  ModelBuilder(statements, {.has_aux = false}, model).build();
  return model;
}

}  // namespace hopfline::detail
