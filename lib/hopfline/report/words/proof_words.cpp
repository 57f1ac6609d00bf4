#include "hopfline/report/words/proof_words.hpp"

#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hopfline/report/words/vocabulary.hpp"
#include "hopfline/text/numbers.hpp"

namespace hopfline::detail {
namespace {

constexpr std::string_view proof_opening =
    "A computer-assisted proof in ball arithmetic, by Hopfline, shows that";

double value_in(const Enclosure& enclosure) {
  const double low = read_double(enclosure.low).value_or(0);
  return low <= 0 && read_double(enclosure.high) >= 0 ? 0 : low;
}

std::string crossings_in_words(const Diagram& diagram) {
  constexpr std::size_t most_named = 8;
  std::map<std::string, std::vector<std::string>> places;
  for (const SpecialPoint& special : diagram.special) {
    if (special.type == SpecialType::mark || !special.proof) continue;
    const std::string kind = special.criticality ? fmt::format("{} Hopf point", key_of(*special.criticality))
                             : special.type == SpecialType::fold         ? "fold"
                             : special.classification == "transcritical" ? "transcritical point"
                                                                         : "branch point";
    places[kind].push_back(number(value_in(special.proof->parameters[0]), 10));
  }
  std::vector<std::string> groups;
  for (const auto& [kind, values] : places) {
    groups.push_back(values.size() == 1 ? "a " + kind : counted(values.size(), kind));
    if (values.size() <= most_named)
      groups.back() += fmt::format(" ({} ≈ {})", diagram.varied[0].name, fmt::join(values, ", "));
  }
  return groups.empty() ? "" : " except at " + in_a_series(groups);
}

}  // namespace

std::string statement_of(const RootsResult& result) {
  if (result.proved != true || !result.proof) return "";
  std::vector<double> state;
  for (const Enclosure& enclosure : result.proof->state) state.push_back(value_in(enclosure));
  return fmt::format(
      "{} the model has an isolated equilibrium at {}, to the digits shown, and that it is {}.",
      proof_opening, state_in_words(result.states, state),
      result.unstable == 0
          ? "locally asymptotically stable"
          : fmt::format("unstable, with exactly {} right of the imaginary axis and none on it",
                        counted(result.unstable, "characteristic root")));
}

std::string statement_of(const Diagram& diagram) {
  if (diagram.proved != true) return "";
  const Range& range = diagram.varied[0];
  const bool are_several = diagram.branches.size() > 1;
  const bool is_boxed = std::any_of(
      diagram.branches.begin(), diagram.branches.end(),
      [](const Branch& branch) { return branch.ends[0] == End::box || branch.ends[1] == End::box; });
  const auto end_at = [&](double value) {
    return value == range.low || value == range.high ? fmt::format("{}", value) : "≈ " + number(value, 10);
  };
  std::vector<std::string> intervals;
  for (const auto& [branch, low, high] : diagram.stable) {
    intervals.push_back(fmt::format("from {} to {}{}", end_at(low), end_at(high),
                                    are_several ? fmt::format(" on branch {}", branch) : ""));
  }
  return fmt::format(
      "{}, for {} ≤ {} ≤ {}{}, {} no characteristic root on the imaginary axis{}, and that {}.",
      proof_opening, range.low, range.name, range.high, is_boxed ? " and within the box" : "",
      are_several ? "these branches of equilibria have" : "this branch of equilibria has",
      crossings_in_words(diagram),
      intervals.empty() ? "the equilibria are otherwise unstable"
                        : fmt::format("the locally asymptotically stable equilibria form {}, over {} {}",
                                      intervals.size() == 1 ? "one arc" : counted(intervals.size(), "arc"),
                                      range.name, in_a_series(intervals)));
}

void add_proof(const RootsResult& result, Document& document) {
  if (!result.proof) return;
  document.emplace_back(
      Paragraph{result.proof->unique_within
                    ? fmt::format("Proved enclosure, with no other equilibrium within {:g} of it:",
                                  *result.proof->unique_within)
                    : "Proved enclosure:"});
  Table table{{"state", "low", "high"}};
  for (std::size_t i = 0; i < result.states.size(); ++i)
    table.rows.push_back({result.states[i], result.proof->state[i].low, result.proof->state[i].high});
  document.emplace_back(std::move(table));
}

void add_proof(const Diagram& diagram, const std::vector<std::size_t>& shown, Document& document) {
  const std::vector<std::string> labels = labels_of(diagram);
  Table table{{"point", "quantity", "low", "high"}};
  for (const std::size_t k : shown) {
    const std::optional<Proof>& proof = diagram.special[k].proof;
    if (!proof) continue;
    const auto add = [&](const std::string& name, const Enclosure& enclosure) {
      table.rows.push_back({labels[k], name, enclosure.low, enclosure.high});
    };
    add(diagram.varied[0].name, proof->parameters[0]);
    if (!proof->hopf) continue;
    add("ω", proof->hopf->omega);
    add("l₁", proof->hopf->l1);
    add("μ₂", proof->hopf->mu2);
    add("β₂", proof->hopf->beta2);
    add("T₂", proof->hopf->t2);
  }
  if (!table.rows.empty()) document.emplace_back(Paragraph{"Proved enclosures:"});
  document.emplace_back(std::move(table));
}

}  // namespace hopfline::detail
