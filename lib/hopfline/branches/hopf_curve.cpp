// Curves of Hopf points.
#include <algorithm>

#include <fmt/format.h>

#include "hopfline/branches/critical_curve.hpp"

namespace hopfline::detail {
namespace {

double frequency_of(ConstVectorView u) { return u[u.size() - 1]; }

// The one unknown beyond the states and the parameters is the frequency.
constexpr Index frequencies = 1;

/// u = (x, p, q, ω).
class HopfSystem : public CriticalSystem {
 public:
  HopfSystem(SteadyState& state, const FamilyScale& scale) : CriticalSystem(state, scale, frequencies) {}

  void measure(const Vector& u, Scaling& scaling) override {
    CriticalSystem::measure(u, scaling);
    // Relative steps cannot reach ω = 0, where every fold satisfies the same equations.
    scaling.sizes.tail(1) = u.tail(1).cwiseAbs();
    scaling.weights.tail(1) = scaling.sizes.tail(1).cwiseInverse();
  }

  [[nodiscard]] Complex critical_root(ConstVectorView u) const override { return {0, frequency_of(u)}; }

 private:
  void conditions(ConstVectorView u, VectorView values) override {
    const Complex g = evaluate(u);
    values << g.real(), g.imag();
  }

  void differentiate(ConstVectorView u, const Scaling& /*scaling*/, BorderedSolver& solver) override {
    evaluate(u);
    const ComplexVector& gradient = state_.eigen_gradient(critical_root(u), left(), right());
    const Complex by_omega = Complex(0, 1) * state_.matrix().form(1, left(), right());
    solver.rows().row(0) << gradient.real().transpose(), by_omega.real();
    solver.rows().row(1) << gradient.imag().transpose(), by_omega.imag();
  }
};

/// The frequency that is to be expected of an oscillation round the equilibrium u.
double usual_frequency(SteadyState& state, const Vector& u) {
  state.move_to(u.data());
  return std::min(state.matrix().rate(), 1 / state.matrix().longest_delay());
}

/// Carries l₁ along the curve, and finds its generalized Hopf, zero-Hopf and Hopf-Hopf points.
class HopfKind : public SteadyKind {
 public:
  HopfKind(const SteadySettings& settings, SteadyEquations& equations)
      : SteadyKind(settings, equations, BranchKind::hopf, frequencies) {}

 private:
  [[nodiscard]] std::optional<Complex> critical_root(const Vector& u) const override {
    return Complex(0, frequency_of(u));
  }

  /// Exactly zero where it vanishes to within rounding, and NaN at a multiple root.
  double l1_at(const Vector& u) {
    if (roots_.critical_multiplicity() > 1) return std::nan("");
    if (l1_point_.size() == 0 || l1_point_ != u) {
      const FirstLyapunov lyapunov = forms_.first_lyapunov(u, frequency_of(u));
      l1_value_ = lyapunov.vanishes ? 0 : lyapunov.c1.real() / frequency_of(u);
      l1_point_ = u;
    }
    return l1_value_;
  }

  void complete(const Vector& u, Point& point) override {
    point.omega = frequency_of(u);
    if (const double l1 = l1_at(u); std::isfinite(l1)) point.l1 = l1;
  }

  bool find_events(const Step& step, const Passage& passage, Events& events) override {
    for (const Crossing& crossing : passage.crossings) {
      std::optional<Event> event = second_mode(step, crossing);
      if (!event) return false;
      events.push_back(std::move(*event));
    }
    return find_generalized_hopf(step, events);
  }

  bool find_generalized_hopf(const Step& step, Events& events) {
    const TestFunction l1 = [&](double, const Vector& u) { return l1_at(u); };
    // l₁ has a pole at a zero-Hopf point. So the search leaves out this share of the step on each side of
    // one.
    constexpr double gap = 2e-3;
    std::vector<Sample> ends = {{0, l1_.value()}};
    for (const Event& event : events) {
      if (event.finding.special.type != SpecialType::zero_hopf) continue;
      for (const double s : {event.s - gap, event.s + gap}) {
        const std::optional<Vector> u = step.solve(s);
        if (!u) return false;
        ends.push_back({s, l1_at(*u)});
      }
    }
    ends.push_back({1, l1_at(step.to.u)});
    const std::size_t poles = ends.size() / 2 - 1;
    if (poles > 1 || (poles == 0 && !resolves_zeros(l1_, step, ends[1].value, l1))) return false;
    for (std::size_t k = 0; k < ends.size(); k += 2) {
      const Sample low = ends[k];
      const Sample high = ends[k + 1];
      const bool vanishes_at_an_end =
          (low.value == 0) != (high.value == 0) && std::isfinite(low.value + high.value);
      const bool changes_sign = (low.value < 0 && high.value > 0) || (low.value > 0 && high.value < 0);
      if (low.x >= high.x || !(changes_sign || vanishes_at_an_end)) continue;
      const std::optional<Located> at = step.locate(l1, low, high);
      if (!at) return false;
      // Where l₁ is larger than at the ends, it changes sign through a pole, as at a 1:2 resonance.
      if (std::abs(l1_at(at->u)) > std::min(std::abs(low.value), std::abs(high.value))) continue;
      // Right beside a zero-Hopf point, rounding decides the sign.
      if (modulus(roots_.root_at(at->u, 0).value_or(infinity)) < accuracy::half_digits * frequency_of(at->u))
        continue;
      std::vector<Coefficient> coefficients = forms_.generalized_hopf(at->u, frequency_of(at->u));
      // With no change of sign and no l₂ either, l₁ has only faded into rounding.
      if (!changes_sign && (coefficients.empty() || coefficients[0].value == 0.0)) continue;
      events.push_back(make_event(SpecialType::generalized_hopf, *at));
      events.back().finding.special.coefficients = std::move(coefficients);
    }
    return true;
  }

  /// The system is singular at ω = 0, so the curve stops just short of a Bogdanov-Takens point.
  std::optional<End> arrive(const Node& node, const Step* step, Curve& curve) override {
    l1_.arrive(l1_at(node.u), step);
    const double omega = frequency_of(node.u);
    highest_omega_ = std::max(highest_omega_, omega);
    // Below this share of the usual frequency, the expansion round that point holds.
    constexpr double slow = 0.05;
    const bool is_slow = omega < slow * std::max(highest_omega_, usual_frequency(state_, node.u));
    // Near that point the parameters are quadratic in ω, so this is the distance left to it.
    const double remaining = parameters(node.tangent).cwiseQuotient(scale_.parameters).norm() * omega /
                             (-2 * frequency_of(node.tangent));
    // Well inside the distance at which two points of a chart count as one.
    constexpr double gap = accuracy::resolution / 5;
    if (step == nullptr || !is_slow || !(remaining >= 0 && remaining < gap)) return std::nullopt;
    if (is_beside_singularity(node.u, accuracy::visible)) {
      notes_.warn(
          fmt::format("a Hopf curve ends at {}, where its frequency vanishes as the equilibrium dies out at "
                      "a 0/0; no normal form exists there",
                      problem.describe(parameters(node.u))));
    } else {
      const Point point{as_list(parameters(node.u)), as_list(node.u.head(n_)), roots_.spectrum().unstable(),
                        0.0};
      curve.limits[1] = {.special = {.type = SpecialType::bogdanov_takens, .point = point}, .node = node};
    }
    return End::bogdanov_takens;
  }

  SignWatch l1_;
  Vector l1_point_;
  double l1_value_ = 0;
  double highest_omega_ = 0;
};

std::vector<Seed> hopf_seeds(const SteadySettings& settings, const Curve& curve, const Finding& finding) {
  const Problem& problem = settings.problem;
  const auto with = [&](double omega) { return seed_at(problem, BranchKind::hopf, curve, finding, {omega}); };
  const SpecialType type = finding.special.type;
  if (type == SpecialType::hopf) return {with(finding.frequencies[0])};
  if (type == SpecialType::hopf_hopf) return {with(finding.frequencies[0]), with(finding.frequencies[1])};
  // At a branch point two families of equilibria meet, and a seed could land on either. The survey finds
  // ours.
  if (curve.branch.kind != BranchKind::fold) return {};
  if (type == SpecialType::zero_hopf) return {with(finding.frequencies[0])};
  if (type != SpecialType::bogdanov_takens) return {};
  SteadyState state(problem.tape, problem.layout, problem.parameters);
  // Low enough for the point itself to be a good guess, yet clear of the singularity at ω = 0.
  constexpr double low = 0.03;
  const double omega = low * usual_frequency(state, finding.node.u);
  std::vector<Seed> seeds = {with(omega), with(omega / 10)};
  for (Seed& seed : seeds) seed.held = seed.u.size() - 1;
  return seeds;
}

Curve trace_hopf_curve(const SteadySettings& settings, const Seed& seed) {
  SteadyEquations equations(settings.problem, [&](SteadyState& state) {
    return std::make_unique<HopfSystem>(state, settings.scale);
  });
  return trace_from_seed(settings.problem, equations, seed, [&](const Node& start) {
    return HopfKind(settings, equations).trace(start, seed.hints);
  });
}

}  // namespace

extern const CriticalCurve hopf_curves = {BranchKind::hopf, frequencies, hopf_seeds, trace_hopf_curve};

}  // namespace hopfline::detail
