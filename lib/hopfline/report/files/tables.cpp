#include "hopfline/report/files/tables.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hopfline/report/words/outcomes.hpp"
#include "hopfline/report/words/vocabulary.hpp"

namespace hopfline::detail {
namespace {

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

bool has_orbits(const Diagram& diagram) {
  return diagram.forcing || diagram.command == "orbits" || diagram.command == "atlas";
}

void add_point_headers(const Diagram& diagram, Rows& rows) {
  for (const Range& range : diagram.varied) rows << own_columns({range.name});
  (rows << own_columns(diagram.states)).headers({"unstable", "omega", "l1"});
  if (!has_orbits(diagram)) return;
  rows.headers({"period", "leading_multiplier"});
  for (const std::string& state : diagram.states) rows << "min_" + state << "max_" + state;
}

void add_point(const Diagram& diagram, const Point& point, std::optional<double> l1, Rows& rows) {
  (rows << point.parameters << point.state).blanks(diagram.states.size() - point.state.size())
      << point.unstable << point.omega << l1;
  if (!has_orbits(diagram)) return;
  if (!point.orbit) {
    rows.blanks(2 + 2 * diagram.states.size());
    return;
  }
  rows << point.orbit->period << point.orbit->leading_multiplier;
  for (std::size_t i = 0; i < diagram.states.size(); ++i) rows << point.orbit->min[i] << point.orbit->max[i];
}

void write_special_points(const Diagram& diagram, Rows& rows) {
  add_point_headers(diagram, rows.headers({"label", "type", "branch"}));
  rows.headers({"mu2", "beta2", "T2", "criticality"}).end_row();
  const std::vector<std::string> labels = labels_of(diagram);
  for (std::size_t index = 0; index < labels.size(); ++index) {
    const SpecialPoint& special = diagram.special[index];
    rows << labels[index] << key_of(special.type) << special.branch;
    add_point(diagram, special.point, special.hopf ? special.hopf->l1 : special.point.l1, rows);
    special.hopf ? rows << special.hopf->mu2 << special.hopf->beta2 << special.hopf->t2 : rows.blanks(3);
    (rows << (special.criticality ? key_of(*special.criticality) : "")).end_row();
  }
}

/// A row for each attractor of each region, or one with none.
void write_attractors(const Diagram& atlas, Rows& rows) {
  rows.headers({"region", "outcome", "area", "kind", "present", "evidence"});
  for (const Range& range : atlas.varied) rows << own_columns({range.name});
  if (atlas.varied.size() == 1) rows.headers({"from", "to"});
  if (atlas.forcing) rows.headers({"multiple"});
  rows.end_row();
  for (const Region& region : atlas.regions) {
    for (std::size_t k = 0; k < std::max<std::size_t>(region.attractors.size(), 1); ++k) {
      rows << &region - atlas.regions.data() << outcome_of(atlas, region) << region.area;
      if (region.attractors.empty()) {
        rows.blanks(3);
      } else {
        const Attractor& one = region.attractors[k];
        rows << key_of(one.kind) << fmt::format("{}", fmt::join(one.present, " ")) << key_of(one.evidence);
      }
      rows << std::span<const double>(region.inside).first(atlas.varied.size());
      if (atlas.varied.size() == 1) rows << std::span<const double>(region.interval);
      if (atlas.forcing) rows << (region.attractors.empty() ? 0 : region.attractors[k].multiple);
      rows.end_row();
    }
  }
}

void write_branches(const Diagram& diagram, Rows& rows) {
  add_point_headers(diagram, rows.headers({"branch", "point", "kind"}));
  rows.end_row();
  for (std::size_t branch = 0; branch < diagram.branches.size(); ++branch) {
    const std::vector<Point>& points = diagram.branches[branch].points;
    for (std::size_t index = 0; index < points.size(); ++index) {
      add_point(diagram, points[index], points[index].l1,
                rows << branch << index << key_of(diagram.branches[branch].kind));
      rows.end_row();
    }
  }
}

void write_profiles(const Diagram& diagram, Rows& rows) {
  (rows.headers({"branch", "point"}) << own_columns({diagram.varied[0].name}) << "t"
                                     << own_columns(diagram.states))
      .end_row();
  const std::size_t n = diagram.states.size();
  for (std::size_t branch = 0; branch < diagram.branches.size(); ++branch) {
    const std::vector<Point>& points = diagram.branches[branch].points;
    for (std::size_t index = 0; index < points.size(); ++index) {
      const std::optional<Orbit>& orbit = points[index].orbit;
      for (std::size_t node = 0; orbit && node < orbit->times.size(); ++node) {
        rows << branch << index << points[index].parameters[0] << orbit->times[node];
        (rows << std::span(orbit->profile).subspan(node * n, n)).end_row();
      }
    }
  }
}

void write_roots(const RootsResult& result, Rows& rows) {
  rows.headers({"re", "im", "multiplicity"}).end_row();
  for (const Root& root : result.roots)
    (rows << root.value.real() << root.value.imag() << root.multiplicity).end_row();
}

void write_equilibria(const EquilibriaResult& result, Rows& rows) {
  (rows << own_columns(result.states) << "unstable").end_row();
  for (const Equilibrium& equilibrium : result.equilibria)
    (rows << equilibrium.state << equilibrium.unstable).end_row();
}

void write_trajectory(const Trajectory& trajectory, Rows& rows) {
  (rows << "t" << own_columns(trajectory.columns)).end_row();
  const std::size_t width = trajectory.columns.size();
  for (std::size_t row = 0; row < trajectory.times.size(); ++row) {
    (rows << trajectory.times[row] << std::span(trajectory.values).subspan(row * width, width)).end_row();
  }
}

void write_exponents(const SweepResult& result, Rows& rows) {
  (rows << own_columns({result.varied.name})).headers({"lyapunov", "duration", "behaviour"});
  if (result.forcing) rows.headers({"multiple"});
  rows.end_row();
  for (const SweepPoint& point : result.points) {
    rows << point.parameter << point.lyapunov << point.duration << key_of(point.behaviour);
    if (result.forcing) rows << point.multiple;
    rows.end_row();
  }
}

void write_extrema(const SweepResult& result, Rows& rows) {
  (rows << own_columns({result.varied.name})).headers({"state", "kind", "value"}).end_row();
  for (const SweepPoint& point : result.points) {
    const auto add = [&](std::size_t state, std::string_view kind, const std::vector<double>& values) {
      for (const double value : values)
        (rows << point.parameter << result.states[state] << kind << value).end_row();
    };
    for (std::size_t i = 0; i < result.states.size(); ++i) {
      add(i, "max", point.maxima[i]);
      add(i, "min", point.minima[i]);
    }
    for (std::size_t i = 0; i < point.stroboscopic.size(); ++i) add(i, "stroboscopic", point.stroboscopic[i]);
  }
}

void write_claims(const Validation& validation, Rows& rows) {
  rows.headers({"citation", "source", "quantity", "printed", "computed", "gap", "verdict", "explanation"});
  const bool has_proofs = std::any_of(
      validation.papers.begin(), validation.papers.end(),
      [](const Paper& paper) { return !paper.claims.empty() && paper.claims[0].proved.has_value(); });
  if (has_proofs) rows.headers({"proved"});
  rows.end_row();
  for (const Paper& paper : validation.papers) {
    for (const Claim& claim : paper.claims) {
      rows << paper.citation << claim.source << claim.quantity << claim.printed << claim.computed
           << claim.gap;
      rows << (claim.verdict ? key_of(*claim.verdict) : "") << claim.explanation;
      if (has_proofs) rows << (claim.proved == true);
      rows.end_row();
    }
  }
}

using DataTables = std::vector<DataTable>;

template <class Outcome>
DataTable table_of(std::string name, const Outcome& result, void (*write)(const Outcome&, Rows&)) {
  return {std::move(name), [&result, write](Rows& rows) { write(result, rows); }};
}

DataTables tables(const Diagram& diagram) {
  DataTables all = {table_of("branches", diagram, write_branches),
                    table_of("special", diagram, write_special_points)};
  if (has_orbits(diagram) && diagram.varied.size() == 1)
    all.push_back(table_of("profiles", diagram, write_profiles));
  if (diagram.command == "atlas") all.push_back(table_of("regions", diagram, write_attractors));
  return all;
}

DataTables tables(const RootsResult& result) { return {table_of("roots", result, write_roots)}; }
DataTables tables(const EquilibriaResult& result) {
  return {table_of("equilibria", result, write_equilibria)};
}
DataTables tables(const Trajectory& result) { return {table_of("trajectory", result, write_trajectory)}; }
DataTables tables(const Validation& result) { return {table_of("claims", result, write_claims)}; }

DataTables tables(const SweepResult& result) {
  return {table_of("extrema", result, write_extrema), table_of("lyapunov", result, write_exponents)};
}

}  // namespace

Rows& Rows::operator<<(std::string_view text) {
  std::string cell(text);
  // A user's name may equal another, or one made from another.
  while (in_header_ && !headers_.insert(cell).second) cell += '_';
  add_text(cell);
  return *this;
}

Rows& Rows::blanks(std::size_t count) {
  for (std::size_t k = 0; k < count; ++k) add_blank();
  return *this;
}

void Rows::end_row() {
  in_header_ = false;
  add_row_end();
}

std::vector<DataTable> tables_of(const Result& result) {
  return std::visit([](const auto& value) { return tables(value); }, result);
}

}  // namespace hopfline::detail
