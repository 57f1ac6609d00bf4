#include "hopfline/proof/equations.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/error.hpp"
#include "hopfline/proof/unproved.hpp"
#include "hopfline/reader/builder.hpp"
#include "hopfline/text/names.hpp"
#include "hopfline/text/numbers.hpp"

namespace hopfline::detail::proof {
namespace {

// The matrices are dense, and a proof with more would pass the limit on work.
constexpr std::size_t most_states = 40;

ModelData within_scope(const ModelData& model) {
  if (model.discretise) throw Unproved("proofs need discrete delays, and this model has a distributed one");
  if (model.states.size() > most_states)
    throw Unproved(fmt::format("proofs take up to {} states", most_states));
  try {
    return read_exactly(model);
  } catch (const InputError& error) {
    throw Unproved(fmt::format("without rounding, {}", error.what()));
  }
}

Balls centres(const TaylorModels& constants) {
  Balls values;
  for (const TaylorModel& constant : constants) values.push_back(constant.centre());
  return values;
}

}  // namespace

Equations::Equations(const ModelData& model, const Options& options, const std::string& varied)
    : formulas(within_scope(model)), options_(options), names_(model.parameter_names()) {
  if (!varied.empty()) varied_ = find_name(varied, names_, "parameter");
  std::map<std::size_t, double> settings;
  for (const NamedValue& setting : options.set)
    settings[find_name(setting.name, names_, "parameter")] = setting.value;
  const std::function<NodeId(int)> parameter = [&](std::size_t index) {
    if (index == varied_) return formulas.graph.parameter(0);
    return settings.contains(index) ? formulas.decimal(text_of(index, settings[index]))
                                    : formulas.adopt(formulas.source.parameter_formulas[index], parameter);
  };
  for (const NodeId equation : formulas.source.equations)
    rates.push_back(formulas.adopt(equation, parameter));
  list_slots();
  differentiate();
}

std::string Equations::text_of(std::size_t parameter, double value) const {
  std::string text = fmt::format("{}", value);
  for (const ExactValue& exact : options_.exact) {
    if (find_name(exact.name, names_, "parameter") == parameter && read_double(exact.text) == value)
      text = exact.text;
  }
  return text;
}

NodeId Equations::exactly(double value) {
  return varied_ ? formulas.decimal(text_of(*varied_, value)) : Graph::zero;
}

Ball Equations::meant_by(double value) { return Program(formulas, {exactly(value)})({})[0].centre(); }

void Equations::require_causal(double low, double high) {
  constexpr int deepest = 60;  // Halvings of the range.
  const std::array<Ball, 2> ends = {meant_by(low), meant_by(high)};
  for (const NodeId lag : lags_) {
    const Program values(
        formulas, {lag, formulas.derivatives({&lag, 1}, [](const GraphNode&) { return Graph::one; })[0]});
    // Whether it is zero at the lower and at the upper end, of those that a part of the range has.
    using Zeros = std::array<bool, 2>;
    const std::function<bool(const Ball&, const Ball&, Zeros, int)> holds = [&](const Ball& from,
                                                                                const Ball& to, Zeros zeros,
                                                                                int depth) {
      const Ball middle = (from + to) / 2;
      try {
        const TaylorModels there = values({TaylorModel::in_sigma(middle, to - middle)});
        const Ball slope = there[1].range();
        if (0 < there[0].range() || (zeros[0] && (0 < slope || slope.is_zero())) || (zeros[1] && slope < 0))
          return true;
      } catch (const Undefined&) {
        // A smaller part may do.
      }
      return depth < deepest && holds(from, middle, {zeros[0], false}, depth + 1) &&
             holds(middle, to, {false, zeros[1]}, depth + 1);
    };
    if (lag != Graph::zero &&
        !holds(ends[0], ends[1],
               {formulas.vanishes_at(lag, exactly(low)), formulas.vanishes_at(lag, exactly(high))}, 0))
      throw Unproved("a delay may be negative");
  }
}

void Equations::list_slots() {
  Graph& graph = formulas.graph;
  for (const NodeId id : graph.reach(rates, [&](NodeId id) { return graph.moves(id); })) {
    if (graph[id].operation != Operation::state) continue;
    const auto lag = std::find(lags_.begin(), lags_.end(), graph[id].operands[1]);
    slots_.push_back({graph[id].operands[0], static_cast<int>(lag - lags_.begin())});
    if (lag == lags_.end()) lags_.push_back(graph[id].operands[1]);
  }
}

int Equations::slot_of(const GraphNode& leaf) const {
  const auto is_it = [&](const Slot& slot) {
    return leaf.operation == Operation::state && slot.state == leaf.operands[0] &&
           lags_[slot.lag] == leaf.operands[1];
  };
  return static_cast<int>(std::find_if(slots_.begin(), slots_.end(), is_it) - slots_.begin());
}

void Equations::differentiate() {
  const int slots = static_cast<int>(slots_.size());
  std::vector<NodeId> roots;
  for (int row = 0; row < states(); ++row) {
    for (int slot = 0; slot < slots; ++slot) {
      const NodeId entry = formulas.derivatives({&rates[row], 1}, [&](const GraphNode& leaf) {
        return slot_of(leaf) == slot ? Graph::one : Graph::zero;
      })[0];
      if (entry == Graph::zero) continue;
      pattern_.push_back({row, slots_[slot].state, slots_[slot].lag, {}});
      roots.push_back(entry);
    }
  }
  roots.insert(roots.end(), lags_.begin(), lags_.end());
  roots.insert(roots.end(), rates.begin(), rates.end());
  linear_ = {formulas, roots};
  lag_slopes_ = {formulas, formulas.derivatives(lags_, [](const GraphNode&) { return Graph::one; })};

  // The components of each direction are further parameters, after the model's own.
  std::vector<NodeId> form = rates;
  for (int order = 0; order < 3; ++order) {
    form = formulas.derivatives(form, [&](const GraphNode& leaf) {
      const bool is_component = leaf.operation == Operation::parameter && leaf.operands[0] > 0;
      return is_component ? Graph::zero : formulas.graph.parameter(1 + order * (slots + 1) + slot_of(leaf));
    });
    if (order > 0) forms_.at(order - 1) = {formulas, form};
  }
}

LinearEquation Equations::linearized(const TaylorModels& point) const {
  TaylorModels values = linear_(point);
  LinearEquation linear{states(), pattern_};
  auto next = std::make_move_iterator(values.begin());
  for (LinearEquation::Entry& entry : linear.entries) entry.value = *next++;
  linear.lags.assign(next, next + std::ssize(lags_));
  return linear;
}

LinearEquation Equations::linearized(const Balls& point) const {
  return linearized(TaylorModels(point.begin(), point.end()));
}

Equations::Direction Equations::exponential(const Balls& v, const Ball& lambda,
                                            const LinearEquation& linear) const {
  Direction direction;
  for (const auto& [state, lag] : slots_) direction.push_back(v[state] * linear.delay_factor(lag, lambda));
  direction.emplace_back();
  return direction;
}

Equations::Direction Equations::constant(const Balls& change) const {
  Direction direction;
  for (const Slot& slot : slots_) direction.push_back(change[slot.state]);
  direction.push_back(change.back());
  return direction;
}

Balls Equations::form(const Balls& point, const std::vector<Direction>& directions) const {
  Balls components;
  for (const Direction& direction : directions)
    components.insert(components.end(), direction.begin(), direction.end());
  return centres(forms_.at(directions.size() - 2)({point.begin(), point.end()}, components));
}

Balls Equations::lag_slopes(const Balls& point) const {
  return centres(lag_slopes_({point.begin(), point.end()}));
}

}  // namespace hopfline::detail::proof
