#include "hopfline/chart/response_family.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/orbit_curves/orbit_curve.hpp"
#include "hopfline/orbits/bifurcations.hpp"
#include "hopfline/orbits/orbit_kind.hpp"
#include "hopfline/orbits/orbit_point.hpp"
#include "hopfline/orbits/simulated_cycle.hpp"

namespace hopfline::detail {
namespace {

const Orbit& orbit_in(const Seed& seed) { return std::any_cast<const Orbit&>(seed.hints); }

bool has_multiplier_one(const Point& point) {
  return point.orbit && std::any_of(point.orbit->multipliers.begin(), point.orbit->multipliers.end(),
                                    [](Complex mu) { return modulus(mu - 1.0) < 10 * accuracy::resolution; });
}

/// A branch point at which a state dies out lies on the orbits without it.
Point without_traces(Point point, const Vector& sizes) {
  if (!point.orbit) return point;
  auto profile =
      Eigen::Map<Matrix>(point.orbit->profile.data(), sizes.size(), std::ssize(point.orbit->times));
  for (Index i = 0; i < sizes.size(); ++i) {
    if (profile.row(i).cwiseAbs().maxCoeff() < 10 * accuracy::same_point * sizes[i]) profile.row(i).setZero();
  }
  return point;
}

}  // namespace

ResponseFamily::ResponseFamily(const Problem& problem, const Birth& start)
    : problem_(problem),
      scale_(start.scale),
      line_options_{.init = problem.options.init,
                    .box = problem.options.box,
                    .mesh = problem.options.mesh,
                    .threads = 1} {
  OrbitSystem system(problem, start.orbit, scale_.states);
  start_ = ResponseFamily::seed_of(critical_orbit_point(system, start.orbit.node.u, 0));
}

Seed ResponseFamily::seed_of(const Point& point) const {
  Seed seed{.kind = BranchKind::orbits,
            .u = Vector::Zero(problem_.states() + 2),
            .hints = point.orbit.value_or(Orbit{})};
  if (!problem_.forcing->is_linear)
    seed.u.head(problem_.states()) = as_vector(orbit_in(seed).profile).head(problem_.states());
  seed.u.tail<2>() = as_vector(point.parameters);
  return seed;
}

Seed ResponseFamily::shifted(const Seed& seed, Index parameter, double change) const {
  Seed beside = seed;
  beside.u[parameter_index(seed.u, parameter)] += change;
  return beside;
}

std::optional<Birth> ResponseFamily::birth_on(const Problem& line, const Seed& seed, Index moving) const {
  Birth birth{Birth::Origin::cycle,
              orbit_through(line, scale_, orbit_in(seed), {&seed.u[parameter_index(seed.u, moving)], 1}),
              scale_};
  birth.orbit.node.u[birth.orbit.profile_size()] =
      problem_.forcing->period(problem_.parameters_at(as_list(seed.u.tail<2>())));
  return solve_cycle(line, birth) ? std::optional(std::move(birth)) : std::nullopt;
}

Point ResponseFamily::response_at(PlanePoint parameters) const {
  Seed seed = start_;
  seed.u.tail<2>() << parameters[0], parameters[1];
  const Problem line(problem_, 0, problem_.varied[0], parameters[1], line_options_);
  const std::optional<Birth> birth = birth_on(line, seed, 0);
  if (!birth)
    throw NumericalFailure("the periodic response could not be solved for at " +
                           problem_.describe(seed.u.tail<2>()));
  OrbitSystem system(line, birth->orbit, scale_.states);
  return critical_orbit_point(system, birth->orbit.node.u, 0);
}

void ResponseFamily::lift(Curve& line, Index moving, double level) const {
  const auto lift_point = [&](Point& point) {
    point.parameters.insert(point.parameters.begin() + (1 - moving), level);
  };
  const auto lifted = [&](const Vector& reduced, double held) {
    Vector whole = (Vector(reduced.size() + 1) << reduced, reduced.tail<1>()).finished();
    whole[parameter_index(whole, 1 - moving)] = held;
    return whole;
  };
  line.moving = moving;
  for (Point& point : line.branch.points) lift_point(point);
  for (Node& node : line.nodes) node = {lifted(node.u, level), lifted(node.tangent, 0)};
  // From a branch point, another line could go on along the other family.
  std::erase_if(line.findings, [&](const Finding& finding) {
    const Point& point = finding.special.point;
    return finding.special.type == SpecialType::mark && !problem_.forcing->is_linear &&
           has_multiplier_one(point);
  });
  for (Finding& finding : line.findings) {
    lift_point(finding.special.point);
    Seed seed = seed_of(finding.special.point);
    finding.node = {std::move(seed.u), {}};
    finding.hints = std::move(seed.hints);
  }
  Notes placed;
  const std::string where =
      fmt::format("on the line {} = {:.10g}: ", problem_.varied[1 - moving].name, level);
  for (const std::string& failure : line.notes.failures) placed.fail(where + failure);
  line.notes = placed;
}

Curve ResponseFamily::trace_line(const TraceSettings& settings, const Seed& seed, Index moving) const {
  const double level = seed.u[parameter_index(seed.u, 1 - moving)];
  Problem line(problem_, moving, problem_.varied[moving], level, line_options_);
  line.marks[0] = settings.marks[moving];
  std::optional<Birth> birth;
  std::string cause;
  try {
    birth = birth_on(line, seed, moving);
  } catch (const Interrupted&) {
    throw;
  } catch (const NumericalFailure& failure) {
    cause = failure.what();
  }
  if (!birth) return failed_curve(problem_, seed.u.tail<2>(), cause);
  Curve curve = trace_orbits(line, *birth, {},
                             {.longest_change = settings.longest_change, .listing = Listing::critical})
                    .curve;
  lift(curve, moving, level);
  return curve;
}

std::vector<Seed> ResponseFamily::seeds_at(const TraceSettings& /*settings*/, const Curve& curve,
                                           const Finding& finding) const {
  const SpecialPoint& special = finding.special;
  const auto* const other = std::any_cast<std::optional<BranchKind>>(&finding.hints);
  const std::optional<BranchKind> kind = other != nullptr ? *other : curve_through(special.type);
  if (!kind) return {};
  const Point point =
      kind == BranchKind::orbit_branch_point ? without_traces(special.point, scale_.states) : special.point;
  Seed seed = seed_of(point);

  seed.kind = *kind;
  seed.held = 1 - curve.moving.value_or(0);
  seed.is_tentative = !curve.moving;
  // The other side of a thin lens must not pass for this one.
  const auto is_beside = [&](const Finding& neighbour) {
    return &neighbour != &finding && neighbour.special.type == special.type &&
           problem_.distance(as_vector(neighbour.special.point.parameters), as_vector(point.parameters)) <
               accuracy::visible / 2;
  };
  if (std::any_of(curve.findings.begin(), curve.findings.end(), is_beside)) seed.fit = Fit::tight;
  return {seed};
}

Curve ResponseFamily::trace_curve(const TraceSettings& settings, const Seed& seed) const {
  constexpr std::int64_t most_work = 20'000'000'000;  // About twenty seconds.
  const std::vector<double> values = as_list(seed.u.tail<2>());
  // Each point costs far more than one of equilibria.
  const OrbitCurveSettings whole{
      {problem_, settings.marks, 2 * settings.longest_change}, {}, most_work, std::nullopt};
  Landmark start{seed.kind,
                 {.parameters = values, .state = {}, .orbit = orbit_in(seed)},
                 orbit_through(problem_, scale_, orbit_in(seed), values),
                 scale_};
  Vector& tangent = start.orbit.node.tangent;
  for (const Index held : {seed.held, 1 - seed.held}) {
    tangent = Vector::Unit(tangent.size(), tangent.size() - 2 + held);
    Curve curve = trace_orbit_curve(whole, start).curve;
    if (!curve.branch.points.empty()) return curve;
  }
  if (seed.is_tentative) return {};
  if (problem_.distance_to_edge(seed.u.tail<2>()) > 2 * edge_margin)
    return failed_curve(problem_, seed.u.tail<2>(), "");
  Curve none;
  none.notes.warn(std::string(degenerate_edge_note));
  return none;
}

bool ResponseFamily::lies_on(const Curve& curve, const Vector& u, Fit fit) const {
  return curve.passes_through(u, scaling_at_time_zero(problem_, scale_, u), fit);
}

}  // namespace hopfline::detail
