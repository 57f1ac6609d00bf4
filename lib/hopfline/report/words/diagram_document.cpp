#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hopfline/chart/edges.hpp"
#include "hopfline/report/words/document.hpp"
#include "hopfline/report/words/outcomes.hpp"
#include "hopfline/report/words/proof_words.hpp"
#include "hopfline/report/words/vocabulary.hpp"

namespace hopfline::detail {
namespace {

using Cells = std::vector<std::string>;

constexpr std::size_t most_points_shown = 300;

class DiagramWriter {
 public:
  explicit DiagramWriter(const Diagram& diagram) : diagram_(diagram), labels_(labels_of(diagram)) {
    labels_.resize(std::min(labels_.size(), most_points_shown));
  }

  Document write() {
    if (diagram_.branches.empty() && diagram_.regions.empty()) return {};
    const bool is_atlas = diagram_.command == "atlas";
    if (diagram_.forcing) add(describe(*diagram_.forcing));
    if (is_atlas) add_outcomes();
    add_branches();
    add_steady_points();
    add_hopf_points();
    add_coefficients();
    add_orbits();
    if (diagram_.special.empty()) add("There is no special point.");
    if (diagram_.special.size() > labels_.size())
      add(fmt::format("These are the first {} of {} special points; --json and --out give all.",
                      labels_.size(), diagram_.special.size()));
    if (diagram_.varied.size() == 1) {
      add_stable_intervals();
    } else if (!is_atlas) {
      add_regions();
    }
    add_proof(diagram_, labels_, document_);
    return std::move(document_);
  }

 private:
  void add(std::string text) { document_.emplace_back(Paragraph{std::move(text)}); }

  [[nodiscard]] Cells with_parameters(Cells cells) const {
    for (const Range& range : diagram_.varied) cells.push_back(range.name);
    return cells;
  }

  [[nodiscard]] Cells leading_cells(std::size_t index) const {
    const SpecialPoint& special = diagram_.special[index];
    Cells cells = {labels_[index],
                   (special.classification.empty() ? "" : special.classification + " ") +
                       std::string(title_of(special.type)),
                   std::to_string(special.branch)};
    for (const double value : special.point.parameters) cells.push_back(number(value, 10));
    return cells;
  }

  static std::string position(const Point& point) {
    if (point.parameters.size() == 1) return number(point.parameters[0]);
    return fmt::format("({}, {})", number(point.parameters[0], 5), number(point.parameters[1], 5));
  }

  void add_outcomes() {
    if (diagram_.regions.empty()) return;
    const std::vector<Range>& varied = diagram_.varied;
    add("What the model does in the long run:");
    if (varied.size() == 2) {
      Table table{{"outcome", "share of the window", "for example at " + varied[0].name, varied[1].name}};
      for (const auto& [words, area, regions] : outcomes_of(diagram_))
        table.rows.push_back(
            {words, percentage(area), number(regions[0]->inside[0], 4), number(regions[0]->inside[1], 4)});
      document_.emplace_back(std::move(table));
      return;
    }
    Table table{{"outcome", "from " + varied[0].name, "to"}};
    for (const Region& region : diagram_.regions) {
      const std::string words = outcome_of(diagram_, region);
      if (table.rows.empty()) table.rows.push_back({words, number(region.interval[0]), ""});
      if (table.rows.back()[0] != words) {
        if (differ_only_by_simulation((&region)[-1], region))
          table.rows.back()[2] = "about " + number(region.interval[0], 3);
        table.rows.push_back({words, table.rows.back()[2], ""});
      }
      table.rows.back()[2] = number(region.interval[1]);
    }
    document_.emplace_back(std::move(table));
  }

  static std::string kind_in_words(const Branch& branch) {
    const std::optional<Orbit>& orbit = branch.points[0].orbit;
    const int multiple = orbit ? orbit->multiple : 0;
    if (branch.kind == BranchKind::orbits && multiple == 1) return "periodic response";
    return fmt::format("{}{}", title_of(branch.kind),
                       multiple > 1 ? fmt::format(", period ×{}", multiple) : "");
  }

  static std::string percentage(double share) { return number(100 * share, share < 0.995 ? 2 : 3) + "%"; }

  void add_branches() {
    const std::vector<Range>& varied = diagram_.varied;
    if (diagram_.branches.empty()) add("There is no curve in the window.");
    const std::string names =
        varied.size() == 1 ? varied[0].name : fmt::format("({}, {})", varied[0].name, varied[1].name);
    Table table{{"branch", "kind", "points", "from " + names, "to", "ends"}};
    for (const Branch& branch : diagram_.branches) {
      if (branch.points.empty()) continue;
      table.rows.push_back({std::to_string(&branch - diagram_.branches.data()), kind_in_words(branch),
                            std::to_string(branch.points.size()), position(branch.points.front()),
                            position(branch.points.back()),
                            fmt::format("{}, {}", key_of(branch.ends[0]), key_of(branch.ends[1]))});
    }
    document_.emplace_back(std::move(table));
    if (varied.size() > 1 || diagram_.branches.empty() || diagram_.branches[0].points.empty() ||
        diagram_.branches[0].kind == BranchKind::orbits)
      return;
    const Point& first = diagram_.branches[0].points.front();
    add(fmt::format("Branch 0 starts at {}.", state_in_words(diagram_.states, first.state)));
  }

  void add_steady_points() {
    const auto any = [&](std::optional<double> Point::*member) {
      return std::any_of(diagram_.special.begin(), diagram_.special.end(),
                         [&](auto& special) { return (special.point.*member).has_value(); });
    };
    const bool with_omega = any(&Point::omega);
    const bool with_l1 = any(&Point::l1);
    Table table{with_parameters({"point", "type", "branch"})};
    append_states(table.headers, diagram_.states);
    if (with_omega) table.headers.emplace_back("ω");
    if (with_l1) table.headers.emplace_back("l₁");
    table.headers.emplace_back("unstable");
    for (std::size_t index = 0; index < labels_.size(); ++index) {
      const Point& point = diagram_.special[index].point;
      if (point.orbit) continue;
      Cells& row = table.rows.emplace_back(leading_cells(index));
      append_states(row, point.state);
      if (with_omega) row.push_back(point.omega ? number(*point.omega) : "");
      if (with_l1) row.push_back(point.l1 ? number(*point.l1) : "");
      row.push_back(std::to_string(point.unstable));
    }
    document_.emplace_back(std::move(table));
  }

  void add_hopf_points() {
    const std::string& parameter = diagram_.varied[0].name;
    Table hassard{{"point", "λ′", "c₁(0)", "l₁", "μ₂", "β₂", "T₂"}};
    Table expansion{{"point", "g₂₀", "g₁₁", "g₀₂", "g₂₁"}};
    std::vector<std::pair<std::string, Cells>> sentences;  // Each with the points of which it holds.
    for (std::size_t index = 0; index < labels_.size(); ++index) {
      const SpecialPoint& special = diagram_.special[index];
      if (special.type != SpecialType::hopf) continue;
      const std::string sentence = hopf_sentence(special, parameter);
      auto same = std::find_if(sentences.begin(), sentences.end(),
                               [&](auto& known) { return known.first == sentence; });
      (same == sentences.end() ? sentences.emplace_back(sentence, Cells{}) : *same)
          .second.push_back(labels_[index]);
      if (!special.hopf) continue;
      const HopfCoefficients& hopf = *special.hopf;
      hassard.rows.push_back({labels_[index], number(hopf.dlambda, 6), number(hopf.c1, 6), number(hopf.l1),
                              number(hopf.mu2), number(hopf.beta2), number(hopf.t2)});
      expansion.rows.push_back({labels_[index], number(hopf.g20, 5), number(hopf.g11, 5), number(hopf.g02, 5),
                                number(hopf.g21, 5)});
    }
    if (!hassard.rows.empty())
      add(fmt::format("Hassard's coefficients ({1}), with λ′ = d{2}/d{0}:", parameter,
                      describe(diagram_.convention), diagram_.convention.time_in_delays ? "(τλ)" : "λ"));
    document_.emplace_back(std::move(hassard));
    document_.emplace_back(std::move(expansion));
    for (const auto& [sentence, points] : sentences)
      add(fmt::format("{}: {}", fmt::join(points, ", "), sentence));
  }

  void add_coefficients() {
    Table table{{"point", "normal form (‖q‖ = 1)"}};
    for (std::size_t index = 0; index < labels_.size(); ++index) {
      Cells parts;
      for (const auto& [name, value, is_real] : diagram_.special[index].coefficients) {
        parts.push_back(name + " = " + (is_real ? number(value.real()) : number(value, 5)));
      }
      if (!parts.empty()) table.rows.push_back({labels_[index], fmt::format("{}", fmt::join(parts, ", "))});
    }
    document_.emplace_back(std::move(table));
  }

  void add_orbits() {
    const std::string& state = diagram_.states[0];
    Table table{with_parameters({"point", "type", "branch"})};
    table.headers.insert(table.headers.end(),
                         {"period", "min " + state, "max " + state, "leading multiplier", "unstable"});
    for (std::size_t index = 0; index < labels_.size(); ++index) {
      const Point& point = diagram_.special[index].point;
      if (!point.orbit) continue;
      Cells& row = table.rows.emplace_back(leading_cells(index));
      row.insert(row.end(),
                 {number(point.orbit->period, 9), number(point.orbit->min[0]), number(point.orbit->max[0]),
                  number(point.orbit->leading_multiplier), std::to_string(point.unstable)});
    }
    document_.emplace_back(std::move(table));
  }

  void add_stable_intervals() {
    for (const bool of_orbits : {false, true}) {
      const auto is_meant = [&](const Branch& branch) {
        return (branch.kind == BranchKind::orbits) == of_orbits;
      };
      const auto branches = std::count_if(diagram_.branches.begin(), diagram_.branches.end(), is_meant);
      Cells parts;
      for (const auto& [branch, low, high] : diagram_.stable) {
        if (!is_meant(diagram_.branches[branch])) continue;
        parts.push_back(fmt::format("[{}, {}]{}", number(low, 10), number(high, 10),
                                    branches > 1 ? fmt::format(" (branch {})", branch) : ""));
      }
      const std::string_view subject = of_orbits ? "Orbits" : "Equilibria";
      if (branches > 0 && parts.empty())
        add(of_orbits ? "None of the orbits followed is stable." : "Equilibria are nowhere stable.");
      if (!parts.empty())
        add(fmt::format("{} are stable for {} in {}.", subject, diagram_.varied[0].name,
                        fmt::join(parts, ", ")));
    }
    if (diagram_.command == "orbits" && !diagram_.forcing)
      add("There may be other cycles, which no Hopf point of this branch leads to. `atlas` searches for "
          "them.");
  }

  void add_regions() {
    Table table{with_parameters({"region"})};
    table.headers.insert(table.headers.end(),
                         {"share of the window", diagram_.forcing ? "unstable multipliers of each response"
                                                                  : "unstable roots of each equilibrium"});
    const std::string_view none =
        diagram_.forcing ? "no response of the family" : "no equilibrium of the family";
    for (const Region& region : diagram_.regions) {
      const std::string_view kind = region.is_stable() ? "stable" : "unstable";
      table.rows.push_back({fmt::format("{}, around", region.unstable.empty() ? none : kind),
                            number(region.inside[0], 4), number(region.inside[1], 4), percentage(region.area),
                            fmt::format("{}", fmt::join(region.unstable, ", "))});
    }
    document_.emplace_back(std::move(table));
  }

  const Diagram& diagram_;
  std::vector<std::string> labels_;
  Document document_;
};

}  // namespace

Document describe_diagram(const Diagram& diagram) { return DiagramWriter(diagram).write(); }

}  // namespace hopfline::detail
