#include "hopfline/continuation/exits.hpp"

#include <algorithm>

namespace hopfline::detail {
namespace {

/// A quantity that must stay between two walls.
struct Confined {
  Cubic<double> path;
  double low;
  double high;
  double size;
  std::function<double(const Vector&)> value_at;
  std::optional<Index> index;  ///< If it is one of the unknowns.
  End reason;
};

bool find_passage(const Confined& quantity, const Step& step, const Events& events,
                  std::optional<Exit>& exit) {
  const Cubic<double>& path = quantity.path;
  const double slack = accuracy::located * quantity.size;
  const auto is_outside = [&](double x) { return x < quantity.low - slack || x > quantity.high + slack; };
  if (!is_outside(path.end)) {
    // The engine itself keeps a step from bulging past an edge of the window.
    const bool may_bulge = quantity.reason == End::box && quantity.index && step.turns(*quantity.index);
    return !may_bulge || !is_outside(path(turning_points(path)[0]));
  }
  const double wall = std::clamp(path.end, quantity.low, quantity.high);
  const TestFunction excess = [&](double, const Vector& u) { return quantity.value_at(u) - wall; };
  // An extinction point is on the wall, and was already located with the care that it needs.
  const auto on_wall = std::find_if(events.begin(), events.end(), [&](const Event& event) {
    return std::abs(quantity.value_at(event.finding.node.u) - wall) <= 100 * slack;
  });
  std::optional<Located> found;
  if (on_wall != events.end()) {
    found = Located{on_wall->s, on_wall->finding.node.u};
  } else if (std::abs(path.start - wall) <= slack || is_outside(path.start)) {
    found = Located{0, step.from.u};
  } else if (quantity.index) {
    found = step.locate_singular(excess, crossing(path, wall));
  } else {
    found = step.locate(excess, {0, path.start - wall}, {1, path.end - wall}, {}, accuracy::half_digits / 10);
  }
  if (!found) return false;
  if (quantity.index) found->u[*quantity.index] = wall;
  if (!exit || found->s < exit->s) exit = Exit{*found, quantity.reason};
  return true;
}

Confined confined_unknown(const Step& step, Index index, double low, double high, End reason) {
  return {step.component(index),
          low,
          high,
          step.corrector().scaling().sizes[index],
          [index](const Vector& u) { return u[index]; },
          index,
          reason};
}

/// The least and the greatest value of each state, for solutions that vary in time.
std::vector<Confined> confined_extremes(CurveKind& kind, const Step& step) {
  const Extent from = kind.extent(step.from.u);
  const Extent to = kind.extent(step.to.u);
  std::vector<Confined> extremes;
  for (Index i = 0; i < kind.problem.states(); ++i) {
    for (Vector Extent::*side : {&Extent::low, &Extent::high}) {
      const double rise = (to.*side)[i] - (from.*side)[i];
      extremes.push_back({{(from.*side)[i], (to.*side)[i], rise, rise},
                          kind.problem.box_low[i],
                          kind.problem.box_high[i],
                          10 * step.corrector().scaling().sizes[i],
                          [&kind, i, side](const Vector& u) { return (kind.extent(u).*side)[i]; },
                          std::nullopt,
                          End::box});
    }
  }
  return extremes;
}

}  // namespace

bool find_exit(CurveKind& kind, const Step& step, const Events& events, std::optional<Exit>& exit) {
  const Problem& problem = kind.problem;
  bool is_located = true;
  const auto check = [&](const Confined& quantity) {
    is_located = is_located && find_passage(quantity, step, events, exit);
  };
  if (!problem.options.box.empty() && kind.traits.is_steady) {
    for (Index i = 0; i < problem.states(); ++i)
      check(confined_unknown(step, i, problem.box_low[i], problem.box_high[i], End::box));
  } else if (!problem.options.box.empty()) {
    for (const Confined& extreme : confined_extremes(kind, step)) check(extreme);
  }
  for (Index k = 0; k < problem.varied_count(); ++k) {
    check(confined_unknown(step, kind.parameter_index(step.to.u, k), problem.varied[k].low,
                           problem.varied[k].high, End::range));
  }
  return is_located;
}

}  // namespace hopfline::detail
