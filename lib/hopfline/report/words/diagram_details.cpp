// The tables of a diagram.
#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hopfline/report/words/document.hpp"
#include "hopfline/report/words/proof_words.hpp"
#include "hopfline/report/words/vocabulary.hpp"

namespace hopfline::detail {
namespace {

using Cells = std::vector<std::string>;

class DetailsWriter {
 public:
  DetailsWriter(const Diagram& diagram, Length length)
      : diagram_(diagram),
        length_(length),
        labels_(labels_of(diagram)),
        points_(select_special_points(diagram, length)) {}

  Document write() {
    const bool is_atlas = diagram_.command == "atlas";
    add_steady_points();
    add_orbits();
    add_hopf_points();
    add_hopf_sentences(diagram_, length_, false, document_);
    if (has_room()) add_coefficients();
    if (diagram_.special.empty()) add("There is no special point.");
    if (points_.is_cut())
      add(points_.remark("special points",
                         has_marks() ? "bound a stable region or are marks" : "bound a stable region"));
    add_proof(diagram_, points_.shown, document_);
    if (is_atlas && diagram_.varied.size() == 1) add_stable_intervals(diagram_, document_);
    if (!is_atlas && diagram_.varied.size() == 2) add_regions();
    add_branches();
    return std::move(document_);
  }

 private:
  void add(std::string text) { document_.emplace_back(Paragraph{std::move(text)}); }

  /// Whether the points are few enough for the lesser coefficients too.
  [[nodiscard]] bool has_room() const { return length_ == Length::full || !points_.is_cut(); }

  [[nodiscard]] bool has_marks() const {
    return std::any_of(diagram_.special.begin(), diagram_.special.end(),
                       [](const SpecialPoint& special) { return special.type == SpecialType::mark; });
  }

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

  static std::string kind_in_words(const Branch& branch) {
    const std::optional<Orbit>& orbit = branch.points[0].orbit;
    const int multiple = orbit ? orbit->multiple : 0;
    if (branch.kind == BranchKind::orbits && multiple == 1) return "periodic response";
    return fmt::format("{}{}", title_of(branch.kind),
                       multiple > 1 ? fmt::format(", period ×{}", multiple) : "");
  }

  void add_branches() {
    const std::vector<Range>& varied = diagram_.varied;
    if (diagram_.branches.empty())
      add(varied.size() == 2 ? "There is no curve in the window." : "There is no branch in the range.");
    const std::string names =
        varied.size() == 1 ? varied[0].name : fmt::format("({}, {})", varied[0].name, varied[1].name);
    Table table{{"branch", "kind", "points", "from " + names, "to", "ends"}};
    const Selection selection = select_items(diagram_.branches.size(), length_, [&](std::size_t index) {
      return has_stable_point(diagram_.branches[index]);
    });
    for (const std::size_t index : selection.shown) {
      const Branch& branch = diagram_.branches[index];
      if (branch.points.empty()) continue;
      table.rows.push_back({std::to_string(index), kind_in_words(branch),
                            std::to_string(branch.points.size()), position(branch.points.front()),
                            position(branch.points.back()),
                            fmt::format("{}, {}", key_of(branch.ends[0]), key_of(branch.ends[1]))});
    }
    add_table(std::move(table), selection, varied.size() == 1 ? "branches" : "curves",
              varied.size() == 1 ? "are stable somewhere" : "bound a stable region", document_);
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
    for (const std::size_t index : points_.shown) {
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
    for (const std::size_t index : points_.shown) {
      const SpecialPoint& special = diagram_.special[index];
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
    if (has_room()) document_.emplace_back(std::move(expansion));
  }

  void add_coefficients() {
    Table table{{"point", "normal form (‖q‖ = 1)"}};
    for (const std::size_t index : points_.shown) {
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
    for (const std::size_t index : points_.shown) {
      const Point& point = diagram_.special[index].point;
      if (!point.orbit) continue;
      Cells& row = table.rows.emplace_back(leading_cells(index));
      row.insert(row.end(),
                 {number(point.orbit->period, 9), number(point.orbit->min[0]), number(point.orbit->max[0]),
                  number(point.orbit->leading_multiplier), std::to_string(point.unstable)});
    }
    document_.emplace_back(std::move(table));
  }

  void add_regions() {
    Table table{with_parameters({"region"})};
    table.headers.insert(table.headers.end(),
                         {"share of the window", diagram_.forcing ? "unstable multipliers of each response"
                                                                  : "unstable roots of each equilibrium"});
    const std::string_view none =
        diagram_.forcing ? "no response of the family" : "no equilibrium of the family";
    const Selection selection = select_items(diagram_.regions.size(), length_, [&](std::size_t index) {
      return diagram_.regions[index].is_stable();
    });
    for (const std::size_t index : selection.shown) {
      const Region& region = diagram_.regions[index];
      const std::string_view kind = region.is_stable() ? "stable" : "unstable";
      table.rows.push_back({fmt::format("{}, around", region.unstable.empty() ? none : kind),
                            number(region.inside[0], 4), number(region.inside[1], 4), percentage(region.area),
                            fmt::format("{}", fmt::join(region.unstable, ", "))});
    }
    add_table(std::move(table), selection, "regions", "are stable", document_);
  }

  const Diagram& diagram_;
  Length length_;
  std::vector<std::string> labels_;
  Selection points_;
  Document document_;
};

}  // namespace

Document diagram_details(const Diagram& diagram, Length length) {
  return DetailsWriter(diagram, length).write();
}

}  // namespace hopfline::detail
