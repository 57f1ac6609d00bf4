#include <algorithm>
#include <map>
#include <numbers>
#include <span>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hopfline/report/words/document.hpp"
#include "hopfline/report/words/proof_words.hpp"
#include "hopfline/report/words/vocabulary.hpp"

namespace hopfline::detail {
namespace {

constexpr std::size_t most_state_columns = 6;
/// The rows of a table that is all that a command has to show.
constexpr std::size_t screenful = 2 * long_list;

std::string stability(int unstable) {
  return unstable == 0 ? "stable" : "unstable, with " + counted(unstable, "root") + " right of the axis";
}

std::string polynomial(std::span<const CharacteristicTerm> terms) {
  constexpr std::array<std::string_view, 7> powers = {"", "λ", "λ²", "λ³", "λ⁴", "λ⁵", "λ⁶"};
  std::string text;
  for (const CharacteristicTerm& term : terms) {
    if (!text.empty()) text += term.coefficient < 0 ? " - " : " + ";
    const double shown = text.empty() ? term.coefficient : std::abs(term.coefficient);
    if (shown != 1 || term.power == 0) text += number(shown) + (term.power > 0 ? " " : "");
    text += powers.at(term.power);
  }
  return text;
}

std::string characteristic_equation(const RootsResult& result) {
  std::vector<std::string> groups;
  const std::vector<CharacteristicTerm>& terms = result.characteristic;
  for (auto first = terms.begin(); first != terms.end();) {
    const auto last = std::find_if(first, terms.end(),
                                   [&](auto& term) { return term.delay_counts != first->delay_counts; });
    std::vector<std::string> lags;
    for (std::size_t lag = 0; lag < result.delays.size(); ++lag) {
      const int count = first->delay_counts[lag];
      const std::string& name = result.delays[lag].name;
      const bool compound = name.find_first_of("+-") != std::string::npos;
      if (count > 0)
        lags.push_back((count > 1 ? std::to_string(count) + "·" : "") + (compound ? "(" + name + ")" : name));
    }
    const std::string factor = polynomial({first, last});
    const std::string delay = lags.size() == 1 ? "·" + lags[0] : fmt::format("·({})", fmt::join(lags, " + "));
    groups.push_back(lags.empty() ? factor : fmt::format("({}) exp(-λ{})", factor, delay));
    first = last;
  }
  return fmt::format("Characteristic equation: {} = 0", fmt::join(groups, " + "));
}

void add_crossings(const std::vector<DelayCrossing>& crossings, const std::string& delay,
                   Document& document) {
  if (crossings.empty()) {
    document.emplace_back(Paragraph{"No root crosses the axis at any delay."});
    return;
  }
  document.emplace_back(Paragraph{
      fmt::format("As the delay {} grows, roots ±iω cross the axis where it is τⱼ = τ₀ + 2πj/ω:", delay)});
  Table table{{"ω", "ω²", "τ₀", "τ₁", "τ₂", "Re (dλ/dτ)⁻¹", "direction"}};
  for (const auto& [omega, first, transversality] : crossings) {
    const double spacing = 2 * std::numbers::pi / omega;
    table.rows.push_back({number(omega, 10), number(omega * omega), number(first, 10),
                          number(first + spacing, 10), number(first + 2 * spacing, 10),
                          number(transversality), transversality > 0 ? "to the right" : "to the left"});
  }
  document.emplace_back(std::move(table));
}

Findings findings_of(const RootsResult& result, Length length) {
  if (result.state.empty()) return {};
  Document answer = {Paragraph{fmt::format(
      "The equilibrium {} is {}.", state_in_words(result.states, result.state), stability(result.unstable))}};
  if (result.proved == true) answer.emplace_back(Paragraph{statement_of(result)});
  std::vector<Root> upper = result.roots;
  std::erase_if(upper, [](const Root& root) { return root.value.imag() < 0; });
  const Selection selection = select_items(upper.size(), length, {}, screenful);
  Table table{{"Re λ", "Im λ", "multiplicity"}};
  for (const std::size_t index : selection.shown) {
    const auto& [value, multiplicity] = upper[index];
    table.rows.push_back({number(value.real(), 10), (value.imag() > 0 ? "±" : "") + number(value.imag(), 10),
                          std::to_string(multiplicity)});
  }
  Document document = {Paragraph{fmt::format("{} with real part above {}{}",
                                             upper.empty()        ? "There is no root"
                                             : selection.is_cut() ? "Roots"
                                                                  : "All roots",
                                             number(result.right_of, 4), upper.empty() ? "." : ":")}};
  add_table(std::move(table), selection, "real roots and pairs", "", document);
  if (!result.characteristic.empty()) document.emplace_back(Paragraph{characteristic_equation(result)});
  if (result.crossings) add_crossings(*result.crossings, result.delays.at(0).name, document);
  add_proof(result, document);
  return {answer, document};
}

Findings findings_of(const EquilibriaResult& result, Length length) {
  if (result.box.empty()) return {};
  std::vector<std::string> sides;
  for (const Range& side : std::span(result.box).first(std::min(result.box.size(), most_state_columns))) {
    sides.push_back(fmt::format("{} ≤ {} ≤ {}", number(side.low), side.name, number(side.high)));
  }
  Table table;
  append_states(table.headers, result.states);
  table.headers.insert(table.headers.end(), {"stability", "unstable roots", "rightmost root"});
  const std::vector<Equilibrium>& all = result.equilibria;
  const Selection selection = select_items(
      all.size(), length, [&](std::size_t index) { return all[index].unstable == 0; }, screenful);
  for (const std::size_t index : selection.shown) {
    const auto& [state, unstable, rightmost] = all[index];
    std::vector<std::string>& row = table.rows.emplace_back();
    append_states(row, state);
    std::string root;
    if (rightmost) root = rightmost->imag() == 0 ? number(rightmost->real()) : number(*rightmost);
    row.insert(row.end(), {unstable == 0 ? "stable" : "unstable", std::to_string(unstable), root});
  }
  std::string answer =
      fmt::format("{} equilibri{} in the box {}{}.", all.size(), all.size() == 1 ? "um" : "a",
                  fmt::join(sides, ", "), sides.size() < result.box.size() ? ", ..." : "");
  const auto is_stable = [](const Equilibrium& equilibrium) { return equilibrium.unstable == 0; };
  const auto stable = std::count_if(all.begin(), all.end(), is_stable);
  if (stable == 1) {
    answer +=
        fmt::format(" The one at {} is stable.",
                    state_in_words(result.states, std::find_if(all.begin(), all.end(), is_stable)->state));
  } else if (!all.empty()) {
    answer += stable == 0 ? " None is stable." : fmt::format(" {} are stable.", stable);
  }
  Findings findings{{Paragraph{answer}}};
  add_table(std::move(table), selection, "equilibria", "are stable", findings.details);
  return findings;
}

Findings findings_of(const Diagram& diagram, Length length) {
  if (diagram.branches.empty() && diagram.regions.empty()) return {};
  return {diagram_answer(diagram, length), diagram_details(diagram, length)};
}

Findings findings_of(const Trajectory& trajectory, Length /*length*/) {
  if (trajectory.final_state.empty()) return {};
  const std::size_t width = trajectory.columns.size();
  Table table{{"state", "final", "minimum", "maximum"}};
  for (std::size_t i = 0; i < std::min(trajectory.states.size(), 2 * most_state_columns); ++i) {
    double low = trajectory.final_state[i];
    double high = low;
    for (std::size_t row = trajectory.times.size() * 3 / 4; row < trajectory.times.size(); ++row) {
      low = std::min(low, trajectory.values[row * width + i]);
      high = std::max(high, trajectory.values[row * width + i]);
    }
    for (const auto& [t, value] :
         i < trajectory.extremes.size() ? trajectory.extremes[i] : std::vector<PlanePoint>()) {
      if (t < 0.75 * trajectory.final_time) continue;
      low = std::min(low, value);
      high = std::max(high, value);
    }
    table.rows.push_back(
        {trajectory.states[i], number(trajectory.final_state[i], 9), number(low, 5), number(high, 5)});
  }
  const std::vector<std::string>& first = table.rows[0];
  return {{Paragraph{fmt::format("Simulated to t = {}. In the last quarter of the run, {} {}.",
                                 number(trajectory.final_time, 10), first[0],
                                 first[2] == first[3]
                                     ? "stays at " + first[2]
                                     : fmt::format("ranges from {} to {}", first[2], first[3]))}},
          {Paragraph{fmt::format("The run took {}. The extremes are those of its last quarter.",
                                 counted(trajectory.steps, "step"))},
           table}};
}

std::string behaviour(const SweepResult& result, const SweepPoint& point) {
  std::string words(title_of(point.behaviour));
  // The maxima are those of the first state that moves.
  const auto moving = std::mismatch(point.maxima.begin(), point.maxima.end(), point.minima.begin()).first;
  if (point.multiple > 0) {
    words = fmt::format("locked to {}", counted(point.multiple, "period"));
  } else if (point.behaviour == Behaviour::periodic && moving != point.maxima.end()) {
    words += fmt::format(", {} maxim{}", moving->size(), moving->size() == 1 ? "um" : "a");
    if (result.states.size() > 1) words += " of " + result.states[moving - point.maxima.begin()];
  }
  // Chaos may run one way for a stretch by chance.
  if (!point.running.empty() && point.settled && point.behaviour != Behaviour::chaotic) {
    words = fmt::format(
        "{} rotation of {}{}", title_of(point.behaviour),
        point.running.size() > 2 ? counted(point.running.size(), "phase") : in_a_series(point.running),
        manner_of_rotation(point.turns, point.multiple));
  }
  return point.is_unstable ? words + ", but unstable" : words;
}

/// How many of the values show each behaviour, and where they lie.
std::string behaviours_in_words(const SweepResult& result) {
  std::vector<Behaviour> order;
  std::map<Behaviour, std::vector<double>> values;
  for (const SweepPoint& point : result.points) {
    if (!values.contains(point.behaviour)) order.push_back(point.behaviour);
    values[point.behaviour].push_back(point.parameter);
  }
  std::vector<std::string> parts;
  for (const Behaviour behaviour : order) {
    const std::vector<double>& at = values[behaviour];
    parts.push_back(fmt::format(
        "{} at {} ({})", title_of(behaviour), at.size(),
        at.size() == 1 ? number(at[0], 5)
                       : fmt::format("between {} and {}", number(at.front(), 5), number(at.back(), 5))));
  }
  return fmt::format("Of {} of {}, the long-run motion is {}.", counted(result.points.size(), "value"),
                     result.varied.name, in_a_series(parts));
}

Findings findings_of(const SweepResult& result, Length length) {
  if (result.points.empty()) return {};
  Table table{{"from", "to", "behaviour", "largest exponent"}};
  double spacing = result.varied.high - result.varied.low;
  for (std::size_t k = 1; k < result.points.size(); ++k)
    spacing = std::min(spacing, result.points[k].parameter - result.points[k - 1].parameter);
  // A row must not reach over values that have no result.
  const auto ends_row = [&](const SweepPoint& a, const SweepPoint& b) {
    return behaviour(result, a) != behaviour(result, b) || b.parameter - a.parameter > 1.5 * spacing;
  };
  for (auto first = result.points.begin(); first != result.points.end();) {
    const auto last =
        std::min(std::adjacent_find(first, result.points.end(), ends_row), result.points.end() - 1) + 1;
    const double exponent =
        std::max_element(first, last, [](auto& a, auto& b) { return a.lyapunov < b.lyapunov; })->lyapunov;
    table.rows.push_back({number(first->parameter, 5), number((last - 1)->parameter, 5),
                          behaviour(result, *first), number(exponent, 3)});
    first = last;
  }
  Findings findings{{Paragraph{behaviours_in_words(result)}},
                    {Paragraph{"Long-run behaviour, and the largest Lyapunov exponent:"}}};
  if (result.forcing) findings.answer.emplace_back(Paragraph{describe(*result.forcing)});
  const Selection selection = select_items(table.rows.size(), length, {}, screenful);
  table.rows.resize(selection.shown.size());
  add_table(std::move(table), selection, "stretches", "", findings.details);
  return findings;
}

/// What is only the rounding of a located point shows as none.
std::string gap_in_percent(double gap) {
  return number(gap < accuracy::located ? 0 : 100 * gap, gap < 1 ? 2 : 5) + "%";
}

/// Every claim is an answer that was asked for, so none is left out.
Findings findings_of(const Validation& validation, Length /*length*/) {
  std::array<int, 3> total{};
  Document document;
  for (const Paper& paper : validation.papers) {
    document.emplace_back(Heading{paper.citation});
    std::array<int, 3> tally{};
    Table table{{"source", "quantity", "printed", "computed", "gap", "verdict"}};
    const bool has_proofs = !paper.claims.empty() && paper.claims[0].proved.has_value();
    if (has_proofs) table.headers.emplace_back("proof");
    std::vector<std::string> explanations;
    for (const Claim& claim : paper.claims) {
      if (claim.verdict) ++tally.at(static_cast<std::size_t>(*claim.verdict));
      std::string verdict(claim.verdict ? key_of(*claim.verdict) : "not printed");
      if (!claim.explanation.empty()) {
        const auto known = std::find(explanations.begin(), explanations.end(), claim.explanation);
        verdict += fmt::format(" ({})", known - explanations.begin() + 1);
        if (known == explanations.end()) explanations.push_back(claim.explanation);
      }
      table.rows.push_back({claim.source, claim.quantity, claim.printed, claim.computed,
                            claim.gap ? gap_in_percent(*claim.gap) : "",
                            verdict + (claim.holds ? "" : ", NOT AS RECORDED")});
      if (has_proofs) table.rows.back().emplace_back(claim.proved == true ? "proved" : "none");
    }
    document.emplace_back(Paragraph{fmt::format("Model {}. Agrees: {}. Close: {}. Differs: {}.", paper.model,
                                                tally[0], tally[1], tally[2])});
    std::transform(tally.begin(), tally.end(), total.begin(), total.begin(), std::plus());
    document.emplace_back(std::move(table));
    for (std::size_t k = 0; k < explanations.size(); ++k)
      document.emplace_back(Paragraph{fmt::format("({}) {}", k + 1, explanations[k])});
  }
  return {{Paragraph{fmt::format("Printed values that agree with the model: {}. Close: {}. Different: {}.{}",
                                 total[0], total[1], total[2],
                                 validation.holds() ? "" : " Some verdicts are NOT AS RECORDED.")}},
          document};
}

}  // namespace

std::string state_in_words(const std::vector<std::string>& names, const std::vector<double>& values) {
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < std::min(values.size(), most_state_columns); ++i)
    parts.push_back(names[i] + " = " + number(values[i], 10));
  return fmt::format("{}{}", fmt::join(parts, ", "), values.size() > parts.size() ? ", ..." : "");
}

void append_states(std::vector<std::string>& cells, const std::vector<std::string>& names) {
  const std::size_t shown = names.size() <= most_state_columns ? names.size() : 3;
  cells.insert(cells.end(), names.begin(), names.begin() + static_cast<std::ptrdiff_t>(shown));
}

void append_states(std::vector<std::string>& cells, const std::vector<double>& values) {
  std::vector<std::string> texts;
  for (const double value : values) texts.push_back(number(value));
  append_states(cells, texts);
}

void add_table(Table table, const Selection& selection, std::string_view items, std::string_view quality,
               Document& document) {
  document.emplace_back(std::move(table));
  if (selection.is_cut()) document.emplace_back(Paragraph{selection.remark(items, quality)});
}

Findings describe(const Result& result, Length length) {
  Findings findings = std::visit([&](const auto& value) { return findings_of(value, length); }, result);
  std::erase_if(findings.details, [](const auto& block) {
    return std::holds_alternative<Table>(block) && std::get<Table>(block).rows.empty();
  });
  if (!summary_of(result).complete)
    findings.answer.emplace(findings.answer.begin(),
                            Paragraph{"This result is INCOMPLETE; the warnings say why."});
  return findings;
}

}  // namespace hopfline::detail
