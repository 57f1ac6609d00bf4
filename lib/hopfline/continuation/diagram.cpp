#include "hopfline/continuation/diagram.hpp"

#include <algorithm>

#include "hopfline/problem/analysis.hpp"

namespace hopfline::detail {

namespace {

Diagram diagram_of(const Problem& problem, const std::string& command,
                   const std::function<void(const Problem&, Diagram&, Notes&)>& fill) {
  Diagram diagram;
  static_cast<Summary&>(diagram) = problem.summary();
  diagram.command = command;
  diagram.varied = problem.varied;
  diagram.convention = problem.options.convention;
  if (problem.forcing) diagram.forcing = problem.forcing->description;
  Notes notes;
  try {
    fill(problem, diagram, notes);
  } catch (const NumericalFailure& failure) {
    notes.fail(failure.what());
  } catch (const std::bad_alloc&) {
    notes.fail("out of memory; try a smaller range or --box");
  }
  if (problem.has_stopped()) notes.fail(std::string(interrupted_note));
  notes.add_to(diagram);
  return diagram;
}

}  // namespace

Diagram make_diagram(const Model& model, const std::vector<Range>& ranges, const Options& options,
                     const std::string& command,
                     const std::function<void(const Problem&, Diagram&, Notes&)>& fill) {
  return analyse(model, ranges, options,
                 [&](const Problem& problem) { return diagram_of(problem, command, fill); });
}

bool is_same_orbit(const Problem& problem, const Vector& state_sizes, const Point& a, const Point& b) {
  if (!a.orbit || !b.orbit) return false;
  const Vector sizes = state_sizes.cwiseMax(as_vector(a.orbit->max).cwiseAbs());
  const Vector turns = turns_towards(*a.orbit, *b.orbit, problem.phases());
  const Vector gaps = (as_vector(a.orbit->min) + turns - as_vector(b.orbit->min)).cwiseAbs() +
                      (as_vector(a.orbit->max) + turns - as_vector(b.orbit->max)).cwiseAbs();
  // At a pitchfork, the shape is known only to the square root of the parameter's error.
  return problem.distance(as_vector(a.parameters), as_vector(b.parameters)) < 10 * accuracy::same_point &&
         std::abs(a.orbit->period / b.orbit->period - 1) < accuracy::resolution &&
         gaps.cwiseQuotient(sizes).maxCoeff() < 10 * accuracy::resolution;
}

bool coincide(const Problem& problem, const Vector& state_sizes, const SpecialPoint& a,
              const SpecialPoint& b) {
  if (a.type != b.type || a.point.orbit.has_value() != b.point.orbit.has_value()) return false;
  if (a.type == SpecialType::orbit_branch_point || (a.point.orbit && a.type > SpecialType::mark))
    return is_same_orbit(problem, state_sizes, a.point, b.point);
  // Two Hopf points of one branch can be very close; the others are met again from another curve.
  const bool is_exact =
      a.type == SpecialType::hopf || a.type == SpecialType::mark || a.type == SpecialType::fold;
  const double tolerance = is_exact ? 10 * accuracy::located : 10 * accuracy::half_digits;
  for (Index k = 0; k < problem.varied_count(); ++k) {
    if (std::abs(a.point.parameters[k] - b.point.parameters[k]) > tolerance * problem.width(k)) return false;
  }
  const auto agree = [&](const std::vector<double>& first, const std::vector<double>& second) {
    const Vector x = nearest_copy(as_vector(first), as_vector(second), problem.phases());
    return ((x - as_vector(second)).array().abs() <=
            accuracy::same_point * state_sizes.array().max(x.array().abs()))
        .all();
  };
  if (a.point.orbit && b.point.orbit) {
    return std::abs(a.point.orbit->period / b.point.orbit->period - 1) <= accuracy::same_point &&
           agree(a.point.orbit->max, b.point.orbit->max);
  }
  const double omega = a.point.omega.value_or(0);
  return agree(a.point.state, b.point.state) &&
         (!is_exact || std::abs(omega - b.point.omega.value_or(0)) <= accuracy::same_point * omega);
}

void add_curves(const Problem& problem, const Vector& state_sizes, std::vector<Curve> curves,
                Diagram& diagram, Notes& notes) {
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
    notes.merge(curve.notes);
  }
}

void find_stable_intervals(Diagram& diagram) {
  for (std::size_t index = 0; index < diagram.branches.size(); ++index) {
    const Branch& branch = diagram.branches[index];
    const std::size_t first = diagram.stable.size();
    bool extending = false;
    for (std::size_t k = 1; k < branch.points.size(); ++k) {
      const bool stable = branch.points[k - 1].unstable == 0 && branch.points[k].unstable == 0;
      const auto [low, high] =
          std::minmax(branch.points[k - 1].parameters[0], branch.points[k].parameters[0]);
      if (stable && !extending) diagram.stable.push_back({index, low, high});
      if (stable)
        diagram.stable.back() = {index, std::min(low, diagram.stable.back().low),
                                 std::max(high, diagram.stable.back().high)};
      extending = stable;
    }
    // A closed branch may have been entered in the middle of a stable part.
    if (branch.ends[1] == End::closed && extending && diagram.stable.size() > first + 1 &&
        branch.points[1].unstable == 0) {
      StableInterval& joined = diagram.stable[first];
      joined = {index, std::min(joined.low, diagram.stable.back().low),
                std::max(joined.high, diagram.stable.back().high)};
      diagram.stable.pop_back();
    }
  }
  // Within a canard explosion, stability comes and goes in the rounding of the parameter.
  const double least_width = 10 * accuracy::half_digits * (diagram.varied[0].high - diagram.varied[0].low);
  std::erase_if(diagram.stable, [&](const StableInterval& interval) {
    return diagram.branches[interval.branch].kind == BranchKind::orbits &&
           interval.high - interval.low < least_width;
  });
}

void with_enough_points(const Problem& problem, double fraction,
                        const std::function<std::size_t(double)>& trace) {
  constexpr int most_passes = 6;
  const auto wanted = static_cast<double>(problem.options.min_points);
  for (int pass = 0; pass < most_passes; ++pass) {
    const auto points = static_cast<double>(trace(fraction));
    if (points == 0 || points >= wanted || problem.has_stopped()) return;
    // Some steps are short for other reasons, so each pass that falls short aims further beyond the target.
    fraction *= std::pow(points / wanted, 1 + 0.3 * pass) / 1.05;
  }
}

}  // namespace hopfline::detail
