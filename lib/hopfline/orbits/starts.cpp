#include "hopfline/orbits/starts.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/continuation/diagram.hpp"
#include "hopfline/error.hpp"

namespace hopfline::detail {

void check_orbit_limits(const Problem& problem) {
  constexpr int most_intervals = 5000;
  constexpr int highest_degree = 12;
  constexpr Index most_states = 100;
  if (problem.states() > most_states) {
    throw InputError(fmt::format("orbits have a limit of {} states; `simulate` has none", most_states));
  }
  const MeshSize mesh = problem.options.mesh.value_or(MeshSize{3, 2});
  if (mesh.intervals >= 3 && mesh.intervals <= most_intervals && mesh.degree >= 2 &&
      mesh.degree <= highest_degree)
    return;
  throw InputError(fmt::format("--mesh has limits of 3 to {} intervals and a degree of 2 to {}",
                               most_intervals, highest_degree));
}

double room_for_orbits(const Problem& problem, const SpecialPoint& hopf) {
  if (!hopf.hopf || hopf.hopf->mu2 == 0) return 1;
  const Range& range = problem.varied[0];
  return std::abs((hopf.hopf->mu2 > 0 ? range.high : range.low) - hopf.point.parameters[0]) /
         problem.width(0);
}

std::vector<Finding> fertile_hopf_points(const Problem& problem, const FamilyScale& scale,
                                         std::span<const Curve> branches, Notes& notes) {
  constexpr std::size_t most_births = 100;
  std::vector<Finding> points;
  for (const Curve& curve : branches) {
    for (const Finding& finding : curve.findings) {
      const SpecialPoint& special = finding.special;
      const auto is_same = [&](const Finding& known) {
        return coincide(problem, scale.states, known.special, special);
      };
      if (special.type != SpecialType::hopf || std::any_of(points.begin(), points.end(), is_same)) continue;
      const std::string where = problem.describe(as_vector(special.point.parameters));
      if (points.size() == most_births) {
        notes.fail(
            fmt::format("orbits are followed from no more than the limit of {} Hopf points, up to {}; try a "
                        "narrower range",
                        most_births, where));
        return points;
      }
      if (special.multiplicity > 1) {
        notes.fail(fmt::format("the orbits of the multiple root at {} are not followed", where));
      } else if (room_for_orbits(problem, special) > 10 * accuracy::located) {
        points.push_back(finding);
      }
    }
  }
  return points;
}

}  // namespace hopfline::detail
