// `orbits`: from the Hopf points of a branch, and then from period doublings, to the branches of orbits.
#include <algorithm>
#include <numbers>

#include <fmt/format.h>

#include "hopfline/analyses.hpp"
#include "hopfline/branches/branch.hpp"
#include "hopfline/error.hpp"
#include "hopfline/orbits/orbit_tracer.hpp"
#include "hopfline/platform/parallel.hpp"

namespace hopfline {
namespace detail {
namespace {

constexpr int usual_degree = 7;
constexpr int most_doublings = 4;
constexpr double usual_change = 0.02;

void check_mesh(const Problem& problem) {
  constexpr int most_intervals = 5000;
  constexpr int highest_degree = 12;
  constexpr Index most_states = 100;
  if (problem.states() > most_states) {
    throw InputError(fmt::format("`orbits` has a limit of {} states; `simulate` has none", most_states));
  }
  const MeshSize mesh = problem.options.mesh.value_or(MeshSize{3, 2});
  if (mesh.intervals >= 3 && mesh.intervals <= most_intervals && mesh.degree >= 2 &&
      mesh.degree <= highest_degree)
    return;
  throw InputError(fmt::format("--mesh has limits of 3 to {} intervals and a degree of 2 to {}",
                               most_intervals, highest_degree));
}

/// The equilibrium as an orbit, with Re(q exp(iωt)) as its tangent.
Birth hopf_birth(const Problem& problem, const FamilyScale& scale, const Finding& hopf) {
  constexpr double full_turn = 2 * std::numbers::pi;
  const Vector& u = hopf.node.u;
  const double omega = hopf.frequencies[0];
  double highest_frequency = omega;
  for (const RefinedRoot& root : hopf.hints.value_or(RootHints{}).roots) {
    if (root.value.real() * full_turn / omega > -0.5)
      highest_frequency = std::max(highest_frequency, root.value.imag());
  }
  const int intervals = static_cast<int>(std::clamp(full_turn * highest_frequency / omega / 2, 12.0, 200.0));
  const MeshSize size = problem.options.mesh.value_or(MeshSize{intervals, usual_degree});
  const Mesh mesh(size.intervals, size.degree);

  SteadyState state(problem.tape, problem.layout, problem.parameters);
  state.move_to(u.data());
  const ComplexVector q = RootRefiner(state.matrix()).mode({0, omega}).q;
  const Index n = problem.states();
  Node node{Vector(n * mesh.nodes() + 2), Vector::Zero(n * mesh.nodes() + 2)};
  node.u << u.head(n).replicate(mesh.nodes(), 1), full_turn / omega, u[n];
  for (int k = 0; k < mesh.nodes(); ++k)
    node.tangent.segment(k * n, n) = (q * std::polar(1.0, full_turn * mesh.time(k))).real();
  Birth birth{End::hopf, mesh, node, scale.state_sizes(u), scale.largest};
  if (hopf.special.criticality != Criticality::degenerate)
    birth.is_subcritical = hopf.special.criticality == Criticality::subcritical;
  return birth;
}

/// Traces from each birth but those that an earlier branch has shrunk into, and returns the new doublings.
std::vector<Birth> trace_generation(const Problem& problem, const std::vector<Birth>& births,
                                    double longest_change, std::vector<Curve>& curves) {
  std::vector<OrbitBranch> traced(births.size());
  std::vector<bool> absorbed(births.size());
  std::vector<Birth> doublings;
  run_in_order(
      births.size(), problem.options.threads, [&](std::size_t k) { return !absorbed[k]; },
      [&](std::size_t k) { traced[k] = trace_orbits(problem, births, k, longest_change); },
      [&](std::size_t k) {
        if (const std::optional<std::size_t> other = traced[k].absorbed) absorbed[*other] = true;
        curves.push_back(std::move(traced[k].curve));
        doublings.insert(doublings.end(), traced[k].doublings.begin(), traced[k].doublings.end());
      });
  return doublings;
}

std::vector<Curve> trace_all(const Problem& problem, std::vector<Birth> births, double longest_change) {
  std::vector<Curve> curves;
  for (int doublings = 0; !births.empty(); ++doublings) {
    if (doublings > most_doublings) {
      curves.back().notes.warn(fmt::format(
          "--switch follows a cascade through {} period doublings; later ones are listed but not followed",
          most_doublings));
      break;
    }
    births = trace_generation(problem, births, longest_change, curves);
  }
  return curves;
}

void find_orbits(const Problem& problem, Diagram& diagram, Notes& notes) {
  check_mesh(problem);
  const Start start = find_start(problem, notes);
  std::vector<Curve> branches = trace_branches(problem, start, false);
  const Range& range = problem.varied[0];
  std::vector<Birth> births;
  std::vector<const SpecialPoint*> used;
  double span = 0;  // How much of the range the orbits may be expected to cover.
  for (const Curve& curve : branches) {
    for (const Finding& finding : curve.findings) {
      const SpecialPoint& special = finding.special;
      const auto is_same = [&](const SpecialPoint* known) {
        return coincide(problem, start.scale.states, *known, special);
      };
      if (special.type != SpecialType::hopf || std::any_of(used.begin(), used.end(), is_same)) continue;
      used.push_back(&special);
      const double value = special.point.parameters[0];
      const double room =
          special.hopf ? std::abs((special.hopf->mu2 > 0 ? range.high : range.low) - value) / problem.width(0)
                       : 1;
      if (special.multiplicity > 1) {
        notes.fail(
            fmt::format("the orbits of the multiple root at {} are not followed", problem.describe(&value)));
      } else if (room > 1e-10) {
        births.push_back(hopf_birth(problem, start.scale, finding));
        span += room;
      }
    }
  }
  add_curves(problem, start.scale.states, std::move(branches), diagram);

  std::vector<Curve> curves;
  const int wanted = problem.options.min_points;
  with_enough_points(problem, wanted > 0 ? std::min(usual_change, span / wanted) : usual_change,
                     [&](double longest_change) {
                       curves = trace_all(problem, births, longest_change);
                       return count_points(curves);
                     });
  add_curves(problem, start.scale.states, std::move(curves), diagram);
  find_stable_intervals(diagram);
}

}  // namespace
}  // namespace detail

Diagram orbits(const Model& model, const Range& varied, const Options& options) {
  return detail::make_diagram(detail::Problem(model, {varied}, options), "orbits", detail::find_orbits);
}

}  // namespace hopfline
