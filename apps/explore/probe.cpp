// What a click on the chart shows.
#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "hopfline/expression/model_data.hpp"
#include "hopfline/report/files/html.hpp"
#include "hopfline/runtime/accuracy.hpp"
#include "view.hpp"

namespace hopfline::explore {
namespace {

// Enough cycles to see where a solution goes, and few enough to tell them apart.
constexpr double fewest_cycles = 20;
constexpr double most_cycles = 80;

/// Options for the simulation that the spectrum suggests.
struct Plan {
  double duration = 100;  ///< For a model of whose time nothing is known.
  Words starts{};
};

/// Ten times what the rightmost root takes to grow or decay by a factor e, within the limits on cycles.
/// Nothing limits a motion that has none.
double duration_from(const RootsResult& result) {
  const std::complex<double> rightmost = result.roots[0].value;
  const double settling = 10 / std::abs(rightmost.real());
  double delay = 0;
  for (const NamedValue& lag : result.delays) delay = std::max(delay, lag.value);
  if (rightmost.imag() == 0) return std::max(settling, fewest_cycles * delay);
  const double cycle = std::max(delay, 2 * std::numbers::pi / std::abs(rightmost.imag()));
  return std::clamp(settling, fewest_cycles * cycle, most_cycles * cycle);
}

/// A run from the equilibrium itself would show nothing, so it starts some percent away, and not
/// symmetrically.
Words starts_beside(const std::vector<double>& rest, const Summary& result, const detail::ModelData& model) {
  constexpr double nudge = 5 * detail::accuracy::visible;
  constexpr std::size_t most_moved = 3;
  std::vector<double> parameters;
  for (const NamedValue& parameter : result.parameters) parameters.push_back(parameter.value);
  const std::vector<double> start = detail::evaluate(model.graph, model.starts, parameters);
  for (std::size_t i = 0; i < rest.size(); ++i) {
    if (model.has_own_history(i) ||
        std::abs(start[i] - rest[i]) > detail::accuracy::visible * std::abs(rest[i]))
      return {};
  }
  // A species that is absent stays so, unless all are.
  const bool is_origin = std::all_of(rest.begin(), rest.end(), [](double value) { return value == 0; });
  Words words;
  for (std::size_t i = 0, moved = 0; i < rest.size() && moved < most_moved; ++i) {
    if (rest[i] == 0 && !is_origin) continue;
    const double value = rest[i] + (is_origin ? 1 : rest[i]) * nudge / static_cast<double>(++moved);
    words.insert(words.end(), {"--init", fmt::format("{}={:.4g}", result.states[i], value)});
  }
  return words;
}

Plan show_roots(const Subject& subject, const Channel& channel) {
  const View view("roots", subject, {}, channel);
  channel.send(view.shown_in("spectrum"));
  const auto& result = std::get<RootsResult>(view.result);
  if (result.roots.empty()) return {};
  const double duration = duration_from(result);
  return {std::isfinite(duration) ? duration : Plan().duration,
          starts_beside(result.state, result, subject.model.data())};
}

/// A forced model has no roots. Its multipliers are those of a mark on a short branch.
Plan show_multipliers(const Subject& subject, const Range& along, double value, const Channel& channel) {
  const double reach = detail::accuracy::visible * (along.high - along.low);
  const View view("branch", subject,
                  {"--vary",
                   fmt::format("{}={}:{}", along.name, std::max(along.low, value - reach),
                               std::min(along.high, value + reach)),
                   "--at", fmt::format("{}={}", along.name, value)},
                  channel);
  const auto& diagram = std::get<Diagram>(view.result);
  Json shown = view.shown_in("spectrum");
  detail::Document answer;
  const std::vector<double> zero(diagram.states.size());
  bool rests_at_zero = false;
  for (const SpecialPoint& special : diagram.special) {
    if (special.type != SpecialType::mark || !special.point.orbit) continue;
    rests_at_zero = special.point.orbit->min == zero && special.point.orbit->max == zero;
    answer.emplace_back(detail::Paragraph{fmt::format(
        "The periodic response is {}: its largest multiplier has the modulus {:.4g}.",
        special.point.unstable == 0 ? "stable" : "unstable", special.point.orbit->leading_multiplier)});
  }
  shown["answer"] = detail::answer_element(diagram, {answer});
  channel.send(shown);
  return {diagram.forcing ? 2 * fewest_cycles * diagram.forcing->value : Plan().duration,
          rests_at_zero ? starts_beside(zero, diagram, subject.model.data()) : Words()};
}

}  // namespace

void probe(const Subject& subject, const Range& along, double value, const Channel& channel) {
  const detail::ModelData& model = subject.model.data();
  const bool is_forced = std::any_of(model.equations.begin(), model.equations.end(),
                                     [&](detail::NodeId equation) { return model.graph.has_time(equation); });
  Plan plan;
  try {
    plan = is_forced ? show_multipliers(subject, along, value, channel) : show_roots(subject, channel);
  } catch (const InputError& error) {
    channel.send({{"panel", "spectrum"}, {"error", error.what()}});
  }
  // The box bounds equilibria, and a simulation takes none.
  Subject unbounded{subject.model, {}};
  for (std::size_t k = 0; k + 1 < subject.options.size(); k += 2) {
    if (subject.options[k] != "--box")
      unbounded.options.insert(unbounded.options.end(), {subject.options[k], subject.options[k + 1]});
  }
  Words further = plan.starts;
  if (!model.settings.contains("total"))
    further.insert(further.end(),
                   {"--until", fmt::format("{:g}", std::stod(fmt::format("{:.2g}", plan.duration)))});
  channel.send(View("simulate", unbounded, further, channel).shown_in("motion"));
}

}  // namespace hopfline::explore
