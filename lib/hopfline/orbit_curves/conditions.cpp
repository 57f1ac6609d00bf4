#include "hopfline/orbit_curves/conditions.hpp"

#include <algorithm>
#include <cmath>

#include "hopfline/orbit_curves/homoclinic.hpp"

namespace hopfline::detail {
namespace {

/// The sheet is perpendicular to the plane of the parameters.
class FoldCondition : public OrbitCondition {
  Vector values(OrbitSheet& sheet, const Vector& u) override {
    if (!sheet.linearize(u)) return Vector::Constant(1, std::nan(""));
    const Matrix plane = sheet.basis_in_plane();
    return Vector::Constant(1, plane(0, 0) * plane(1, 1) - plane(0, 1) * plane(1, 0));
  }
  [[nodiscard]] std::vector<Complex> critical(const Floquet& /*multipliers*/) const override { return {1}; }
};

/// Moore's condition: ε is stationary. Along the curve it is so anyway, which leaves the other two
/// coordinates. An invasion or a symmetry makes ε zero there. At an invasion, the first equation is that the
/// invader stays absent.
class BranchPointCondition : public OrbitCondition {
  Vector values(OrbitSheet& sheet, const Vector& u) override {
    if (!sheet.linearize(u)) return Vector::Constant(2, std::nan(""));
    Vector slopes = sheet.basis().bottomRightCorner<1, 2>().transpose();
    if (sheet.is_invasion()) slopes[0] = 0;
    return slopes;
  }
  [[nodiscard]] std::vector<Complex> critical(const Floquet& /*multipliers*/) const override { return {1}; }
};

/// det(I + M) = 0, which stays regular where two multipliers meet at −1. Each factor is scaled to at most 1.
class DoublingCondition : public OrbitCondition {
  Vector values(OrbitSheet& sheet, const Vector& u) override {
    Complex determinant = 1;
    for (const Complex mu : sheet.orbits.multipliers_at(u).all) determinant *= (1.0 + mu) / (1 + modulus(mu));
    return Vector::Constant(1, determinant.real());
  }
  [[nodiscard]] std::vector<Complex> critical(const Floquet& /*multipliers*/) const override { return {-1}; }
};

/// The same under forcing, and det(I − M) = 0 for a response that stays at zero. Coefficients that vanish for
/// part of the period leave the small multipliers ill-conditioned, so those are left out.
class ForcedCondition : public OrbitCondition {
 public:
  explicit ForcedCondition(double target) : target_(target) {}

 private:
  Vector values(OrbitSheet& sheet, const Vector& u) override {
    return Vector::Constant(1, crossing_test(sheet.orbits.multipliers_at(u), target_));
  }
  [[nodiscard]] std::vector<Complex> critical(const Floquet& /*multipliers*/) const override {
    return {target_};
  }

  double target_;
};

/// A pair has the product 1.
class TorusCondition : public OrbitCondition {
 public:
  explicit TorusCondition(const Orbit& orbit) {
    std::vector<Complex> multipliers = orbit.multipliers;
    const auto nearest = [&](const auto& distance) {
      return std::min_element(multipliers.begin(), multipliers.end(),
                              [&](Complex a, Complex b) { return distance(a) < distance(b); });
    };
    if (orbit.multiple == 0) multipliers.erase(nearest([](Complex mu) { return modulus(mu - 1.0); }));
    expected_ = *nearest([](Complex mu) { return std::abs(modulus(mu) - 1); });
  }

 private:
  Vector values(OrbitSheet& sheet, const Vector& u) override {
    return Vector::Constant(1, CriticalPair(sheet.orbits.multipliers_at(u), expected_).product - 1);
  }
  bool adapt(OrbitSheet& sheet, Node& node, bool /*may_move*/) override {
    expected_ = critical(sheet.orbits.multipliers_at(node.u))[0];
    return false;
  }
  [[nodiscard]] std::vector<Complex> critical(const Floquet& multipliers) const override {
    const double cosine = CriticalPair(multipliers, expected_).cosine;
    const double sine = std::sqrt(std::max(0.0, 1 - cosine * cosine));
    return {{cosine, sine}, {cosine, -sine}};
  }

  Complex expected_;
};

}  // namespace

CriticalPair::CriticalPair(const Floquet& floquet, Complex expected) {
  std::vector<Complex> multipliers = floquet.all;
  const auto sort_from = [&](Complex centre) {
    std::sort(multipliers.begin(), multipliers.end(),
              [&](Complex a, Complex b) { return std::norm(a - centre) < std::norm(b - centre); });
  };
  multipliers.resize(std::max<std::size_t>(multipliers.size(), 3));
  sort_from(expected);
  const Complex nearest = multipliers[0];
  const bool is_trivial_exact =
      !floquet.has_trivial() || std::any_of(multipliers.begin(), multipliers.end(), [](Complex mu) {
        return modulus(mu - 1.0) < promised_orbit_error;
      });
  if (std::abs(nearest.imag()) > (is_trivial_exact ? 0 : cluster_radius)) {
    product = std::norm(nearest);
    cosine = nearest.real();
    return;
  }
  // At +1 the trivial multiplier is part of the cluster.
  const bool with_trivial = floquet.has_trivial() && expected.real() > 0;
  sort_from(expected.real() > 0 ? 1 : -1);
  product = (multipliers[0] * multipliers[1] * (with_trivial ? multipliers[2] : 1)).real();
  cosine = (multipliers[0] + multipliers[1] + (with_trivial ? multipliers[2] - 1.0 : 0)).real() / 2;
}

bool needs_unfolding(const Problem& problem, const Landmark& start) {
  const Snapshot& orbit = start.orbit;
  const bool rests_at_zero = problem.forcing && !orbit.coordinates->has_logarithms() &&
                             orbit.node.u.head(orbit.profile_size()).isZero(0);
  return start.kind == BranchKind::orbit_branch_point && !rests_at_zero;
}

std::unique_ptr<OrbitCondition> condition_for(const Problem& problem, const Landmark& start) {
  const BranchKind kind = start.kind;
  if (kind == BranchKind::orbit_fold) return std::make_unique<FoldCondition>();
  if (needs_unfolding(problem, start)) return std::make_unique<BranchPointCondition>();
  if (kind == BranchKind::orbit_branch_point) return std::make_unique<ForcedCondition>(1);
  if (kind == BranchKind::period_doubling && problem.forcing) return std::make_unique<ForcedCondition>(-1);
  if (kind == BranchKind::period_doubling) return std::make_unique<DoublingCondition>();
  if (kind == BranchKind::torus && start.point.orbit)
    return std::make_unique<TorusCondition>(*start.point.orbit);
  return std::make_unique<HomoclinicCondition>();
}

}  // namespace hopfline::detail
