#include "hopfline/report/files/csv.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <span>

#include <fmt/format.h>

#include "hopfline/report/words/outcomes.hpp"
#include "hopfline/report/words/vocabulary.hpp"

namespace hopfline::detail {
namespace {

/// Cells are added with <<; an absent value is an empty cell.
class Csv {
 public:
  explicit Csv(std::string name) : file_{std::move(name), ""} {}

  Csv& operator<<(std::string_view text) {
    if (!in_header_) return add_text(text);
    // A user's name may equal another, or one made from another.
    std::string name(text);
    while (!headers_.insert(name).second) name += '_';
    return add_text(name);
  }

  Csv& add_text(std::string_view text) {
    separate();
    // A spreadsheet would run a cell that starts like a formula.
    const bool is_plain_number = text.find_first_not_of("+-.0123456789eE") == std::string_view::npos;
    const bool is_formula =
        !is_plain_number && std::string_view("=+-@\t\r").find(text[0]) != std::string_view::npos;
    const bool quoted = text.find_first_of(",;\"\r\n") != std::string_view::npos;
    if (quoted) file_.content += '"';
    if (is_formula) file_.content += '\'';
    for (const char letter : text) file_.content.append(letter == '"' ? 2 : 1, letter);
    if (quoted) file_.content += '"';
    return *this;
  }

  template <class Number>
  requires std::is_arithmetic_v<Number> Csv& operator<<(Number value) {
    separate();
    if (std::isnan(static_cast<double>(value))) {
      file_.content += "nan";  // With no sign.
    } else {
      fmt::format_to(std::back_inserter(file_.content), "{}", value);
    }
    return *this;
  }

  Csv& operator<<(const std::optional<double>& value) { return value ? *this << *value : *this << ""; }

  template <class Item>
  Csv& operator<<(std::span<const Item> items) {
    for (const Item& item : items) *this << item;
    return *this;
  }

  template <class Item>
  Csv& operator<<(const std::vector<Item>& items) {
    return *this << std::span<const Item>(items);
  }

  Csv& headers(std::initializer_list<std::string_view> names) {
    return *this << std::span<const std::string_view>(names);
  }

  Csv& blanks(std::size_t count) { return *this << std::vector<std::string_view>(count); }

  void end_row() {
    file_.content += '\n';
    in_row_ = in_header_ = false;
  }

  OutputFile take() { return std::move(file_); }

 private:
  void separate() {
    if (in_row_) file_.content += ',';
    in_row_ = true;
  }

  OutputFile file_;
  bool in_row_ = false;
  bool in_header_ = true;
  std::set<std::string> headers_;
};

/// A user's names, with `_` added to any that a fixed column has.
std::vector<std::string> own_columns(std::vector<std::string> names) {
  constexpr std::array<std::string_view, 19> fixed = {
      "branch",   "point", "kind",     "label",       "type",
      "unstable", "omega", "l1",       "period",      "leading_multiplier",
      "mu2",      "beta2", "T2",       "criticality", "t",
      "state",    "value", "lyapunov", "duration"};
  for (std::string& name : names) {
    if (std::find(fixed.begin(), fixed.end(), name) != fixed.end()) name += '_';
  }
  return names;
}

using Files = std::vector<OutputFile>;

bool has_orbits(const Diagram& diagram) {
  return diagram.forcing || diagram.command == "orbits" || diagram.command == "atlas";
}

void add_point_headers(const Diagram& diagram, Csv& csv) {
  for (const Range& range : diagram.varied) csv << own_columns({range.name});
  (csv << own_columns(diagram.states)).headers({"unstable", "omega", "l1"});
  if (!has_orbits(diagram)) return;
  csv.headers({"period", "leading_multiplier"});
  for (const std::string& state : diagram.states) csv << "min_" + state << "max_" + state;
}

void add_point(const Diagram& diagram, const Point& point, std::optional<double> l1, Csv& csv) {
  (csv << point.parameters << point.state).blanks(diagram.states.size() - point.state.size())
      << point.unstable << point.omega << l1;
  if (!has_orbits(diagram)) return;
  if (!point.orbit) {
    csv.blanks(2 + 2 * diagram.states.size());
    return;
  }
  csv << point.orbit->period << point.orbit->leading_multiplier;
  for (std::size_t i = 0; i < diagram.states.size(); ++i) csv << point.orbit->min[i] << point.orbit->max[i];
}

OutputFile special_points(const Diagram& diagram) {
  Csv csv("special.csv");
  add_point_headers(diagram, csv.headers({"label", "type", "branch"}));
  csv.headers({"mu2", "beta2", "T2", "criticality"}).end_row();
  const std::vector<std::string> labels = labels_of(diagram);
  for (std::size_t index = 0; index < labels.size(); ++index) {
    const SpecialPoint& special = diagram.special[index];
    csv << labels[index] << key_of(special.type) << special.branch;
    add_point(diagram, special.point, special.hopf ? special.hopf->l1 : special.point.l1, csv);
    special.hopf ? csv << special.hopf->mu2 << special.hopf->beta2 << special.hopf->t2 : csv.blanks(3);
    (csv << (special.criticality ? key_of(*special.criticality) : "")).end_row();
  }
  return csv.take();
}

/// A row for each attractor of each region, or one with none.
OutputFile attractors(const Diagram& atlas) {
  Csv csv("regions.csv");
  csv.headers({"region", "outcome", "area", "kind", "present", "evidence"});
  for (const Range& range : atlas.varied) csv << own_columns({range.name});
  if (atlas.varied.size() == 1) csv.headers({"from", "to"});
  if (atlas.forcing) csv.headers({"multiple"});
  csv.end_row();
  for (const Region& region : atlas.regions) {
    for (std::size_t k = 0; k < std::max<std::size_t>(region.attractors.size(), 1); ++k) {
      csv << &region - atlas.regions.data() << outcome_of(atlas, region) << region.area;
      if (region.attractors.empty()) {
        csv.blanks(3);
      } else {
        const auto& [kind, present, evidence, multiple] = region.attractors[k];
        csv << key_of(kind) << fmt::format("{}", fmt::join(present, " ")) << key_of(evidence);
      }
      csv << std::span<const double>(region.inside).first(atlas.varied.size());
      if (atlas.varied.size() == 1) csv << std::span<const double>(region.interval);
      if (atlas.forcing) csv << (region.attractors.empty() ? 0 : region.attractors[k].multiple);
      csv.end_row();
    }
  }
  return csv.take();
}

Files files_of(const Diagram& diagram) {
  Csv branches("branches.csv");
  add_point_headers(diagram, branches.headers({"branch", "point", "kind"}));
  branches.end_row();
  Csv profiles("profiles.csv");
  (profiles.headers({"branch", "point"})
   << own_columns({diagram.varied[0].name}) << "t" << own_columns(diagram.states))
      .end_row();
  const std::size_t n = diagram.states.size();
  const bool with_profiles = has_orbits(diagram) && diagram.varied.size() == 1;
  for (std::size_t branch = 0; branch < diagram.branches.size(); ++branch) {
    const std::vector<Point>& points = diagram.branches[branch].points;
    for (std::size_t index = 0; index < points.size(); ++index) {
      const Point& point = points[index];
      add_point(diagram, point, point.l1,
                branches << branch << index << key_of(diagram.branches[branch].kind));
      branches.end_row();
      for (std::size_t node = 0; with_profiles && point.orbit && node < point.orbit->times.size(); ++node) {
        profiles << branch << index << point.parameters[0] << point.orbit->times[node];
        (profiles << std::span(point.orbit->profile).subspan(node * n, n)).end_row();
      }
    }
  }
  Files files = {branches.take(), special_points(diagram)};
  if (with_profiles) files.push_back(profiles.take());
  if (diagram.command == "atlas") files.push_back(attractors(diagram));
  return files;
}

Files files_of(const RootsResult& result) {
  Csv csv("roots.csv");
  csv.headers({"re", "im", "multiplicity"}).end_row();
  for (const Root& root : result.roots)
    (csv << root.value.real() << root.value.imag() << root.multiplicity).end_row();
  return {csv.take()};
}

Files files_of(const EquilibriaResult& result) {
  Csv csv("equilibria.csv");
  (csv << own_columns(result.states) << "unstable").end_row();
  for (const Equilibrium& equilibrium : result.equilibria)
    (csv << equilibrium.state << equilibrium.unstable).end_row();
  return {csv.take()};
}

Files files_of(const Trajectory& trajectory) {
  Csv csv("trajectory.csv");
  (csv << "t" << own_columns(trajectory.columns)).end_row();
  const std::size_t width = trajectory.columns.size();
  for (std::size_t row = 0; row < trajectory.times.size(); ++row) {
    (csv << trajectory.times[row] << std::span(trajectory.values).subspan(row * width, width)).end_row();
  }
  return {csv.take()};
}

Files files_of(const SweepResult& result) {
  Csv extrema("extrema.csv");
  (extrema << own_columns({result.varied.name})).headers({"state", "kind", "value"}).end_row();
  Csv exponents("lyapunov.csv");
  (exponents << own_columns({result.varied.name})).headers({"lyapunov", "duration", "behaviour"});
  if (result.forcing) exponents.headers({"multiple"});
  exponents.end_row();
  for (const SweepPoint& point : result.points) {
    exponents << point.parameter << point.lyapunov << point.duration << key_of(point.behaviour);
    if (result.forcing) exponents << point.multiple;
    exponents.end_row();
    for (std::size_t i = 0; i < result.states.size(); ++i) {
      for (const double value : point.maxima[i])
        (extrema << point.parameter << result.states[i] << "max" << value).end_row();
      for (const double value : point.minima[i])
        (extrema << point.parameter << result.states[i] << "min" << value).end_row();
    }
    for (std::size_t i = 0; i < point.stroboscopic.size(); ++i) {
      for (const double value : point.stroboscopic[i])
        (extrema << point.parameter << result.states[i] << "stroboscopic" << value).end_row();
    }
  }
  return {extrema.take(), exponents.take()};
}

Files files_of(const Validation& validation) {
  Csv csv("claims.csv");
  csv.headers({"citation", "source", "quantity", "printed", "computed", "gap", "verdict", "explanation"});
  const bool has_proofs = std::any_of(
      validation.papers.begin(), validation.papers.end(),
      [](const Paper& paper) { return !paper.claims.empty() && paper.claims[0].proved.has_value(); });
  if (has_proofs) csv.headers({"proved"});
  csv.end_row();
  for (const Paper& paper : validation.papers) {
    for (const Claim& claim : paper.claims) {
      csv << paper.citation << claim.source << claim.quantity << claim.printed << claim.computed << claim.gap;
      csv << (claim.verdict ? key_of(*claim.verdict) : "") << claim.explanation;
      if (has_proofs) csv << std::string_view(claim.proved == true ? "true" : "false");
      csv.end_row();
    }
  }
  return {csv.take()};
}

}  // namespace

std::vector<OutputFile> csv_files(const Result& result) {
  return std::visit([](const auto& value) { return files_of(value); }, result);
}

}  // namespace hopfline::detail
