#include "hopfline/problem/forcing.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/error.hpp"
#include "hopfline/expression/periodicity.hpp"
#include "hopfline/expression/spelling.hpp"
#include "hopfline/problem/jumps.hpp"
#include "hopfline/problem/period.hpp"
#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {
namespace {

/// All parameters at the points of an irregular grid over the window, with its corners.
std::vector<std::vector<double>> window_grid(const Problem& problem) {
  constexpr int intervals = 6;
  return irregular_grid(problem.parameters, problem.tape.varied, problem.varied, intervals);
}

bool are_same_phases(const std::vector<double>& a, const std::vector<double>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](double x, double y) { return std::abs(x - y) < accuracy::located; });
}

}  // namespace

Forcing::Forcing(const Problem& problem) : graph(problem.model.graph) {
  const ModelData& model = problem.model;
  const std::vector<double> generic = problem.generic_parameters();
  const std::vector<std::vector<double>> grid = window_grid(problem);
  is_linear = are_affine(graph, model.equations, generic);
  keeps_zero = vanish_with_the_states(graph, model.equations, generic);

  const PeriodFinder finder(problem, graph);
  period_node = finder.period();
  cycles = finder.cycles();
  build_clock(problem);
  description.formula = spelled_product(model, graph, 1, period_node).value_or("");
  check_period(problem, grid);
  if (const int divisor = finder.confirm(period(generic), jumps(generic)); divisor > 1) {
    period_node = graph.divide(period_node, graph.constant(divisor));
    cycles = (cycles + divisor - 1) / divisor;
    build_clock(problem);
  }
  description = {spelled_product(model, graph, 1, period_node).value_or(""), period(problem.parameters)};

  const std::vector<double> usual_jumps = jumps(generic);
  bool are_fixed = true;
  std::size_t most_jumps = 0;
  for (const std::vector<double>& parameters : grid) {
    const std::vector<double> there = jumps(parameters);
    are_fixed = are_fixed && are_same_phases(there, usual_jumps);
    most_jumps = std::max(most_jumps, there.size());
    has_moving_period = has_moving_period || period(parameters) != description.value;
  }
  if (are_fixed) fixed_jumps_ = usual_jumps;
  carry_jumps(generic, most_jumps);
  has_sliding_knots =
      std::any_of(grid.begin(), grid.end(), [&, usual = knots(generic)](Parameters parameters) {
        return !are_same_phases(knots(parameters), usual);
      });
}

void Forcing::build_clock(const Problem& problem) {
  std::vector<NodeId> roots = {period_node};
  for (int lag = 1; lag < std::ssize(problem.tape.lags); ++lag) {
    if (!problem.tape.is_moving(lag) && !problem.tape.is_node(lag))
      roots.push_back(problem.tape.lags[lag].node);
  }
  delays_ = std::ssize(roots) - 1;
  for (const NodeId id : switches_in_time(graph, problem.model.equations)) roots.push_back(id);
  clock_ = std::make_unique<Tape>(problem.model, graph, roots, std::vector<int>{});
}

Evaluator Forcing::clock_at(Parameters parameters) const {
  return {*clock_, parameters.first(clock_->model->parameters.size())};
}

void Forcing::check_period(const Problem& problem, std::span<const std::vector<double>> grid) const {
  for (const std::vector<double>& parameters : grid) {
    const double value = period(parameters);
    if (value > 0 && value < infinity) continue;
    const Vector varied = Vector::NullaryExpr(problem.varied_count(),
                                              [&](Index k) { return parameters[problem.tape.varied[k]]; });
    const std::string cause = fmt::format(
        "the period of the forcing{} is {:.10g} at {}; keep to a range in which it is positive and finite",
        description.formula.empty() ? "" : ", " + description.formula + ",", value, problem.describe(varied));
    if (problem.model.period) problem.model.messages.fail(problem.model.period->place, cause);
    throw InputError(cause);
  }
}

void Forcing::carry_jumps(Parameters generic, std::size_t jumps) {
  // Each delay smooths a jump by one derivative. After so many, polynomials of the usual degree do not feel
  // it.
  constexpr int highest_order = 6;
  // Each knot takes an interval of the mesh. The rest are left to its adaptation.
  constexpr std::size_t usual_knots = 64;
  constexpr std::size_t most_knots = 256;
  const Evaluator clock = clock_at(generic);
  const Vector shifts =
      Vector::NullaryExpr(delays_, [&](Index k) { return clock.output(1 + k) / clock.output(0); });
  carriers_ = {Vector::Zero(delays_)};
  for (int order = 1; order <= highest_order && jumps > 0; ++order) {
    std::vector<Vector> more = carriers_;
    for (const Vector& known : carriers_) {
      for (Index k = 0; k < delays_; ++k) {
        const Vector next = known + Vector::Unit(delays_, k);
        const auto is_same = [&](const Vector& other) {
          return std::abs(std::remainder(shifts.dot(next - other), 1.0)) < accuracy::located;
        };
        if (std::none_of(more.begin(), more.end(), is_same)) more.push_back(next);
        if (more.size() * jumps > (order == 1 ? most_knots : usual_knots)) return;
      }
    }
    carriers_ = std::move(more);
  }
}

std::vector<double> Forcing::jumps(Parameters parameters) const {
  if (fixed_jumps_) return *fixed_jumps_;
  Evaluator clock = clock_at(parameters);
  return find_jumps(clock, clock.output(0), cycles);
}

std::vector<double> Forcing::knots(Parameters parameters) const {
  std::vector<double> own = jumps(parameters);
  if (own.empty() || carriers_.size() == 1) return own;
  const Evaluator clock = clock_at(parameters);
  std::vector<double> all;
  for (const Vector& counts : carriers_) {
    double shift = 0;
    for (Index k = 0; k < delays_; ++k) shift += counts[k] * clock.output(1 + k) / clock.output(0);
    for (const double jump : own) all.push_back(reduced_phase(jump + shift));
  }
  std::sort(all.begin(), all.end());
  return all;
}

std::vector<Forcing::Sample> Forcing::samples(Parameters parameters) const {
  constexpr int usual_samples = 8;
  constexpr int most_cycles = 8;
  std::vector<double> edges = jumps(parameters);
  if (edges.empty()) edges = {0};
  edges.push_back(edges[0] + 1);
  std::vector<Sample> all;
  for (std::size_t k = 1; k < edges.size(); ++k) {
    const double width = edges[k] - edges[k - 1];
    // An odd number, so that no even harmonic is seen at the same phase each time.
    const int count = static_cast<int>(width * usual_samples * std::min(cycles, most_cycles)) | 1;
    for (int j = 0; j < count; ++j) all.push_back({edges[k - 1] + width * (j + 0.5) / count, width / count});
  }
  return all;
}

}  // namespace hopfline::detail
