#include "hopfline/problem/problem.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hopfline/error.hpp"
#include "hopfline/runtime/accuracy.hpp"
#include "hopfline/text/names.hpp"

namespace hopfline::detail {
namespace {

constexpr double narrowest_range = 1e-150;  // The square of its reciprocal is still finite.

std::size_t parameter_index(const ModelData& model, const std::string& name) {
  const std::vector<std::string> names = model.parameter_names();
  const auto has = [&](const std::vector<std::string>& list) {
    return std::find(list.begin(), list.end(), name) != list.end();
  };
  if (has(model.states) && !has(names)) {
    throw InputError(
        fmt::format("'{}' is a state, not a parameter; its start value is changed with --init", name));
  }
  if (has(model.other_names))
    throw InputError(
        fmt::format("'{}' is fixed or derived in the model; declare it with `par` to change it", name));
  return find_name(name, names, "parameter");
}

void require_finite(double value, const std::string& name) {
  if (!std::isfinite(value)) throw InputError(fmt::format("the value of '{}' is not finite", name));
}

/// Checks the ranges, and puts them in canonical form.
std::vector<int> resolve(const ModelData& model, std::vector<Range>& ranges) {
  std::vector<int> indices;
  for (Range& range : ranges) {
    const auto index = static_cast<int>(parameter_index(model, range.name));
    range.name = model.parameters[index].name;
    if (std::find(indices.begin(), indices.end(), index) != indices.end()) {
      throw InputError(
          fmt::format("--vary is repeated for '{}'; a chart needs two different parameters", range.name));
    }
    if (range.low > range.high) std::swap(range.low, range.high);
    if (!std::isfinite(range.high - range.low)) {
      throw InputError(fmt::format("the range of '{}' is infinite; give finite ends", range.name));
    }
    if (range.high - range.low <= 10 * accuracy::rounding * std::abs(range.low) + narrowest_range) {
      throw InputError(
          fmt::format("the range of '{}' is empty: {} to {}", range.name, range.low, range.high));
    }
    indices.push_back(index);
  }
  return indices;
}

/// Takes the parameters on a grid over the window, or at its one point.
Discretisation discretisation_for(const ModelData& file, std::vector<Range> ranges, const Options& options,
                                  bool with_aux) {
  constexpr int intervals = 4;
  if (!file.discretise) return {};
  Discretisation wanted{.parameters = {file.parameter_values()}, .has_aux = with_aux};
  for (const auto& [name, value] : options.set) {
    require_finite(value, name);
    wanted.parameters[0][parameter_index(file, name)] = value;
  }
  for (const auto& [name, value] : options.init) {
    require_finite(value, name);
    wanted.starts[static_cast<int>(find_name(name, file.states, "state"))] = value;
  }
  const std::vector<int> varied = resolve(file, ranges);
  wanted.parameters = irregular_grid(wanted.parameters[0], varied, ranges, intervals);
  return wanted;
}

void check_counts(const Options& options) {
  constexpr int most_points = 100'000;
  constexpr int most_threads = 1024;
  if (options.min_points < 0 || options.min_points > most_points) {
    throw InputError(fmt::format("--min-points must be from 0 to the limit of {}", most_points));
  }
  if (options.threads < 0 || options.threads > most_threads) {
    throw InputError(fmt::format("--threads must be from 1 to the limit of {}", most_threads));
  }
}

}  // namespace

Problem::Problem(const Model& model, std::vector<Range> ranges, const Options& options, Equations equations)
    : discretisations(std::make_shared<Discretisations>(
          model.data(), discretisation_for(model.data(), ranges, options, equations.with_aux))),
      level(equations.level),
      model(discretisations->model(level)),
      options(options),
      varied(std::move(ranges)),
      parameters(this->model.parameter_values()),
      tape(this->model, this->model.equations, resolve(this->model, varied)),
      layout(tape),
      notes{(equations.with_aux ? this->model : model.data()).messages.warnings()},
      supervisor_(std::make_shared<Supervisor>(options.progress, options.threads)),
      supervision_(supervisor_.get()) {
  check_counts(options);
  apply_settings();
  for (Index k = 0; k < varied_count(); ++k) clip_to_valid_delays(k);
  check_delays();
  read_box();
  read_marks();
  if (tape.explicit_time && !varied.empty()) forcing = std::make_shared<Forcing>(*this);
  // A parameter may do nothing but move a jump.
  if (!forcing || !(forcing->has_sliding_knots || forcing->has_moving_period)) note_idle_parameters();
}

Problem::Problem(const Problem& whole, Index moving, Range range, double held, const Options& options)
    : discretisations(whole.discretisations),
      level(whole.level),
      model(whole.model),
      options(options),
      varied{std::move(range)},
      parameters(whole.parameters),
      tape(model, model.equations, {whole.tape.varied[moving]}),
      layout(tape),
      box_low(whole.box_low),
      box_high(whole.box_high),
      marks(1),
      forcing(whole.forcing),
      supervisor_(whole.supervisor_) {
  parameters[whole.tape.varied[1 - moving]] = held;
  double& own = parameters[tape.varied[0]];
  own = std::clamp(own, varied[0].low, varied[0].high);
}

Problem::Problem(const Problem& whole, const ModelData& variant, std::vector<double> values,
                 std::vector<Range> ranges)
    : discretisations(whole.discretisations),
      level(whole.level),
      model(variant),
      options(whole.options),
      varied(std::move(ranges)),
      parameters(std::move(values)),
      tape(model, model.equations, resolve(model, varied)),
      layout(tape),
      box_low(whole.box_low),
      box_high(whole.box_high),
      marks(varied.size()),
      forcing(tape.explicit_time ? whole.forcing : nullptr),
      supervisor_(whole.supervisor_) {}

void Problem::apply_settings() {
  std::vector<bool> is_set(parameters.size());
  for (const auto& [name, value] : options.set) {
    const std::size_t index = parameter_index(model, name);
    require_finite(value, name);
    if (is_set[index] && parameters[index] != value)
      notes.warn(fmt::format("'{}' is set twice; the last value holds", name));
    parameters[index] = value;
    is_set[index] = true;
  }
  for (const auto& [name, value] : options.init) {
    find_name(name, model.own_states(), "state");
    require_finite(value, name);
  }
  for (Index k = 0; k < varied_count(); ++k) {
    double& value = parameters[tape.varied[k]];
    value = std::clamp(value, varied[k].low, varied[k].high);
  }
}

void Problem::clip_to_valid_delays(Index k) {
  Range& range = varied[k];
  double& start = parameters[tape.varied[k]];
  const Index other = varied_count() - 1 - k;
  Evaluator evaluator(tape, parameters);
  // Where validity depends on the other parameter too, each curve finds its own end.
  const auto is_valid = [&](double value) {
    for (const double companion : {parameters[tape.varied[other]], varied[other].low, varied[other].high}) {
      std::array<double, 2> values{};
      values[other] = companion;
      values[k] = value;
      evaluator.set_varied(values.data());
      if (evaluator.shortest_fixed_delay() >= 0) return true;
    }
    return false;
  };
  constexpr int samples = 128;
  const double spacing = (range.high - range.low) / samples;
  const auto first_with = [&](bool validity, double from, double direction) -> std::optional<double> {
    for (int step = 1; step <= samples; ++step) {
      const double value = std::clamp(from + direction * step * spacing, range.low, range.high);
      if (is_valid(value) == validity) return value;
    }
    return std::nullopt;
  };
  double inside = start;
  if (!is_valid(inside))
    inside = first_with(true, start, 1).value_or(first_with(true, start, -1).value_or(start));
  if (!is_valid(inside)) return;
  for (const double direction : {-1.0, 1.0}) {
    std::optional<double> invalid = first_with(false, inside, direction);
    if (!invalid) continue;
    double valid = inside;
    for (int halving = 0; halving < 100; ++halving) {
      const double middle = (valid + *invalid) / 2;
      (is_valid(middle) ? valid : *invalid) = middle;
    }
    if (std::abs(valid) < epsilon * spacing && is_valid(0)) valid = 0;
    (direction < 0 ? range.low : range.high) = valid;
    notes.warn(
        fmt::format("the range of '{}' ends at {:.10g}, past which a delay is negative", range.name, valid));
  }
  if (range.low >= range.high)
    throw InputError(fmt::format("a delay is negative throughout the range of '{}'", range.name));
  start = std::clamp(start, range.low, range.high);
}

void Problem::check_delays() const {
  const Evaluator evaluator(tape, parameters);
  const NamedNode* const most_negative = evaluator.negative_lag();
  for (std::size_t lag = 1; lag < tape.lags.size(); ++lag) {
    const double delay = evaluator.delay(lag);
    if (&tape.lags[lag] != most_negative && std::isfinite(delay)) continue;
    model.messages.fail(tape.lags[lag].place, fmt::format("the delay {} is {} ({})", tape.lags[lag].name,
                                                          delay < 0 ? "negative" : "not finite", delay));
  }
  for (std::size_t k = 0; k < model.hidden.size(); ++k) {
    if (!(evaluator.mass(k) >= 0 && evaluator.mass(k) < infinity))
      model.messages.fail(model.hidden[k].place, "the mean of gamma_delay is negative or not finite");
  }
}

bool Problem::has_valid_delays(std::span<const double> values) const {
  return Evaluator(tape, parameters_at(values)).shortest_fixed_delay() >= 0;
}

void Problem::read_box() {
  box_low.setConstant(states(), -infinity);
  box_high.setConstant(states(), infinity);
  for (const bool named : {false, true}) {
    for (const Range& range : options.box) {
      if (range.name.empty() == named) continue;
      if (!(range.low < range.high))
        throw InputError(fmt::format("the box is empty: {} to {}", range.low, range.high));
      const Index first = named ? static_cast<Index>(find_name(range.name, model.own_states(), "state")) : 0;
      box_low.segment(first, named ? 1 : own_states()).setConstant(range.low);
      box_high.segment(first, named ? 1 : own_states()).setConstant(range.high);
    }
  }
  for (Index i = 0; i < own_states(); ++i) {
    if (!model.states[i].ends_with('\'') || (box_low[i] < 0 && box_high[i] > 0)) continue;
    notes.warn(fmt::format(
        "the box gives {} one sign, which leaves no room for oscillations; --box {}=LO:HI bounds one state",
        model.states[i], model.states[i].substr(0, model.states[i].find('\''))));
    break;
  }
}

const std::vector<Period>& Problem::phases() const {
  const std::lock_guard lock(phases_mutex_);
  if (!has_phases_) {
    phases_ = find_phases(Evaluator(tape, generic_parameters()), start_values(parameters));
    std::erase_if(phases_, [&](Period phase) {
      return box_low[phase.index] > -infinity || box_high[phase.index] < infinity;
    });
    has_phases_ = true;
  }
  return phases_;
}

void Problem::read_marks() {
  marks.resize(varied.size());
  for (const auto& [name, values] : options.at) {
    const auto found = std::find(tape.varied.begin(), tape.varied.end(), parameter_index(model, name));
    if (found == tape.varied.end())
      throw InputError(fmt::format("--at needs a varied parameter, and '{}' is not varied", name));
    const auto k = static_cast<std::size_t>(found - tape.varied.begin());
    for (const double value : values) {
      require_finite(value, name);
      if (value < varied[k].low || value > varied[k].high) {
        notes.warn(fmt::format("--at {}={} is outside the range", name, value));
      } else if (std::find(marks[k].begin(), marks[k].end(), value) == marks[k].end()) {
        marks[k].push_back(value);
      }
    }
  }
}

void Problem::note_idle_parameters() {
  const auto is_zero = [&](int index) {
    return index >= tape.parameter_register(static_cast<int>(parameters.size())) &&
           index < tape.first_result() && tape.initial_registers[index] == 0;
  };
  for (Index k = 0; k < varied_count(); ++k) {
    const auto all_zero = [&](const std::vector<int>& registers) {
      return std::all_of(registers.begin(), registers.end(), is_zero);
    };
    if (all_zero(tape.sensitivities[k]) && all_zero(tape.delay_sensitivities[k]) &&
        all_zero(tape.mass_sensitivities[k])) {
      notes.warn(fmt::format("the equations do not depend smoothly on '{}', if at all; is it used in them?",
                             varied[k].name));
    }
  }
}

void Problem::require_autonomous() const {
  if (!tape.explicit_time) return;
  model.messages.fail(*tape.explicit_time,
                      "this command needs an autonomous model, but the equations contain t; "
                      "`simulate` accepts that, and `branch` follows the response to periodic forcing");
}

Vector Problem::start_values(std::span<const double> values) const {
  const std::vector<double> starts = evaluate(model.graph, model.starts, values);
  Vector state = Eigen::Map<const Vector>(starts.data(), states());
  for (const auto& [name, value] : options.init)
    state[static_cast<Index>(find_name(name, model.states, "state"))] = value;
  for (Index i = 0; i < states(); ++i) {
    if (!std::isfinite(state[i]))
      model.messages.fail({}, fmt::format("the start value of {} is not finite",
                                          i < own_states() ? "'" + model.states[i] + "'" : model.states[i]));
  }
  return state;
}

Summary Problem::summary() const {
  Summary summary{model.own_states(), model.parameters, notes.warnings, true};
  for (std::size_t index = 0; index < parameters.size(); ++index)
    summary.parameters[index].value = parameters[index];
  return summary;
}

std::vector<double> Problem::parameters_at(std::span<const double> values) const {
  std::vector<double> all = parameters;
  for (std::size_t k = 0; k < values.size(); ++k) all[tape.varied[k]] = values[k];
  return all;
}

std::vector<double> Problem::generic_parameters() const {
  std::vector<double> all = parameters;
  for (Index k = 0; k < varied_count(); ++k) all[tape.varied[k]] = varied[k].low + scattered(k) * width(k);
  return all;
}

std::vector<double> Problem::telling_times(std::span<const double> values) const {
  if (!forcing) return {0};
  std::vector<double> times;
  for (const Forcing::Sample& sample : forcing->samples(values))
    times.push_back(sample.phase * forcing->period(values));
  return times;
}

double Problem::difference_step(Index k, double value) const {
  return std::max(accuracy::same_point * width(k), accuracy::located * std::abs(value));
}

std::vector<std::vector<double>> irregular_grid(const std::vector<double>& parameters,
                                                const std::vector<int>& varied,
                                                const std::vector<Range>& ranges, int intervals) {
  std::vector<std::vector<double>> grid = {parameters};
  for (std::size_t k = 0; k < varied.size(); ++k) {
    for (std::vector<double> values : std::exchange(grid, {})) {
      for (int step = 0; step <= intervals; ++step) {
        const double share = step % intervals == 0 ? step : step + scattered(step) - 0.5;
        values[varied[k]] = std::lerp(ranges[k].low, ranges[k].high, share / intervals);
        grid.push_back(values);
      }
    }
  }
  return grid;
}

bool Problem::has_one_free_delay() const {
  if (tape.lags.size() != 2 || tape.is_moving(1)) return false;
  Graph graph = model.graph;
  const auto any = [](NodeId) { return true; };
  const std::vector<NodeId> in_equations = graph.reach(model.equations, any);
  const std::vector<NodeId> in_delay = graph.reach({&tape.lags[1].node, 1}, any);
  return std::none_of(in_delay.begin(), in_delay.end(), [&](NodeId id) {
    return graph[id].operation == Operation::parameter &&
           std::binary_search(in_equations.begin(), in_equations.end(), id);
  });
}

Vector Problem::widths() const {
  Vector result(varied_count());
  for (Index k = 0; k < varied_count(); ++k) result[k] = width(k);
  return result;
}

double Problem::distance(ConstVectorView from, ConstVectorView to) const {
  double square = 0;
  for (Index k = 0; k < varied_count(); ++k) square += std::pow((to[k] - from[k]) / width(k), 2);
  return std::sqrt(square);
}

double Problem::distance_to_edge(ConstVectorView values) const {
  double distance = infinity;
  for (Index k = 0; k < varied_count(); ++k) {
    distance = std::min(distance, std::min(values[k] - varied[k].low, varied[k].high - values[k]) / width(k));
  }
  return distance;
}

std::string Problem::describe(ConstVectorView values) const {
  std::vector<std::string> parts;
  for (std::size_t k = 0; k < varied.size(); ++k)
    parts.push_back(fmt::format("{} = {:.10g}", varied[k].name, values[static_cast<Index>(k)]));
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::string Problem::describe_state(const Vector& state) const {
  constexpr Index most_shown = 6;
  std::vector<std::string> parts;
  for (Index i = 0; i < std::min(own_states(), most_shown); ++i)
    parts.push_back(fmt::format("{} = {:.6g}", model.states[i], state[i]));
  return fmt::format("({}{})", fmt::join(parts, ", "), own_states() > most_shown ? ", ..." : "");
}

}  // namespace hopfline::detail
