#include "hopfline/report/words/vocabulary.hpp"

#include <array>
#include <cmath>
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hopfline/runtime/accuracy.hpp"
#include "hopfline/text/names.hpp"

namespace hopfline::detail {
namespace {

struct TypeWords {
  std::string_view key;
  std::string_view title;
  std::string_view label;
};

TypeWords words_of(SpecialType type) {
  // clang-format off
  switch (type) {
    case SpecialType::hopf: return {"hopf", "Hopf", "H"};
    case SpecialType::fold: return {"fold", "fold", "F"};
    case SpecialType::branch_point: return {"branch_point", "branch point", "BP"};
    case SpecialType::generalized_hopf: return {"generalized_hopf", "generalized Hopf", "GH"};
    case SpecialType::hopf_hopf: return {"hopf_hopf", "Hopf-Hopf", "HH"};
    case SpecialType::zero_hopf: return {"zero_hopf", "zero-Hopf", "ZH"};
    case SpecialType::bogdanov_takens: return {"bogdanov_takens", "Bogdanov-Takens", "BT"};
    case SpecialType::cusp: return {"cusp", "cusp", "CP"};
    case SpecialType::degenerate_branch_point: return {"degenerate_branch_point", "degenerate branch point", "DB"};
    case SpecialType::orbit_fold: return {"orbit_fold", "fold of orbits", "OF"};
    case SpecialType::orbit_branch_point: return {"orbit_branch_point", "branch point of orbits", "OB"};
    case SpecialType::period_doubling: return {"period_doubling", "period doubling", "PD"};
    case SpecialType::torus: return {"torus", "torus", "TR"};
    case SpecialType::orbit_cusp: return {"orbit_cusp", "cusp of orbits", "OC"};
    case SpecialType::resonance: return {"resonance", "resonance", "R"};
    case SpecialType::fold_flip: return {"fold_flip", "fold-flip", "FF"};
    case SpecialType::double_crossing: return {"double_crossing", "double crossing", "DC"};
    case SpecialType::mark: break;
  }
  // clang-format on
  return {"mark", "mark", "M"};
}

template <class Enum, class... Words>
std::string_view pick(Enum value, Words... words) {
  return std::array{std::string_view(words)...}.at(static_cast<std::size_t>(value));
}

}  // namespace

std::string_view key_of(BranchKind kind) {
  return pick(kind, "equilibria", "hopf", "fold", "branch_point", "orbits", "orbit_fold",
              "orbit_branch_point", "period_doubling", "torus", "homoclinic");
}

std::string_view title_of(BranchKind kind) {
  return pick(kind, "equilibria", "Hopf curve", "fold curve", "branch-point curve", "orbits",
              "fold of orbits", "branch point of orbits", "period doubling", "torus", "homoclinic");
}

std::string_view key_of(End end) {
  return pick(end, "range", "box", "closed", "zero_delay", "unbounded", "hopf", "bogdanov_takens",
              "period_doubling", "period_diverges", "step_limit", "failed", "interrupted", "continuum",
              "canard", "unstable", "generalized_hopf", "hopf_hopf", "zero_hopf", "resonance", "merges");
}

std::string_view key_of(AttractorKind kind) { return pick(kind, "equilibrium", "orbit", "irregular"); }

std::string_view key_of(Evidence evidence) { return pick(evidence, "solved", "simulated", "too_slow"); }

std::string_view key_of(Behaviour behaviour) {
  return pick(behaviour, "steady", "periodic", "quasi_periodic", "chaotic", "not_settled");
}

std::string_view title_of(Behaviour behaviour) {
  return pick(behaviour, "steady", "periodic", "quasi-periodic", "chaotic", "not settled");
}

std::string_view key_of(Criticality criticality) {
  return pick(criticality, "supercritical", "subcritical", "degenerate");
}

std::string_view key_of(Agreement agreement) { return pick(agreement, "agrees", "close", "differs"); }

std::string_view key_of(SpecialType type) { return words_of(type).key; }

std::string_view title_of(SpecialType type) { return words_of(type).title; }

std::vector<std::string> labels_of(const Diagram& diagram) {
  std::map<SpecialType, int> counts;
  std::vector<std::string> labels;
  for (const SpecialPoint& special : diagram.special) {
    labels.push_back(fmt::format("{}{}", words_of(special.type).label, ++counts[special.type]));
  }
  return labels;
}

std::string number(double value, int digits) {
  // Neither zero nor NaN shows its sign.
  return fmt::format("{:.{}g}", value == 0 || std::isnan(value) ? std::abs(value) : value, digits);
}

std::string number(std::complex<double> value, int digits) {
  return fmt::format("{} {} {}i", number(value.real(), digits), value.imag() < 0 ? '-' : '+',
                     number(std::abs(value.imag()), digits));
}

std::string percentage(double share) { return number(100 * share, share < 0.99 ? 2 : 3) + "%"; }

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string manner_of_rotation(const std::vector<int>& turns, int multiple) {
  if (turns.empty()) return "";
  const bool is_backwards = std::all_of(turns.begin(), turns.end(), [](int count) { return count < 0; });
  std::string words = is_backwards ? " backwards" : "";
  if (multiple > 0 && std::count(turns.begin(), turns.end(), turns[0]) == std::ssize(turns))
    words += " by " + counted(std::abs(turns[0]), "turn");
  return multiple > 0 ? words + " in " + counted(multiple, "period") : words;
}

std::string in_a_series(const std::vector<std::string>& items) {
  if (items.size() == 1) return items[0];
  return fmt::format("{} and {}", fmt::join(items.begin(), items.end() - 1, ", "), items.back());
}

Typeset typeset(std::string_view name) {
  std::size_t split = name.find('_');
  const bool underscored = split != std::string_view::npos && split > 0 && split + 1 < name.size();
  if (!underscored) split = name.find_last_not_of("0123456789") + 1;
  if (split == 0 || name.find(' ') != std::string_view::npos) return {std::string(name), ""};
  const std::string_view base = name.substr(0, split);
  const std::string greek = greek_letter(base);
  return {greek.empty() ? std::string(base) : greek,
          std::string(name.substr(underscored ? split + 1 : split))};
}

std::string describe(const Convention& convention) {
  return fmt::format("{}, {}", convention.first_component_one ? "q₁ = 1" : "‖q‖ = 1",
                     convention.time_in_delays ? "time rescaled by the longest delay" : "time not rescaled");
}

std::string describe(const ForcingPeriod& forcing) {
  const std::string value = number(forcing.value, 10);
  const bool is_plain = forcing.formula.empty() || forcing.formula == value;
  return fmt::format("The forcing has the period {}.",
                     is_plain ? value : fmt::format("{}, which is {} at the start", forcing.formula, value));
}

Criticality criticality_between(const Point& a, const Point& b) {
  const double l1 = a.l1.value_or(0) + b.l1.value_or(0);
  return l1 < 0 ? Criticality::supercritical : l1 > 0 ? Criticality::subcritical : Criticality::degenerate;
}

std::string hopf_sentence(const SpecialPoint& hopf, const std::string& parameter) {
  if (hopf.multiplicity > 1)
    return fmt::format("degenerate; the root has multiplicity {} and gets no coefficients.",
                       hopf.multiplicity);
  const Criticality criticality = hopf.criticality.value_or(Criticality::degenerate);
  if (criticality == Criticality::degenerate && !hopf.hopf)
    return "degenerate; a root at 0 or 2iω leaves the coefficients undefined.";
  if (criticality == Criticality::degenerate)
    return "degenerate; l₁ vanishes, so cubic terms do not decide the orbits.";
  if (!hopf.hopf) return fmt::format("{}.", key_of(criticality));
  std::string_view stability = criticality == Criticality::supercritical ? "stable" : "unstable";
  if (criticality == Criticality::supercritical && hopf.point.unstable > 0)
    stability = "unstable through other roots";
  const HopfCoefficients& c = *hopf.hopf;
  std::string_view trend = c.period_slope > 0 ? "grows with their size" : "falls with their size";
  if (std::abs(c.period_slope) <= accuracy::located * std::abs(c.l1)) trend = "is constant to this order";
  return fmt::format("{}; the orbits lie at {} {}, are {}, and their period{} {}.", key_of(criticality),
                     c.mu2 > 0 ? "larger" : "smaller", parameter, stability,
                     c.period_slope == c.t2 ? "" : ", in the model's own time,", trend);
}

}  // namespace hopfline::detail
