#include "hopfline/orbits/forced_branch_points.hpp"

namespace hopfline::detail {
namespace {

/// 0 for each state that changes its sign as a whole in a step, and 1 for the others.
Vector surviving_states(const OrbitSystem& system, const Step& step) {
  const Eigen::Map<const Matrix> from = system.profile(step.from.u);
  const Eigen::Map<const Matrix> to = system.profile(step.to.u);
  return Vector::NullaryExpr(from.rows(), [&](Index i) {
    const bool changes_sign = (from.row(i).minCoeff() > 0 && to.row(i).maxCoeff() < 0) ||
                              (from.row(i).maxCoeff() < 0 && to.row(i).minCoeff() > 0);
    return changes_sign && !system.coordinates()->is_logarithm(i) ? 0.0 : 1.0;
  });
}

/// Where a species dies out, the point lies on the orbits without it too, and on those it is regular.
std::optional<Located> locate_extinction(OrbitSystem& system, const Step& step) {
  const Vector kept = surviving_states(system, step).replicate(system.mesh().nodes(), 1);
  if (kept.isOnes(0)) return std::nullopt;
  Located last;
  const auto invasion = [&](double s) -> std::optional<double> {
    Vector& u = (last = {s, step.interpolate(s)}).u;
    u.head(kept.size()).array() *= kept.array();
    if (!step.corrector().pin(u, u.size() - 1, parameter_of(u))) return std::nullopt;
    const Vector remains =
        (1 - kept.array()) * u.head(kept.size()).cwiseQuotient(system.sizes_at(u).head(kept.size())).array();
    if (remains.cwiseAbs().maxCoeff() > accuracy::same_point) return std::nullopt;
    u.head(kept.size()).array() *= kept.array();
    return crossing_test(system.multipliers_at(u), 1);
  };
  const std::optional<double> start = invasion(0);
  const std::optional<double> end = start ? invasion(1) : std::nullopt;
  if (!start || !end || *start * *end >= 0) return std::nullopt;
  const std::optional<double> s = find_zero(invasion, {0, *start}, {1, *end}, promised_orbit_error / 100);
  return s && (*s == last.s || invasion(*s)) ? std::optional(last) : std::nullopt;
}

}  // namespace

std::optional<Located> locate_forced_branch_point(OrbitSystem& system, const Step& step, double estimate) {
  if (std::optional<Located> at = locate_extinction(system, step)) return at;
  const TestFunction determinant = [&](double, const Vector& u) {
    return determinant_at_one(system.multipliers_at(u));
  };
  return with_smooth_profile(system, step, step.locate_singular(determinant, estimate));
}

std::optional<Located> with_smooth_profile(OrbitSystem& system, const Step& step, std::optional<Located> at) {
  if (!at || !system.has_sliding_knots()) return at;
  const Interpolation beside(Eigen::Vector4d(-2, -1, 1, 2));
  const Vector weights = beside.basis(0);
  const double spacing = std::cbrt(system.imperfection()) / step.length();
  Vector profile = Vector::Zero(system.period_index());
  for (Index k = 0; k < beside.size(); ++k) {
    const std::optional<Vector> u = step.solve(at->s + spacing * beside.nodes()[k]);
    if (!u) return std::nullopt;
    profile += weights[k] * system.with_knots_of(at->u, *u).reshaped();
  }
  at->u.head(profile.size()) = profile;
  return at;
}

bool loses_a_state(const OrbitSystem& system, const Step& step) {
  const auto peaks = [&](const Node& node) -> Eigen::ArrayXd {
    return system.profile(node.u).cwiseAbs().rowwise().maxCoeff();
  };
  const Eigen::ArrayXd sizes = system.sizes_at(step.from.u).head(system.profile(step.from.u).rows());
  return (peaks(step.from) > accuracy::same_point * sizes && peaks(step.to) < accuracy::located * sizes)
      .any();
}

}  // namespace hopfline::detail
