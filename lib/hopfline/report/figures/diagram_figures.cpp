#include <algorithm>
#include <functional>
#include <numbers>
#include <span>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hopfline/report/figures/figure.hpp"
#include "hopfline/report/figures/looks.hpp"
#include "hopfline/report/figures/smoothing.hpp"
#include "hopfline/report/figures/ticks.hpp"
#include "hopfline/report/words/selection.hpp"
#include "hopfline/report/words/vocabulary.hpp"

namespace hopfline::detail {
namespace {

using Projection = std::function<std::optional<PlanePoint>(const Point&)>;

bool is_plane_atlas(const Diagram& diagram) {
  return diagram.command == "atlas" && diagram.varied.size() == 2;
}

/// Whether a figure plays down what happens to solutions that are unstable anyway.
bool shows_stable_side(const Diagram& diagram) {
  return is_plane_atlas(diagram) || (diagram.forcing && diagram.varied.size() == 2);
}

/// Empty if the branch has no place in this figure.
Path projected(const Branch& branch, const Projection& project) {
  Path path;
  for (const Point& point : branch.points) {
    const std::optional<PlanePoint> at = project(point);
    if (!at) break;
    path.push_back(*at);
  }
  return path;
}

/// The figure must have its limits.
void add_branches(const Diagram& diagram, const Projection& project, Figure& figure) {
  const bool has_boundary = diagram.varied.size() == 2 &&
                            std::any_of(diagram.branches.begin(), diagram.branches.end(), has_stable_point);
  const auto look_between = is_plane_atlas(diagram)      ? look_in_atlas
                            : shows_stable_side(diagram) ? look_under_forcing
                            : has_boundary               ? look_in_chart
                                                         : look_of;
  const auto [left, right] = limits_of(figure, 0);
  const auto [bottom, top] = limits_of(figure, 1);
  for (const Branch& branch : diagram.branches) {
    const std::vector<Path> pieces = smooth_pieces(projected(branch, project), {right - left, top - bottom});
    std::string last_look;
    for (std::size_t k = 0; k < pieces.size(); ++k) {
      const Look look = look_between(branch.kind, branch.points[k], branch.points[k + 1]);
      std::vector<Path>& paths = figure.paths(look.name, look.style);
      if (look.name != last_look) paths.push_back({pieces[k][0]});
      paths.back().insert(paths.back().end(), pieces[k].begin() + 1, pieces[k].end());
      last_look = look.name;
    }
  }
}

/// Of many special points, only those that bound a stable region are drawn, and only those of the tables are
/// named.
void add_special_points(const Diagram& diagram, const Projection& project, Figure& figure) {
  const std::vector<std::string> labels = labels_of(diagram);
  const Selection listed = select_special_points(diagram, Length::brief);
  const bool hides_unstable = shows_stable_side(diagram) || listed.that_matter > 0;
  const bool is_crowded = listed.is_cut() && listed.that_matter != listed.shown.size();
  for (std::size_t index = 0; index < labels.size(); ++index) {
    const SpecialPoint& special = diagram.special[index];
    const std::optional<PlanePoint> at = project(special.point);
    // Stability lobes have dozens of these, which would hide the boundary.
    const bool is_clutter =
        listed.is_cut() && diagram.forcing && shows_stable_side(diagram) &&
        (special.type == SpecialType::resonance || special.type == SpecialType::double_crossing);
    const bool is_hidden =
        hides_unstable && !touches_stability(special.point) && special.type != SpecialType::mark;
    if (!at || is_clutter || is_hidden) continue;
    std::string name(title_of(special.type));
    if (special.criticality) name += fmt::format(", {}", key_of(*special.criticality));
    Style marker = marker_of(special);
    if (is_crowded) marker.size = 0.6;
    figure.paths(name, marker).push_back({*at});
    std::string readout = fmt::format("{} ({})", labels[index], name);
    for (std::size_t k = 0; k < diagram.varied.size(); ++k) {
      readout += fmt::format(", {} = {}", diagram.varied[k].name, number(special.point.parameters[k], 10));
    }
    const bool is_listed = std::binary_search(listed.shown.begin(), listed.shown.end(), index);
    figure.labels.push_back({*at, is_listed ? labels[index] : "", false, readout});
  }
}

/// The points of a branch that are not on its way to an end at which it may grow without bound.
std::span<const PlanePoint> without_singular_ends(const Branch& branch, const Path& path, bool is_period) {
  constexpr double approach = 0.05;  // Of the interval that the branch covers.
  Spread interval;
  for (const PlanePoint& point : path) interval.add(point[0]);
  const auto is_away_from = [&](std::size_t side) {
    const End end = branch.ends.at(side);
    const bool may_be_singular = end == End::unbounded || end == End::range || end == End::box ||
                                 end == End::failed || end == End::step_limit ||
                                 (is_period && (end == End::period_diverges || end == End::bogdanov_takens));
    return [=, last = path[side == 0 ? 0 : path.size() - 1][0]](const PlanePoint& point) {
      return !may_be_singular || std::abs(point[0] - last) >= approach * (interval.high - interval.low);
    };
  };
  const auto first = std::find_if(path.begin(), path.end(), is_away_from(0));
  return {first, std::max(first, std::find_if(path.rbegin(), path.rend(), is_away_from(1)).base())};
}

/// Draws a quantity against the parameter. A singular end may not flatten the rest, so it leaves the frame.
void add_against_parameter(const Diagram& diagram, const std::vector<Projection>& projections,
                           Figure& figure) {
  constexpr double most_stretch = 3;
  const bool is_period = figure.file_stem == "period";
  Spread whole;
  Spread core;
  for (const Projection& project : projections) {
    for (const Branch& branch : diagram.branches) {
      const Path path = projected(branch, project);
      if (path.empty()) continue;
      for (const PlanePoint& point : path) whole.add(point[1]);
      for (const PlanePoint& point : without_singular_ends(branch, path, is_period)) core.add(point[1]);
    }
    for (const SpecialPoint& special : diagram.special) {
      if (const std::optional<PlanePoint> at = project(special.point)) core.add((*at)[1]);
    }
  }
  const bool is_cut = core.low < core.high && whole.high - whole.low > most_stretch * (core.high - core.low);
  figure.y.limits = is_cut ? padded_limits(core.low, core.high) : padded_limits(whole.low, whole.high);
  if (is_cut) {
    const bool is_above = whole.high - core.high > core.low - whole.low;
    figure.note = fmt::format("A branch leaves the frame, and reaches {}.",
                              number(is_above ? whole.high : whole.low, 4));
  }
  for (const Projection& project : projections) add_branches(diagram, project, figure);
  add_special_points(diagram, projections[0], figure);
}

Axis axis_of(const Range& range) { return {range.name, {{range.low, range.high}}}; }

std::optional<PlanePoint> in_plane(const Point& point) {
  return PlanePoint{point.parameters[0], point.parameters[1]};
}

void add_curves_in_plane(const Diagram& diagram, Figure& figure) {
  const auto areas = std::ssize(figure.layers);
  add_branches(diagram, in_plane, figure);
  // The faint curves go underneath.
  std::stable_partition(figure.layers.begin() + areas, figure.layers.end(),
                        [](const Layer& layer) { return layer.style.is_faint(); });
  figure.is_plane = true;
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
  // The largest regions come first, and a crowd of small ones is left unnumbered.
  std::vector<Region> largest = diagram.regions;
  std::stable_sort(largest.begin(), largest.end(),
                   [](const Region& a, const Region& b) { return a.area > b.area; });
  largest.resize(std::min(largest.size(), long_list));
  for (const Region& region : largest) {
    figure.labels.push_back(
        {region.inside,
         region.unstable.empty() ? "none" : fmt::format("{}", fmt::join(region.unstable, ", ")), true});
  }
  figure.note = diagram.forcing
                    ? "Bold numbers count the unstable multipliers of each response of this family."
                    : "Bold numbers count the unstable roots of each equilibrium of this family.";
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
  const Projection lower = [&](const Point& point) {
    return point.orbit ? std::optional(PlanePoint{point.parameters[0], point.orbit->min[state]})
                       : std::nullopt;
  };
  add_against_parameter(diagram, {upper, lower}, figure);
  return figure;
}

/// A point with an orbit, and its label if it is special.
using ShownOrbit = std::pair<const Point*, std::string>;

/// Marks, or else bifurcations, or else the largest orbit.
std::vector<ShownOrbit> orbits_to_show(const Diagram& diagram, std::size_t state) {
  const std::vector<std::string> labels = labels_of(diagram);
  std::vector<ShownOrbit> shown;
  for (const bool marks : {true, false}) {
    for (std::size_t index = 0; index < labels.size(); ++index) {
      const SpecialPoint& special = diagram.special[index];
      if (special.point.orbit && (special.type == SpecialType::mark) == marks)
        shown.emplace_back(&special.point, labels[index]);
    }
    if (!shown.empty()) return shown;
  }
  const auto size = [&](const Point* point) {
    return point->orbit ? point->orbit->max[state] - point->orbit->min[state] : -1;
  };
  for (const Branch& branch : diagram.branches) {
    for (const Point& point : branch.points) {
      if (point.orbit && (shown.empty() || size(&point) > size(shown[0].first))) shown = {{&point, ""}};
    }
  }
  return shown;
}

void add_orbit_figures(const Diagram& diagram, const PlottedStates& plotted, std::vector<Figure>& figures) {
  constexpr std::size_t most_orbits = 5;  // Each has a style of its own.
  const std::vector<ShownOrbit> shown = orbits_to_show(diagram, plotted[0]);
  if (shown.empty()) return;
  Figure period{"period", "The period of the orbits", axis_of(diagram.varied[0]), {"period"}};
  const Projection of_period = [](const Point& point) {
    return point.orbit ? std::optional(PlanePoint{point.parameters[0], point.orbit->period}) : std::nullopt;
  };
  add_against_parameter(diagram, {of_period}, period);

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
  for (std::size_t index = 0; index < std::min(shown.size(), most_orbits); ++index) {
    const auto& [point, label] = shown[index];
    if (!point->orbit) continue;
    const Orbit& orbit = *point->orbit;
    // The label keeps apart two orbits that agree in all else, as a symmetric pair does.
    const std::string name =
        fmt::format("{} = {}, period {}{}", diagram.varied[0].name, number(point->parameters[0], 5),
                    number(orbit.period, 4), label.empty() ? "" : " (" + label + ")");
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
  if (shown.size() > most_orbits)
    profiles.note = portrait.note = multipliers.note =
        fmt::format("The first {} of {} orbits. ", most_orbits, shown.size());
  if (radius > 4) multipliers.note += "Multipliers beyond 4 are not shown.";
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
