// `orbits`: from the Hopf points of a branch, and then from period doublings, to the branches of orbits.
#include <algorithm>
#include <numbers>

#include <fmt/format.h>

#include "hopfline/analyses.hpp"
#include "hopfline/branches/branch.hpp"
#include "hopfline/continuation/diagram.hpp"
#include "hopfline/error.hpp"
#include "hopfline/orbits/orbit_kind.hpp"
#include "hopfline/orbits/perturbations.hpp"
#include "hopfline/runtime/parallel.hpp"
#include "hopfline/spectrum/refinement.hpp"

namespace hopfline {
namespace detail {
namespace {

constexpr int usual_degree = 7;
constexpr int most_doublings = 4;
constexpr std::size_t most_births = 100;
constexpr double usual_orbit_change = 0.02;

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
  SteadyState state(problem.tape, problem.layout, problem.parameters);
  state.adopt_sizes(scale.largest);
  state.move_to(u.data());
  const double highest = perturbation_frequencies(state.root_matrix(), full_turn / omega, 0).listed;
  const int intervals = static_cast<int>(std::clamp(full_turn * highest / omega / 2, 12.0, 200.0));
  const MeshSize size = problem.options.mesh.value_or(MeshSize{intervals, usual_degree});
  const Mesh mesh(size.intervals, size.degree);

  const ComplexVector q = RootRefiner(state.matrix()).mode({0, omega}).q;
  const Index n = problem.states();
  Node node{Vector(n * mesh.nodes() + 2), Vector::Zero(n * mesh.nodes() + 2)};
  node.u << u.head(n).replicate(mesh.nodes(), 1), full_turn / omega, parameters_of(problem.tape, u);
  for (int k = 0; k < mesh.nodes(); ++k)
    node.tangent.segment(k * n, n) = (q * std::polar(1.0, full_turn * mesh.time(k))).real();
  Birth birth{End::hopf,
              std::make_shared<Coordinates>(problem.model, problem.tape.varied, Vector::Zero(n)),
              mesh,
              node,
              scale.state_sizes(u),
              scale.largest};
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
      [&](std::size_t k) {
        if (!problem.has_stopped()) traced[k] = trace_orbits(problem, births, k, longest_change);
      },
      [&](std::size_t k) {
        if (const std::optional<std::size_t> other = traced[k].absorbed) absorbed[*other] = true;
        if (traced[k].curve.branch.kind == BranchKind::orbits) curves.push_back(std::move(traced[k].curve));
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

/// The Hopf points whose orbits are followed, each once.
std::vector<Finding> simple_hopf_points(const Problem& problem, const FamilyScale& scale,
                                        const std::vector<Curve>& branches, Notes& notes) {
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
      } else {
        points.push_back(finding);
      }
    }
  }
  return points;
}

void find_orbits(const Problem& problem, Diagram& diagram, Notes& notes) {
  check_mesh(problem);
  const Start start = find_start(problem, notes);
  std::vector<Curve> branches = trace_branches(problem, start, false);
  // The orbits of a branch that has reached a limit would take far longer still.
  const bool is_cut_short =
      problem.has_stopped() || std::any_of(branches.begin(), branches.end(),
                                           [](const Curve& curve) { return curve.has_end(End::step_limit); });
  const std::vector<Finding> hopf_points =
      is_cut_short ? std::vector<Finding>() : simple_hopf_points(problem, start.scale, branches, notes);
  add_curves(problem, start.scale.states, std::move(branches), diagram, notes);
  if (is_cut_short) notes.fail("no orbits are followed from a branch that is cut short");

  const Range& range = problem.varied[0];
  std::vector<Birth> births;
  double span = 0;  // How much of the range the orbits may be expected to cover.
  for (const Finding& finding : hopf_points) {
    const SpecialPoint& special = finding.special;
    const bool has_side = special.hopf && special.hopf->mu2 != 0;
    const double room =
        has_side ? std::abs((special.hopf->mu2 > 0 ? range.high : range.low) - special.point.parameters[0]) /
                       problem.width(0)
                 : 1;
    if (room <= 10 * accuracy::located) continue;
    births.push_back(hopf_birth(problem, start.scale, finding));
    span += room;
  }

  std::vector<Curve> curves;
  const int wanted = problem.options.min_points;
  with_enough_points(problem, wanted > 0 ? std::min(usual_orbit_change, span / wanted) : usual_orbit_change,
                     [&](double longest_change) {
                       curves = trace_all(problem, births, longest_change);
                       return count_points(curves);
                     });
  add_curves(problem, start.scale.states, std::move(curves), diagram, notes);
  find_stable_intervals(diagram);
}

}  // namespace
}  // namespace detail

Diagram orbits(const Model& model, const Range& varied, const Options& options) {
  return detail::make_diagram(detail::Problem(model, {varied}, options), "orbits", detail::find_orbits);
}

}  // namespace hopfline
