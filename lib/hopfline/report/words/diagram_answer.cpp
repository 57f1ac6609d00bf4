// What a diagram says, in a few sentences.
#include <algorithm>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hopfline/chart/edges.hpp"
#include "hopfline/report/words/document.hpp"
#include "hopfline/report/words/outcomes.hpp"
#include "hopfline/report/words/proof_words.hpp"
#include "hopfline/report/words/vocabulary.hpp"

namespace hopfline::detail {
namespace {

using Phrases = std::vector<std::string>;

/// "a, b and c", or "a, b and 7 more".
std::string first_few(Phrases items, std::size_t most) {
  if (items.size() > most + 1) {
    items[most] = fmt::format("{} more", items.size() - most);
    items.resize(most + 1);
  }
  return in_a_series(items);
}

std::string place_in(const Region& region) {
  return fmt::format("({}, {})", number(region.inside[0], 4), number(region.inside[1], 4));
}

/// What happens across a curve, between two of its points.
std::string crossing_between(BranchKind kind, const Point& a, const Point& b) {
  if (kind == BranchKind::hopf) return fmt::format("{} Hopf", key_of(criticality_between(a, b)));
  if (kind == BranchKind::fold || kind == BranchKind::orbit_fold) return "fold";
  if (kind == BranchKind::period_doubling) return "period-doubling";
  return kind == BranchKind::branch_point || kind == BranchKind::orbit_branch_point
             ? "branch-point"
             : std::string(title_of(kind));
}

/// Empty if there are no such branches.
std::string stable_intervals(const Diagram& diagram, bool of_orbits) {
  const auto is_meant = [&](const Branch& branch) {
    return (branch.kind == BranchKind::orbits) == of_orbits;
  };
  const auto branches = std::count_if(diagram.branches.begin(), diagram.branches.end(), is_meant);
  if (branches == 0) return "";
  Phrases parts;
  for (const auto& [branch, low, high] : diagram.stable) {
    if (!is_meant(diagram.branches[branch])) continue;
    parts.push_back(fmt::format("[{}, {}]{}", number(low, 10), number(high, 10),
                                branches > 1 ? fmt::format(" (branch {})", branch) : ""));
  }
  if (parts.empty())
    return of_orbits ? "None of the orbits followed is stable." : "Equilibria are nowhere stable.";
  return fmt::format("{} are stable for {} in {}.", of_orbits ? "Orbits" : "Equilibria",
                     diagram.varied[0].name, fmt::join(parts, ", "));
}

class AnswerWriter {
 public:
  AnswerWriter(const Diagram& diagram, Length length)
      : diagram_(diagram), length_(length), labels_(labels_of(diagram)) {}

  Document write() {
    if (diagram_.command == "atlas") {
      diagram_.varied.size() == 2 ? add_outcomes_in_plane() : add_outcomes_on_line();
    } else if (diagram_.varied.size() == 2) {
      add_stable_regions();
    } else {
      add_stable_intervals(diagram_, document_);
    }
    add_changes();
    add_hopf_sentences(diagram_, length_, true, document_);
    if (diagram_.command != "atlas" && !diagram_.forcing && has_other_families())
      add("This is only the family of equilibria to which the start values lead. `atlas` finds the others.");
    if (diagram_.command == "orbits" && !diagram_.forcing)
      add("There may be other cycles, which no Hopf point of this branch leads to. `atlas` searches for "
          "them.");
    if (diagram_.forcing) add(describe(*diagram_.forcing));
    if (diagram_.proved == true) add(statement_of(diagram_));
    return std::move(document_);
  }

 private:
  void add(std::string text) { document_.emplace_back(Paragraph{std::move(text)}); }

  void add_outcomes_in_plane() {
    if (diagram_.regions.empty()) return;
    add("What the model does in the long run:");
    const std::vector<Range>& varied = diagram_.varied;
    Table table{{"outcome", "share of the window",
                 fmt::format("for example at ({}, {})", varied[0].name, varied[1].name)}};
    for (const auto& [words, area, regions] : outcomes_of(diagram_))
      table.rows.push_back({words, percentage(area), place_in(*regions[0])});
    document_.emplace_back(std::move(table));
  }

  /// To three digits of the range, which is about how well simulations place an edge.
  [[nodiscard]] std::string roughly(double value) const {
    const double width = diagram_.varied[0].high - diagram_.varied[0].low;
    const double spare = std::floor(std::log10(std::abs(value))) - std::floor(std::log10(width));
    return number(value, static_cast<int>(std::clamp(3 + spare, 3.0, 10.0)));
  }

  void add_outcomes_on_line() {
    if (diagram_.regions.empty()) return;
    add("What the model does in the long run:");
    Table table{{"outcome", "from " + diagram_.varied[0].name, "to"}};
    for (const Region& region : diagram_.regions) {
      const std::string words = outcome_of(diagram_, region);
      if (table.rows.empty()) table.rows.push_back({words, number(region.interval[0]), ""});
      if (table.rows.back()[0] != words) {
        if (differ_only_by_simulation((&region)[-1], region))
          table.rows.back()[2] = "about " + roughly(region.interval[0]);
        table.rows.push_back({words, table.rows.back()[2], ""});
      }
      table.rows.back()[2] = number(region.interval[1]);
    }
    document_.emplace_back(std::move(table));
  }

  void add_stable_regions() {
    if (diagram_.regions.empty()) return;
    std::vector<const Region*> stable;
    double area = 0;
    for (const Region& region : diagram_.regions) {
      if (!region.is_stable()) continue;
      stable.push_back(&region);
      area += region.area;
    }
    const std::string_view subject = diagram_.forcing ? "Periodic responses" : "Equilibria";
    const std::string crossings = crossings_of_the_boundary();
    if (stable.empty())
      return add(fmt::format("{} of this family are stable in no region of the window{}.", subject,
                             crossings.empty() ? "" : " that is wide enough to outline"));
    std::stable_sort(stable.begin(), stable.end(), [](auto* a, auto* b) { return a->area > b->area; });
    Phrases places;
    for (const Region* region : stable) places.push_back(place_in(*region));
    add(fmt::format("{} are stable on {} of the window, around ({}, {}) = {}.{}", subject, percentage(area),
                    diagram_.varied[0].name, diagram_.varied[1].name, first_few(places, 3),
                    crossings.empty() ? "" : fmt::format(" Stability ends in {} bifurcations.", crossings)));
  }

  [[nodiscard]] std::string crossings_of_the_boundary() const {
    std::set<std::string> kinds;
    for (const Branch& branch : diagram_.branches) {
      for (std::size_t k = 1; k < branch.points.size(); ++k) {
        const Point& before = branch.points[k - 1];
        if (touches_stability(before) && touches_stability(branch.points[k]))
          kinds.insert(crossing_between(branch.kind, before, branch.points[k]));
      }
    }
    return kinds.empty() ? "" : in_a_series({kinds.begin(), kinds.end()});
  }

  /// Names the special points at which a stable interval ends.
  void add_changes() {
    if (diagram_.varied.size() == 2) return;
    Phrases points;
    for (std::size_t k = 0; k < labels_.size(); ++k) {
      const SpecialPoint& special = diagram_.special[k];
      if (special.type == SpecialType::mark || !touches_stability(special.point)) continue;
      points.push_back(fmt::format("{} ({}, {} = {})", labels_[k], title_of(special.type),
                                   diagram_.varied[0].name, number(special.point.parameters[0])));
    }
    if (!points.empty()) add(fmt::format("Stability changes at {}.", first_few(points, long_list / 2)));
  }

  /// Whether the diagram hints at equilibria that it does not follow.
  [[nodiscard]] bool has_other_families() const {
    const auto is_branching = [](const auto& item) {
      return item.kind == BranchKind::branch_point || item.kind == BranchKind::fold;
    };
    const auto is_empty = [](const Region& region) { return region.unstable.empty(); };
    const auto is_stable = [](const Region& region) { return region.is_stable(); };
    const std::vector<Region>& regions = diagram_.regions;
    if (diagram_.varied.size() == 2) {
      return std::any_of(diagram_.branches.begin(), diagram_.branches.end(), is_branching) ||
             std::any_of(regions.begin(), regions.end(), is_empty) ||
             std::none_of(regions.begin(), regions.end(), is_stable);
    }
    return diagram_.stable.empty() ||
           std::any_of(diagram_.special.begin(), diagram_.special.end(), [](const SpecialPoint& special) {
             return special.type == SpecialType::branch_point || special.type == SpecialType::fold;
           });
  }

  const Diagram& diagram_;
  Length length_;
  std::vector<std::string> labels_;
  Document document_;
};

}  // namespace

void add_stable_intervals(const Diagram& diagram, Document& document) {
  for (const bool of_orbits : {false, true}) {
    if (std::string sentence = stable_intervals(diagram, of_orbits); !sentence.empty())
      document.emplace_back(Paragraph{std::move(sentence)});
  }
}

void add_hopf_sentences(const Diagram& diagram, Length length, bool on_boundary, Document& document) {
  const std::vector<std::string> labels = labels_of(diagram);
  std::vector<std::pair<std::string, Phrases>> sentences;  // Each with the points of which it holds.
  for (const std::size_t index : select_special_points(diagram, length).shown) {
    const SpecialPoint& special = diagram.special[index];
    if (special.type != SpecialType::hopf || touches_stability(special.point) != on_boundary) continue;
    const std::string sentence = hopf_sentence(special, diagram.varied[0].name);
    const auto same = std::find_if(sentences.begin(), sentences.end(),
                                   [&](auto& known) { return known.first == sentence; });
    (same == sentences.end() ? sentences.emplace_back(sentence, Phrases{}) : *same)
        .second.push_back(labels[index]);
  }
  for (const auto& [sentence, points] : sentences)
    document.emplace_back(Paragraph{fmt::format("{}: {}", fmt::join(points, ", "), sentence)});
}

Document diagram_answer(const Diagram& diagram, Length length) {
  return AnswerWriter(diagram, length).write();
}

}  // namespace hopfline::detail
