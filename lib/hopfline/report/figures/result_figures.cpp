#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "hopfline/expression/model_data.hpp"
#include "hopfline/report/figures/figure.hpp"
#include "hopfline/report/figures/ticks.hpp"
#include "hopfline/report/words/vocabulary.hpp"
#include "hopfline/text/names.hpp"

namespace hopfline::detail {
namespace {

using Figures = std::vector<Figure>;

constexpr Style guide{Shape::line, colour::grey, 0.8};
constexpr Style stable_marker{Shape::circle, colour::blue};
constexpr Style unstable_marker{Shape::square, colour::vermilion, 1, "", false};

PlottedStates choose(const std::vector<std::string>& names, std::size_t states,
                     const std::vector<std::string>& plot) {
  PlottedStates plotted(plot.empty() ? std::min(states, states_drawn_by_default) : 0);
  std::iota(plotted.begin(), plotted.end(), 0);
  for (const std::string& name : plot) plotted.push_back(find_name(name, names, "state"));
  return plotted;
}

Figures figures(const RootsResult& result, const PlottedStates& /*plotted*/) {
  if (result.roots.empty()) return {};
  Figure figure{"roots", "The rightmost characteristic roots", {"Re λ"}, {"Im λ"}};
  double height = 0;
  for (const auto& [value, multiplicity] : result.roots) {
    const bool unstable = value.real() > 0;
    figure.paths(unstable ? "unstable" : "stable", unstable ? unstable_marker : stable_marker)
        .push_back({{value.real(), value.imag()}});
    if (multiplicity > 1)
      figure.labels.push_back({{value.real(), value.imag()}, fmt::format("×{}", multiplicity)});
    height = std::max(height, value.imag());
  }
  const std::array<double, 2> limits = padded_limits(-height, height);
  figure.y.limits = limits;
  figure.paths("", guide).push_back({{0, limits[0]}, {0, limits[1]}});
  return {figure};
}

Figures figures(const EquilibriaResult& result, const PlottedStates& plotted) {
  if (result.equilibria.empty()) return {};
  const bool planar = plotted.size() > 1;
  Figure figure{"equilibria",
                "The equilibria",
                {result.states[plotted[0]]},
                {planar ? result.states[plotted[1]] : "unstable roots"}};
  for (const auto& [state, unstable, rightmost] : result.equilibria) {
    figure.paths(unstable > 0 ? "unstable" : "stable", unstable > 0 ? unstable_marker : stable_marker)
        .push_back({{state[plotted[0]], planar ? state[plotted[1]] : unstable}});
  }
  return {figure};
}

Figures figures(const Diagram& diagram, const PlottedStates& plotted) {
  return diagram_figures(diagram, plotted);
}

/// The samples of a column, and its extremes between them.
Path time_series(const Trajectory& trajectory, std::size_t column) {
  Path path = column < trajectory.extremes.size() ? trajectory.extremes[column] : Path();
  for (std::size_t row = 0; row < trajectory.times.size(); ++row)
    path.push_back({trajectory.times[row], trajectory.values[row * trajectory.columns.size() + column]});
  std::stable_sort(path.begin(), path.end(),
                   [](const PlanePoint& a, const PlanePoint& b) { return a[0] < b[0]; });
  return path;
}

/// A single state is drawn against its own past.
std::optional<Figure> phase_portrait(const Trajectory& trajectory, const PlottedStates& plotted) {
  const bool is_closing = !trajectory.closing_times.empty();
  const std::vector<double>& times = is_closing ? trajectory.closing_times : trajectory.times;
  const std::vector<double>& values = is_closing ? trajectory.closing_values : trajectory.values;
  const auto value = [&](std::size_t row, std::size_t column) {
    return values[row * trajectory.columns.size() + column];
  };
  const bool embedded = plotted.size() == 1;
  const double lag = embedded ? trajectory.longest_delay : 0;
  const std::size_t vertical = plotted[embedded ? 0 : 1];
  Path path;
  for (std::size_t row = 0, before = 0; row < times.size(); ++row) {
    const double past = times[row] - lag;
    if (past < times[0]) continue;
    while (before + 2 < times.size() && times[before + 1] < past) ++before;
    const double share = (past - times[before]) / (times[before + 1] - times[before]);
    path.push_back(
        {value(row, plotted[0]), std::lerp(value(before, vertical), value(before + 1, vertical), share)});
  }
  if (embedded && (lag == 0 || path.size() < 3)) return std::nullopt;
  Figure portrait{"phase_portrait",
                  "Phase portrait",
                  {trajectory.columns[plotted[0]], {}, embedded ? "(t)" : ""},
                  {trajectory.columns[vertical], {}, embedded ? fmt::format("(t − {:.4g})", lag) : ""}};
  if (is_closing) portrait.note = fmt::format("From t = {:.6g} on.", times[0] + lag);
  portrait.paths("trajectory", {Shape::line, colour::blue, 0.8}).push_back(path);
  portrait.paths("start", {Shape::circle, colour::black, 1, "", false}).push_back({path.front()});
  portrait.paths("end", {Shape::square, colour::vermilion}).push_back({path.back()});
  return portrait;
}

Figures figures(const Trajectory& trajectory, const PlottedStates& plotted) {
  if (trajectory.times.size() < 2) return {};
  Figures all;
  for (const std::size_t column : plotted) {
    const std::string& name = trajectory.columns[column];
    Figure figure{
        "time_series_" + name, name + " against time", {"t", {{0, trajectory.times.back()}}}, {name}};
    figure.paths("", {Shape::line, colour::blue, 1.1}).push_back(time_series(trajectory, column));
    all.push_back(std::move(figure));
  }
  if (std::optional<Figure> portrait = phase_portrait(trajectory, plotted))
    all.push_back(std::move(*portrait));
  return all;
}

Figure stroboscopic_figure(const SweepResult& result, const Axis& axis, std::size_t state) {
  const std::string& name = result.states[state];
  Figure figure{"stroboscopic_" + name, name + " at whole periods of the forcing", axis, {name}};
  for (const SweepPoint& point : result.points) {
    const bool is_locked = point.behaviour == Behaviour::periodic || point.behaviour == Behaviour::steady;
    const std::string_view tint = point.behaviour == Behaviour::chaotic ? colour::vermilion
                                  : point.settled                       ? colour::blue
                                                                        : colour::grey;
    Path& dots = (is_locked ? figure.paths("locked", {Shape::dot, colour::black, 2.6})
                            : figure.paths(std::string(title_of(point.behaviour)), {Shape::dot, tint, 1.4}))
                     .emplace_back();
    for (const double value : point.stroboscopic[state]) dots.push_back({point.parameter, value});
  }
  return figure;
}

Figures figures(const SweepResult& result, const PlottedStates& plotted) {
  if (result.points.empty()) return {};
  const Axis axis{result.varied.name, {{result.varied.low, result.varied.high}}};
  Figures all;
  for (const std::size_t state : plotted) {
    const std::string& name = result.states[state];
    Figure figure{"extrema_" + name, "The long-run extrema of " + name, axis, {name}};
    for (const SweepPoint& point : result.points) {
      Path& minima = figure.paths("minima", {Shape::dot, colour::orange, 1.8}).emplace_back();
      for (const double value : point.minima[state]) minima.push_back({point.parameter, value});
      Path& maxima = figure.paths("maxima", {Shape::dot, colour::blue, 1.8}).emplace_back();
      for (const double value : point.maxima[state]) maxima.push_back({point.parameter, value});
    }
    all.push_back(std::move(figure));
    if (result.forcing) all.push_back(stroboscopic_figure(result, axis, state));
  }
  Figure exponents{"lyapunov", "The largest Lyapunov exponent", axis, {"largest Lyapunov exponent"}};
  exponents.layers = {{"", guide, {{{result.varied.low, 0}, {result.varied.high, 0}}}},
                      {"", {Shape::line, colour::blue}, {{}}}};
  double highest = 0;
  for (const SweepPoint& point : result.points) {
    exponents.layers[1].paths[0].push_back({point.parameter, point.lyapunov});
    if (point.behaviour == Behaviour::chaotic) highest = std::max(highest, point.lyapunov);
  }
  // Fast decay elsewhere must not flatten the chaotic part.
  if (highest > 0) exponents.y.limits = {-1.5 * highest, 1.2 * highest};
  all.push_back(std::move(exponents));
  return all;
}

Figures figures(const Validation& /*validation*/, const PlottedStates& /*plotted*/) { return {}; }

}  // namespace

std::vector<Path>& Figure::paths(const std::string& name, const Style& style) {
  const auto found =
      std::find_if(layers.begin(), layers.end(), [&](const Layer& known) { return known.name == name; });
  return (found == layers.end() ? layers.emplace_back(Layer{name, style}) : *found).paths;
}

Style line_style(std::size_t index) {
  constexpr std::array<Style, 5> styles = {{{Shape::line, colour::blue, 1.8},
                                            {Shape::line, colour::vermilion, 1.8, "7 4"},
                                            {Shape::line, colour::black, 1.4, "2 3"},
                                            {Shape::line, colour::green, 1.8, "9 3 2 3"},
                                            {Shape::line, colour::purple, 3}}};
  return styles[index % styles.size()];
}

void check_plotted_states(const ReportOptions& options) {
  if (!options.model) return;
  std::vector<std::string> columns = options.model->states();
  for (const NamedNode& aux : options.model->data().aux) columns.push_back(aux.name);
  for (const std::string& name : options.plot) find_name(name, columns, "state");
}

std::vector<Figure> figures_of(const Result& result, const std::vector<std::string>& plot) {
  const std::vector<std::string>& states = summary_of(result).states;
  const auto* const trajectory = std::get_if<Trajectory>(&result);
  const PlottedStates plotted =
      choose(trajectory != nullptr ? trajectory->columns : states, states.size(), plot);
  return std::visit([&](const auto& value) { return figures(value, plotted); }, result);
}

}  // namespace hopfline::detail
