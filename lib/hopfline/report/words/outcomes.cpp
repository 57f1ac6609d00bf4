#include "hopfline/report/words/outcomes.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/report/words/vocabulary.hpp"

namespace hopfline::detail {
namespace {

using Names = std::vector<std::string>;

constexpr std::size_t most_named = 3;

/// "of x and y alone" or "without z", whichever is shorter, for an attractor on which some are absent.
std::string company(const Diagram& atlas, const Attractor& attractor, bool is_alone) {
  Names absent = atlas.states;
  std::erase_if(absent, [&](const std::string& name) {
    return std::count(attractor.present.begin(), attractor.present.end(), name) > 0;
  });
  if (attractor.present.size() <= most_named)
    return fmt::format("{}{} alone", is_alone ? "" : "of ", in_a_series(attractor.present));
  return fmt::format(
      "{}without {}", is_alone ? "coexistence " : "",
      absent.size() <= most_named ? in_a_series(absent) : fmt::format("{} species", absent.size()));
}

/// The same for a rotation and its mirror image, if the region has both.
std::array<std::string, 2> words_for_rotation(const Region& region, const Attractor& rotation) {
  Attractor mirror = rotation;
  for (int& count : mirror.turns) count = -count;
  const bool is_paired = std::count(region.attractors.begin(), region.attractors.end(), mirror) > 0;
  const std::string rest =
      (rotation.running.size() > most_named ? "phases" : in_a_series(rotation.running)) +
      manner_of_rotation(is_paired ? std::max(rotation.turns, mirror.turns) : rotation.turns,
                         rotation.multiple);
  return {"rotation of " + rest, (is_paired ? "opposite rotations of " : "rotations of ") + rest};
}

/// The words for one attractor, and for several alike.
std::array<std::string, 2> words_for(const Diagram& atlas, const Attractor& attractor) {
  if (attractor.evidence == Evidence::too_slow)
    return {"bursts too slow to follow", "kinds of burst too slow to follow"};
  const bool lacks_some = are_populations(atlas) && attractor.present.size() < atlas.states.size();
  if (attractor.kind != AttractorKind::equilibrium) {
    std::string name = attractor.kind == AttractorKind::orbit ? "oscillation" : "irregular motion";
    if (attractor.multiple > 0)
      name = attractor.multiple == 1 ? "periodic response"
                                     : fmt::format("period-{} response", attractor.multiple);
    const std::string rest =
        lacks_some && !attractor.present.empty() ? " " + company(atlas, attractor, false) : "";
    return {name + rest, name + "s" + rest};
  }
  if (attractor.present.empty())
    return {are_populations(atlas) ? "extinction" : "rest at zero", "states of rest at zero"};
  if (lacks_some)
    return {company(atlas, attractor, true), "steady states " + company(atlas, attractor, false)};
  if (are_populations(atlas) && atlas.states.size() > 1) return {"coexistence", "states of coexistence"};
  return {"steady state", "steady states"};
}

}  // namespace

bool are_populations(const Diagram& atlas) {
  return std::all_of(atlas.box.begin(), atlas.box.end(), [](const Range& range) { return range.low == 0; });
}

std::string outcome_of(const Diagram& atlas, const Region& region) {
  if (region.attractors.empty()) return "no attractor";
  std::vector<std::array<std::string, 2>> words;
  words.reserve(region.attractors.size());
  for (const Attractor& attractor : region.attractors)
    words.push_back(attractor.running.empty() ? words_for(atlas, attractor)
                                              : words_for_rotation(region, attractor));
  Names parts;
  for (auto word = words.begin(); word != words.end(); ++word) {
    if (std::find(words.begin(), word, *word) != word) continue;
    const auto count = static_cast<std::size_t>(std::count(word, words.end(), *word));
    parts.push_back(count == 1 ? (*word)[0]
                               : fmt::format("{} {}", count == 2 ? "two" : "several", (*word)[1]));
  }
  return fmt::format("{}", fmt::join(parts, " or "));
}

std::vector<Outcome> outcomes_of(const Diagram& atlas) {
  std::vector<Outcome> outcomes;
  for (const Region& region : atlas.regions) {
    const std::string words = outcome_of(atlas, region);
    const auto known = std::find_if(outcomes.begin(), outcomes.end(),
                                    [&](const Outcome& other) { return other.words == words; });
    Outcome& outcome = known == outcomes.end() ? outcomes.emplace_back(Outcome{words}) : *known;
    outcome.area += region.area;
    outcome.regions.push_back(&region);
  }
  for (Outcome& outcome : outcomes)
    std::stable_sort(outcome.regions.begin(), outcome.regions.end(),
                     [](auto* a, auto* b) { return a->area > b->area; });
  std::stable_sort(outcomes.begin(), outcomes.end(),
                   [](const Outcome& a, const Outcome& b) { return a.area > b.area; });
  return outcomes;
}

}  // namespace hopfline::detail
