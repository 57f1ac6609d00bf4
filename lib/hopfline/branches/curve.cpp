#include "hopfline/branches/curve.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/numerics/scalar.hpp"

namespace hopfline::detail {
namespace {

template <class Item>
void prepend(std::vector<Item>& items, std::vector<Item>& front, std::size_t shared) {
  items.insert(
      items.begin(), std::make_move_iterator(front.rbegin()),
      std::make_move_iterator(front.rend() - static_cast<std::ptrdiff_t>(std::min(shared, front.size()))));
}

bool segment_passes_through(const Node& from, const Node& to, const Vector& u, const Scaling& scaling,
                            Curve::Fit fit) {
  const auto squared = [&](const Vector& a, const Vector& b) {
    return (a - b).cwiseProduct(scaling.weights).squaredNorm();
  };
  if (squared(u, from.u) > 1.5 * squared(to.u, from.u) + 1e-12) return false;
  const Vector chord = to.u - from.u;
  const double length = scaling.norm(chord);
  const auto at = [&](double s) -> Vector {
    const auto [a, b, c, d] = hermite_weights(s);
    return from.u + b * chord + c * length / scaling.norm(from.tangent) * from.tangent +
           d * length / scaling.norm(to.tangent) * to.tangent;
  };
  double s = 0.5;
  for (int iteration = 0; iteration < 4; ++iteration)
    s = std::clamp(s + scaling.dot(u - at(s), chord) / (length * length), 0.0, 1.0);
  const double distance = std::sqrt(squared(u, at(s)));
  if (!(distance <= 1e-2 * std::min(length, 0.1) + 1e-6)) return false;
  const auto skew = [&](const Node& node) {
    return scaling.norm(node.tangent / scaling.norm(node.tangent) - chord / length);
  };
  return fit == Curve::Fit::loose || distance <= 1e-2 * length * (skew(from) + skew(to)) + 5e-6;
}

}  // namespace

void Curve::prepend_reversed(Curve other) {
  for (Node& node : other.nodes) node.tangent = -node.tangent;
  prepend(branch.points, other.branch.points, 1);
  prepend(nodes, other.nodes, 1);
  prepend(findings, other.findings, 0);
  branch.ends[0] = other.branch.ends[1];
  notes.merge(other.notes);
}

bool Curve::passes_through(const Vector& u, const Scaling& scaling, Fit fit) const {
  if (nodes.size() == 1) return scaling.norm(nodes[0].u - scaling.nearest_copy(u, nodes[0].u)) <= 1e-4;
  Vector copy = u;
  for (std::size_t k = 1; k < nodes.size(); ++k) {
    if (!scaling.periods.empty()) copy = scaling.nearest_copy(u, nodes[k].u);
    if (segment_passes_through(nodes[k - 1], nodes[k], copy, scaling, fit)) return true;
  }
  return false;
}

std::size_t count_points(const std::vector<Curve>& curves) {
  std::size_t points = 0;
  for (const Curve& curve : curves) points += curve.branch.points.size();
  return points;
}

bool coincide(const Problem& problem, const Vector& state_sizes, const SpecialPoint& a,
              const SpecialPoint& b) {
  // Two Hopf points of one branch can be very close; the others are met again from another curve.
  const bool is_exact =
      a.type == SpecialType::hopf || a.type == SpecialType::mark || a.type == SpecialType::fold;
  const double tolerance = is_exact ? 1e-10 : 1e-7;
  if (a.type != b.type || a.point.orbit.has_value() != b.point.orbit.has_value()) return false;
  for (Index k = 0; k < problem.varied_count(); ++k) {
    if (std::abs(a.point.parameters[k] - b.point.parameters[k]) > tolerance * problem.width(k)) return false;
  }
  const auto agree = [&](std::vector<double> x, const std::vector<double>& y) {
    for (const auto [i, period] : problem.phases) x[i] = y[i] + std::remainder(x[i] - y[i], period);
    for (Index i = 0; i < static_cast<Index>(x.size()); ++i) {
      if (std::abs(x[i] - y[i]) > 1e-6 * std::max(state_sizes[i], std::abs(x[i]))) return false;
    }
    return true;
  };
  if (a.point.orbit && b.point.orbit) {
    return std::abs(a.point.orbit->period / b.point.orbit->period - 1) <= 1e-6 &&
           agree(a.point.orbit->max, b.point.orbit->max);
  }
  const double omega = a.point.omega.value_or(0);
  return agree(a.point.state, b.point.state) &&
         (!is_exact || std::abs(omega - b.point.omega.value_or(0)) <= 1e-6 * omega);
}

void add_curves(const Problem& problem, const Vector& state_sizes, std::vector<Curve> curves,
                Diagram& diagram) {
  for (Curve& curve : curves) {
    for (Finding& finding : curve.findings) {
      SpecialPoint& special = finding.special;
      special.branch = diagram.branches.size();
      const auto is_same = [&](const SpecialPoint& known) {
        return coincide(problem, state_sizes, known, special);
      };
      if (std::none_of(diagram.special.begin(), diagram.special.end(), is_same))
        diagram.special.push_back(std::move(special));
    }
    diagram.branches.push_back(std::move(curve.branch));
    curve.notes.add_to(diagram);
  }
}

Diagram make_diagram(const Problem& problem, std::string command,
                     void (*analyse)(const Problem&, Diagram&, Notes&)) {
  problem.require_autonomous();
  Diagram diagram;
  static_cast<Summary&>(diagram) = problem.summary();
  diagram.command = std::move(command);
  diagram.varied = problem.varied;
  diagram.convention = problem.options.convention;
  Notes notes;
  try {
    analyse(problem, diagram, notes);
  } catch (const NumericalFailure& failure) {
    notes.fail(failure.what());
  } catch (const std::bad_alloc&) {
    notes.fail("out of memory; try a smaller range or --box");
  }
  notes.add_to(diagram);
  return diagram;
}

void note_end(const Problem& problem, End end, const double* parameters, const std::string& cause,
              Notes& notes) {
  if (end == End::interrupted) notes.fail(std::string(interrupted_note));
  if (end == End::zero_delay) notes.warn("curves end where a delay would turn negative");
  if (end == End::step_limit)
    notes.fail(fmt::format("the step limit was reached at {}", problem.describe(parameters)));
  if (end == End::failed) {
    notes.fail(fmt::format("continuation failed at {}: {}", problem.describe(parameters),
                           cause.empty() ? "the system is singular there, or not smooth" : cause));
  }
}

void with_enough_points(const Problem& problem, double fraction,
                        const std::function<std::size_t(double)>& trace) {
  constexpr int most_passes = 6;
  const auto wanted = static_cast<double>(problem.options.min_points);
  for (int pass = 0; pass < most_passes; ++pass) {
    const auto points = static_cast<double>(trace(fraction));
    if (points == 0 || points >= wanted || !problem.proceed("")) return;
    fraction *= std::pow(points / wanted, 1 + 0.3 * pass) / 1.05;
  }
}

}  // namespace hopfline::detail
