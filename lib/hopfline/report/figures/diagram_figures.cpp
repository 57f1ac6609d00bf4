#include <algorithm>
#include <functional>
#include <numbers>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hopfline/report/figures/figure.hpp"
#include "hopfline/report/words/vocabulary.hpp"

namespace hopfline::detail {
namespace {

struct Look {
  std::string name;
  Style style;
};

using Projection = std::function<std::optional<PlanePoint>(const Point&)>;

Style marker_of(const SpecialPoint& special) {
  using enum SpecialType;
  // clang-format off
  switch (special.type) {
    case hopf: return {Shape::circle, colour::vermilion, 1, "", special.criticality == Criticality::supercritical};
    case generalized_hopf: return {Shape::circle, colour::black};
    case fold: case cusp: return {Shape::triangle, colour::green};
    case orbit_fold: return {Shape::triangle, colour::blue, 1, "", false};
    case branch_point: case hopf_hopf: return {Shape::square, colour::purple};
    case degenerate_branch_point: case orbit_branch_point: return {Shape::square, colour::black, 1, "", false};
    case period_doubling: case bogdanov_takens: return {Shape::diamond, colour::orange};
    case torus: case zero_hopf: return {Shape::inverted_triangle, colour::black};
    case orbit_cusp: return {Shape::triangle, colour::black, 1, "", false};
    case resonance: return {Shape::circle, colour::black, 1, "", false};
    case fold_flip: return {Shape::diamond, colour::black, 1, "", false};
    case double_crossing: return {Shape::inverted_triangle, colour::black, 1, "", false};
    case mark: break;
  }
  // clang-format on
  return {Shape::cross, colour::black};
}

/// Of the segment between two neighbours. A special point has the lower of the counts beside it.
Look look_of(BranchKind kind, const Point& a, const Point& b) {
  const bool stable = a.unstable == 0 && b.unstable == 0;
  if (kind == BranchKind::equilibria) {
    return stable ? Look{"stable equilibria", {Shape::line, colour::black, 1.8}}
                  : Look{"unstable equilibria", {Shape::line, colour::black, 1.2, "6 4"}};
  }
  if (kind == BranchKind::orbits) {
    return stable ? Look{"stable orbits", {Shape::line, colour::blue, 3}}
                  : Look{"unstable orbits", {Shape::line, colour::vermilion, 2, "2 3"}};
  }
  if (kind == BranchKind::fold) return {"fold", {Shape::line, colour::black, 1.2}};
  if (kind == BranchKind::branch_point) return {"branch point", {Shape::line, colour::green, 1.8, "9 3 2 3"}};
  const double l1 = a.l1.value_or(0) + b.l1.value_or(0);
  if (l1 == 0) return {"Hopf, degenerate", {Shape::line, colour::purple, 2, "2 3"}};
  return l1 < 0 ? Look{"Hopf, supercritical", {Shape::line, colour::blue, 2.4}}
                : Look{"Hopf, subcritical", {Shape::line, colour::vermilion, 2.4, "7 4"}};
}

/// In an atlas, a curve is bold where an attractor changes across it.
Look look_in_atlas(BranchKind kind, const Point& a, const Point& b) {
  using enum BranchKind;
  if (a.unstable > 0 || b.unstable > 0)
    return {"bifurcations of unstable solutions", {Shape::line, colour::grey, 0.5}};
  const auto bold = [&](std::string_view colour, std::string_view dashes) {
    return Look{std::string(kind == branch_point ? "branch point"
                            : kind == fold       ? "fold"
                                                 : title_of(kind)),
                {Shape::line, colour, 2.2, dashes}};
  };
  if (kind == hopf) {
    Look look = look_of(kind, a, b);
    look.style.colour = colour::black;
    return look;
  }
  if (kind == fold) return bold(colour::green, "");
  if (kind == branch_point) return bold(colour::black, "9 3 2 3");
  if (kind == orbit_fold) return bold(colour::blue, "12 2");
  if (kind == orbit_branch_point) return bold(colour::blue, "9 3 2 3 2 3");
  if (kind == period_doubling) return bold("#7a2900", "4 2");
  return kind == torus ? bold(colour::black, "2 3") : bold("#5b2a6e", "14 3 5 3");
}

/// In the chart of a forced model, only the boundary of the stable region is bold.
Look look_under_forcing(BranchKind kind, const Point& a, const Point& b) {
  if (a.unstable > 0 || b.unstable > 0)
    return {"further multipliers cross", {Shape::line, colour::grey, 0.6}};
  const std::string name(title_of(kind));
  if (kind == BranchKind::torus) return {name, {Shape::line, colour::black, 2.6}};
  if (kind == BranchKind::period_doubling) return {name, {Shape::line, colour::vermilion, 2.6, "7 2"}};
  return {name,
          {Shape::line, kind == BranchKind::orbit_fold ? colour::green : colour::blue, 2.6,
           kind == BranchKind::orbit_fold ? "12 2" : "9 2 2 2"}};
}

bool is_plane_atlas(const Diagram& diagram) {
  return diagram.command == "atlas" && diagram.varied.size() == 2;
}

/// Whether a figure plays down what happens to solutions that are unstable anyway.
bool shows_stable_side(const Diagram& diagram) {
  return is_plane_atlas(diagram) || (diagram.forcing && diagram.varied.size() == 2);
}

void add_branches(const Diagram& diagram, const Projection& project, Figure& figure) {
  const auto look_between = is_plane_atlas(diagram)      ? look_in_atlas
                            : shows_stable_side(diagram) ? look_under_forcing
                                                         : look_of;
  for (const Branch& branch : diagram.branches) {
    std::string last_look;
    for (std::size_t k = 1; k < branch.points.size(); ++k) {
      const std::optional<PlanePoint> from = project(branch.points[k - 1]);
      const std::optional<PlanePoint> to = project(branch.points[k]);
      if (!from || !to) break;
      const Look look = look_between(branch.kind, branch.points[k - 1], branch.points[k]);
      std::vector<Path>& paths = figure.paths(look.name, look.style);
      if (look.name != last_look) paths.push_back({*from});
      paths.back().push_back(*to);
      last_look = look.name;
    }
  }
}

void add_special_points(const Diagram& diagram, const Projection& project, Figure& figure) {
  const std::vector<std::string> labels = labels_of(diagram);
  for (std::size_t index = 0; index < labels.size(); ++index) {
    const SpecialPoint& special = diagram.special[index];
    const std::optional<PlanePoint> at = project(special.point);
    // Stability lobes have dozens of these, which would hide the boundary.
    const bool is_clutter =
        diagram.forcing && shows_stable_side(diagram) &&
        (special.type == SpecialType::resonance || special.type == SpecialType::double_crossing);
    if (!at || is_clutter || (shows_stable_side(diagram) && special.point.unstable > 0)) continue;
    std::string name(title_of(special.type));
    if (special.criticality) name += fmt::format(", {}", key_of(*special.criticality));
    figure.paths(name, marker_of(special)).push_back({*at});
    std::string readout = fmt::format("{} ({})", labels[index], name);
    for (std::size_t k = 0; k < diagram.varied.size(); ++k) {
      readout += fmt::format(", {} = {}", diagram.varied[k].name, number(special.point.parameters[k], 10));
    }
    figure.labels.push_back({*at, labels[index], false, readout});
  }
}

Axis axis_of(const Range& range) { return {range.name, {{range.low, range.high}}}; }

std::optional<PlanePoint> in_plane(const Point& point) {
  return PlanePoint{point.parameters[0], point.parameters[1]};
}

void add_curves_in_plane(const Diagram& diagram, Figure& figure) {
  const auto areas = std::ssize(figure.series);
  add_branches(diagram, in_plane, figure);
  // The faint curves go underneath.
  std::stable_partition(figure.series.begin() + areas, figure.series.end(),
                        [](const Series& series) { return series.style.width < 1; });
}

Figure chart(const Diagram& diagram) {
  Figure figure{"chart", "Bifurcation curves and the stable region", axis_of(diagram.varied[0]),
                axis_of(diagram.varied[1])};
  for (const Region& region : diagram.regions) {
    if (!region.is_stable()) continue;
    std::vector<Path>& paths = figure.paths("stable", {Shape::area, "#dce9f2"});
    paths.insert(paths.end(), region.outline.begin(), region.outline.end());
  }

  add_curves_in_plane(diagram, figure);
  add_special_points(diagram, in_plane, figure);
  for (const Region& region : diagram.regions) {
    figure.labels.push_back(
        {region.inside,
         region.unstable.empty() ? "none" : fmt::format("{}", fmt::join(region.unstable, ", ")), true});
  }
  figure.note = diagram.forcing ? "Bold numbers count the unstable multipliers of each response."
                                : "Bold numbers count the unstable roots of each equilibrium.";
  return figure;
}

Figure atlas_map(const Diagram& atlas) {
  Figure figure{"atlas", "What the model does in the long run", axis_of(atlas.varied[0]),
                axis_of(atlas.varied[1])};
  add_curves_in_plane(atlas, figure);
  add_outcomes(atlas, figure);
  add_special_points(atlas, in_plane, figure);
  return figure;
}

Figure state_diagram(const Diagram& diagram, std::size_t state) {
  const std::string& name = diagram.states[state];
  Figure figure{"diagram_" + name, "Bifurcation diagram of " + name, axis_of(diagram.varied[0]), {name}};
  const Projection upper = [&](const Point& point) {
    return PlanePoint{point.parameters[0], point.orbit ? point.orbit->max[state] : point.state[state]};
  };
  add_branches(diagram, upper, figure);
  add_branches(
      diagram,
      [&](const Point& point) {
        return point.orbit ? std::optional(PlanePoint{point.parameters[0], point.orbit->min[state]})
                           : std::nullopt;
      },
      figure);
  add_special_points(diagram, upper, figure);

  // A branch that runs off to infinity must not flatten the rest.
  const auto runs_off = [](const Branch& branch) {
    return std::count(branch.ends.begin(), branch.ends.end(), End::unbounded) > 0;
  };
  if (std::none_of(diagram.branches.begin(), diagram.branches.end(), runs_off)) return figure;
  constexpr double least_progress = 2e-3;  // Of the range, which is a tenth of the usual step.
  std::vector<double> values;
  for (const Branch& branch : diagram.branches) {
    for (std::size_t k = 1; k < branch.points.size(); ++k) {
      const double progress = std::abs(branch.points[k].parameters[0] - branch.points[k - 1].parameters[0]);
      if (progress > least_progress * (diagram.varied[0].high - diagram.varied[0].low))
        values.push_back(upper(branch.points[k]).value_or(PlanePoint{})[1]);
    }
  }
  for (const SpecialPoint& special : diagram.special)
    values.push_back(upper(special.point).value_or(PlanePoint{})[1]);
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  if (!values.empty() && *low < *high)
    figure.y.limits = {*low - 0.1 * (*high - *low), *high + 0.1 * (*high - *low)};
  return figure;
}

/// Marks and bifurcations, or else the largest orbit.
std::vector<const Point*> orbits_to_show(const Diagram& diagram, std::size_t state) {
  constexpr std::size_t most = 5;
  std::vector<const Point*> shown;
  for (const bool marks : {true, false}) {
    for (const SpecialPoint& special : diagram.special) {
      if (special.point.orbit && (special.type == SpecialType::mark) == marks && shown.size() < most)
        shown.push_back(&special.point);
    }
    if (!shown.empty()) return shown;
  }
  const auto size = [&](const Point* point) {
    return point->orbit ? point->orbit->max[state] - point->orbit->min[state] : -1;
  };
  for (const Branch& branch : diagram.branches) {
    for (const Point& point : branch.points) {
      if (point.orbit && (shown.empty() || size(&point) > size(shown[0]))) shown = {&point};
    }
  }
  return shown;
}

void add_orbit_figures(const Diagram& diagram, const PlottedStates& plotted, std::vector<Figure>& figures) {
  const std::vector<const Point*> shown = orbits_to_show(diagram, plotted[0]);
  if (shown.empty()) return;
  Figure period{"period", "The period of the orbits", axis_of(diagram.varied[0]), {"period"}};
  const Projection of_period = [](const Point& point) {
    return point.orbit ? std::optional(PlanePoint{point.parameters[0], point.orbit->period}) : std::nullopt;
  };
  add_branches(diagram, of_period, period);
  add_special_points(diagram, of_period, period);

  const std::string& first = diagram.states[plotted[0]];
  Figure profiles{"profiles", "One period of " + first, {"t"}, {first}};
  Figure portrait{"phase_portrait",
                  "Orbits in the phase plane",
                  {first},
                  {diagram.states[plotted[plotted.size() > 1 ? 1 : 0]]}};
  Figure multipliers{
      "multipliers", "Floquet multipliers and the unit circle", {"real part"}, {"imaginary part"}};
  Path& circle = multipliers.paths("", {Shape::line, colour::grey, 1}).emplace_back();
  for (int k = 0; k <= 120; ++k)
    circle.push_back({std::cos(k * std::numbers::pi / 60), std::sin(k * std::numbers::pi / 60)});
  double radius = 1;
  const std::size_t n = diagram.states.size();
  for (std::size_t index = 0; index < shown.size(); ++index) {
    if (!shown[index]->orbit) continue;
    const Orbit& orbit = *shown[index]->orbit;
    const std::string name = fmt::format("{} = {}, period {}", diagram.varied[0].name,
                                         number(shown[index]->parameters[0], 5), number(orbit.period, 4));
    Path& profile = profiles.paths(name, line_style(index)).emplace_back();
    Path& loop = portrait.paths(name, line_style(index)).emplace_back();
    for (std::size_t node = 0; node < orbit.times.size(); ++node) {
      profile.push_back({orbit.times[node], orbit.profile[node * n + plotted[0]]});
      if (plotted.size() > 1)
        loop.push_back({orbit.profile[node * n + plotted[0]], orbit.profile[node * n + plotted[1]]});
    }
    const Style marker{static_cast<Shape>(static_cast<std::size_t>(Shape::circle) + index),
                       line_style(index).colour, 1, "", index == 0};
    for (const std::complex<double> mu : orbit.multipliers) {
      multipliers.paths(name, marker).push_back({{mu.real(), mu.imag()}});
      radius = std::max(radius, std::abs(mu));
    }
  }
  if (radius > 4) multipliers.note = "Multipliers beyond 4 are not shown.";
  multipliers.x.limits = multipliers.y.limits = {-1.15 * std::min(radius, 4.0), 1.15 * std::min(radius, 4.0)};
  multipliers.is_square = true;
  figures.insert(figures.end(), {period, profiles, multipliers});
  if (plotted.size() > 1) figures.push_back(portrait);
}

}  // namespace

std::vector<Figure> diagram_figures(const Diagram& diagram, const PlottedStates& plotted) {
  if (diagram.branches.empty() && diagram.regions.empty()) return {};
  if (diagram.varied.size() == 2) return {is_plane_atlas(diagram) ? atlas_map(diagram) : chart(diagram)};
  std::vector<Figure> figures;
  for (const std::size_t state : plotted) {
    figures.push_back(state_diagram(diagram, state));
    if (diagram.command == "atlas") add_outcomes(diagram, figures.back());
  }
  add_orbit_figures(diagram, plotted, figures);
  return figures;
}

}  // namespace hopfline::detail
