#include "hopfline/orbit_curves/crossings.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

namespace hopfline::detail {
namespace {

// A point on the curve is good to `half_digits`, and so is a test function there.
constexpr double junction_tolerance = 10 * accuracy::half_digits;

/// What a multiplier on the circle stands for. A response that rests at zero cannot fold.
BranchKind curve_of(Complex mu, bool rests_at_zero) {
  if (std::abs(mu.imag()) > accuracy::resolution) return BranchKind::torus;
  if (mu.real() < 0) return BranchKind::period_doubling;
  return rests_at_zero ? BranchKind::orbit_branch_point : BranchKind::orbit_fold;
}

std::string_view short_name(BranchKind kind) {
  if (kind == BranchKind::orbit_branch_point) return "branch";
  if (kind == BranchKind::torus) return "torus";
  return kind == BranchKind::period_doubling ? "flip" : "fold";
}

/// Where a multiplier for a curve of the kind `other` crosses the circle on one of the kind `own`.
OrbitJunction junction_of(BranchKind own, BranchKind other, Located at) {
  using enum BranchKind;
  if (own == other && own != torus)
    return {std::move(at), SpecialType::resonance, own == period_doubling ? "1:2" : "1:1", torus};
  const auto [first, second] = std::minmax(own, other);
  if (first == orbit_fold && second == period_doubling)
    return {std::move(at), SpecialType::fold_flip, "", other};
  // Which of two pairs is meant is more than a landmark can say.
  return {std::move(at), SpecialType::double_crossing,
          fmt::format("{}-{}", short_name(first), short_name(second)),
          own == other || other == torus ? std::nullopt : std::optional(other)};
}

class JunctionFinder {
 public:
  JunctionFinder(CriticalOrbitSystem& system, const Step& step, std::vector<OrbitJunction>& found)
      : system_(system), step_(step), found_(found) {}

  bool add_crossing(BranchKind kind, const Floquet& before, const Floquet& after) {
    const int index = std::min(before.unstable(), after.unstable());
    const int change = std::abs(after.unstable() - before.unstable());
    // Under forcing, one real multiplier often leaves as one of the other sign enters.
    const auto crosses = [&](double target) {
      return crossing_test(before, target) * crossing_test(after, target) < -accuracy::rounding;
    };
    if (system_.orbits().mesh().multiple() > 0 && crosses(1) && crosses(-1)) return false;
    if (change == 0) return true;
    const Floquet& outside = after.unstable() > index ? after : before;
    if (std::abs(modulus(outside[index + change - 1]) / modulus(outside[index]) - 1) > accuracy::same_point)
      return false;
    const auto critical_at = [&](const Vector& u) { return PartedMultipliers(system_, u).rest[index]; };
    const Sample start{0, modulus(before[index]) - 1};
    const Sample end{1, modulus(after[index]) - 1};
    // One that lingers on the circle, as that of a small orbit does, has not crossed it.
    if (start.value * end.value > 0) return true;
    std::optional<Located> at =
        step_.locate([&](double, const Vector& u) { return modulus(critical_at(u)) - 1; }, start, end, {},
                     junction_tolerance);
    if (!at) return false;
    const Complex mu = critical_at(at->u);
    if (std::abs(modulus(mu) - 1) > accuracy::resolution) return false;
    found_.push_back(junction_of(kind, curve_of(mu, rests_at_zero()), std::move(*at)));
    return true;
  }

  /// The curve turns straight back in the plane.
  bool add_cusp() {
    const auto in_plane = [&](const Vector& tangent) -> Vector {
      const Vector weighted = tangent.cwiseProduct(step_.corrector().scaling().weights);
      return system_.orbits().parameters(weighted) / weighted.norm();
    };
    const Vector first = in_plane(step_.from.tangent);
    const double last = first.dot(in_plane(step_.to.tangent));
    if (last >= 0) return true;
    const TestFunction headway = [&](double, const Vector&) {
      return first.dot(in_plane(step_.corrector().tangent(step_.chord())));
    };
    std::optional<Located> at =
        step_.locate(headway, {0, first.squaredNorm()}, {1, last}, {}, accuracy::resolution);
    if (at) found_.push_back({std::move(*at), SpecialType::orbit_cusp});
    return at.has_value();
  }

  /// The critical pair passes a root of unity of order up to 4. At ±1 it turns real, and the curve ends.
  bool add_resonances(double cosine_before, double cosine_after) {
    constexpr std::array<double, 4> cosines = {1, -1, -0.5, 0};
    for (std::size_t order = 1; order <= cosines.size(); ++order) {
      const double cosine = cosines.at(order - 1);
      const Sample start{0, cosine_before - cosine};
      const Sample end{1, cosine_after - cosine};
      const bool is_end = order <= 2 && end.value * cosine > 0;
      if (!is_end && (order <= 2 || start.value * end.value >= 0)) continue;
      const TestFunction excess = [&](double, const Vector& u) {
        return PartedMultipliers(system_, u).critical[0].real() - cosine;
      };
      std::optional<Located> at = start.value * end.value >= 0
                                      ? Located{0, step_.from.u}
                                      : step_.locate(excess, start, end, {}, junction_tolerance);
      if (!at) return false;
      found_.push_back({std::move(*at), SpecialType::resonance, fmt::format("1:{}", order),
                        is_end ? std::optional(curve_of(cosine, rests_at_zero())) : std::nullopt, is_end});
    }
    return true;
  }

 private:
  [[nodiscard]] bool rests_at_zero() const { return system_.orbits().rests_at_zero(step_.to.u); }

  CriticalOrbitSystem& system_;
  const Step& step_;
  std::vector<OrbitJunction>& found_;
};

}  // namespace

PartedMultipliers::PartedMultipliers(CriticalOrbitSystem& system, const Vector& u)
    : all(system.orbits().multipliers_at(u)), critical(system.condition().critical(all)), rest(all) {
  if (critical.empty()) return;
  std::vector<Complex>& left = rest.others = all.all;
  const auto nearest = [&](Complex target) {
    return std::min_element(left.begin(), left.end(), [&](Complex a, Complex b) {
      return std::norm(a - target) < std::norm(b - target);
    });
  };
  // The sum of a cluster is accurate, though its members are not. So what those that are removed lack goes to
  // the one that stays.
  std::vector<Complex> targets = critical;
  if (all.has_trivial()) targets.emplace_back(1);
  for (const Complex target : targets) {
    if (left.empty()) break;
    const Complex defect = *nearest(target) - target;
    left.erase(nearest(target));
    if (!left.empty() && modulus(*nearest(target) - target) < cluster_radius) *nearest(target) += defect;
  }
  std::stable_sort(left.begin(), left.end(),
                   [](Complex a, Complex b) { return std::norm(a) > std::norm(b); });
  rest.error = accuracy::same_point;
}

double PartedMultipliers::error() const {
  if (!all.has_trivial()) return all.error;
  // Beside another multiplier at 1, the trivial one is inaccurate on any mesh.
  const bool is_alone = std::none_of(all.others.begin(), all.others.end(),
                                     [](Complex mu) { return modulus(mu - 1.0) < cluster_radius; });
  return is_alone && !critical.empty() ? all.error / std::max(1.0, modulus(all[0]))
                                       : promised_orbit_error / 100;
}

bool find_junctions(BranchKind kind, CriticalOrbitSystem& system, const Step& step,
                    const PartedMultipliers& before, const PartedMultipliers& after,
                    std::vector<OrbitJunction>& found) {
  // The multipliers of so long an orbit jump with its period.
  if (kind == BranchKind::homoclinic) return true;
  JunctionFinder finder(system, step, found);
  return finder.add_crossing(kind, before.rest, after.rest) &&
         (kind != BranchKind::orbit_fold || finder.add_cusp()) &&
         (kind != BranchKind::torus ||
          finder.add_resonances(before.critical[0].real(), after.critical[0].real()));
}

}  // namespace hopfline::detail
