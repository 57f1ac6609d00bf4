#include "hopfline/orbits/bifurcations.hpp"

#include <algorithm>

#include "hopfline/orbits/forced_branch_points.hpp"
#include "hopfline/orbits/orbit_ends.hpp"

namespace hopfline::detail {
namespace {

/// The numbers of unstable multipliers that are positive, negative and complex.
std::array<int, 3> signature(const Floquet& multipliers) {
  std::array<int, 3> counts{};
  for (int k = 0; k < multipliers.unstable(); ++k)
    ++counts[multipliers[k].imag() != 0 ? 2 : std::size_t{multipliers[k].real() < 0}];
  return counts;
}

int nearest(const Floquet& multipliers, Complex target) {
  const std::vector<Complex>& others = multipliers.others;
  return static_cast<int>(
      std::min_element(others.begin(), others.end(),
                       [&](Complex a, Complex b) { return std::norm(a - target) < std::norm(b - target); }) -
      others.begin());
}

/// Whether a multiplier has plainly gone from outside the circle to inside.
bool have_swapped(const Floquet& before, const Floquet& after) {
  for (int k = 0; k < before.unstable(); ++k) {
    const Complex partner = after[nearest(after, before[k])];
    if (modulus(partner) < 1 - after.noise() && modulus(partner - before[k]) < 0.3 &&
        nearest(before, partner) == k)
      return true;
  }
  return false;
}

class BifurcationFinder {
 public:
  BifurcationFinder(OrbitSystem& system, const Floquet& here) : system_(system), here_(here) {}

  bool find(const Step& step, const Floquet& next, std::vector<OrbitEvent>& events) {
    const int before = here_.unstable();
    const int change = next.unstable() - before;
    const int index = std::min(before, before + change);
    const auto is_on_circle = [&](const Floquet& multipliers) {
      return std::abs(modulus(multipliers[index]) - 1) <= multipliers.noise();
    };
    std::optional<OrbitEvent> event;
    if (step.turns(step.to.u.size() - 1) && !is_vertical(step)) {
      // A family of neutral orbits, as in a linear model, turns only by rounding.
      if (is_on_circle(here_) && is_on_circle(next)) return true;
      const bool undecided = is_on_circle(here_) || is_on_circle(next);
      if (std::abs(change) > 1 || signature(here_)[1] != signature(next)[1]) return false;
      event = locate_turn(step, change != 0 || undecided);
    } else if (change == 0) {
      // One multiplier may have left as another entered, or two may only have met outside the circle.
      if (have_swapped(here_, next) || (!next.has_trivial() && (flips(0, next) || flips(1, next))))
        return false;
      return signature(here_) == signature(next) ||
             step.length() < accuracy::visible * room_between(here_, next) ||
             std::min(modulus(here_[before - 1]), modulus(next[before - 1])) > 1.1;
    } else {
      const Floquet& outside = change > 0 ? next : here_;
      const Complex first = outside[index];
      // A small orbit's own multiplier leaves 1 too slowly to be seen at once.
      const bool may_be_small = system_.mesh().multiple() != 1;
      if (may_be_small && std::abs(change) == 1 && first.real() > 0 &&
          (is_on_circle(here_) || is_on_circle(next)))
        return true;

      for (const int sign : {0, 1}) {
        const bool crosses = first.imag() == 0 && int{first.real() < 0} == sign && change % 2 != 0;
        if (!next.has_trivial() && crosses != flips(sign, next)) return false;
      }
      if (std::abs(modulus(outside[index + std::abs(change) - 1]) / modulus(first) - 1) >
          promised_orbit_error)
        return false;
      event = !next.has_trivial() && change % 2 != 0 ? locate_real_crossing(step, next, index)
                                                     : locate_crossing(step, next, index);
    }
    if (!event || !is_borne_out(*event)) return false;
    // The other branch is sought across this one.
    if (event->type == SpecialType::orbit_branch_point && event->at.tangent.size() == 0)
      event->at.tangent = step.chord();
    events.push_back(*event);
    return true;
  }

 private:
  /// Whether the parity changes of the unstable multipliers that are positive (0) or negative (1). Only one
  /// that crosses the circle does that.
  [[nodiscard]] bool flips(int sign, const Floquet& next) const {
    return (signature(here_)[sign] + signature(next)[sign]) % 2 != 0;
  }

  /// Whether the orbit has the multiplier that the event is named for.
  bool is_borne_out(const OrbitEvent& event) {
    const std::vector<Complex> multipliers = system_.multipliers_at(event.at.u).others;
    return std::any_of(multipliers.begin(), multipliers.end(), [&](Complex mu) {
      if (event.type == SpecialType::torus) return std::abs(modulus(mu) - 1) < accuracy::visible;
      return modulus(mu - (event.type == SpecialType::period_doubling ? -1.0 : 1.0)) < accuracy::visible;
    });
  }

  /// Under forcing. Without damping a multiplier leaves the circle from a double one, and its modulus shows
  /// no zero.
  std::optional<OrbitEvent> locate_real_crossing(const Step& step, const Floquet& next, int index) {
    const double target = std::copysign(1, (next.unstable() > index ? next : here_)[index].real());
    const TestFunction test = [&](double, const Vector& u) {
      return crossing_test(system_.multipliers_at(u), target);
    };
    const Sample start{0, crossing_test(here_, target)};
    const Sample end{1, crossing_test(next, target)};
    const bool is_regular = target < 0 || system_.rests_at_zero(step.to.u) || start.value * end.value >= 0;
    const std::optional<Located> at =
        is_regular ? step.locate(test, start, end, {}, promised_orbit_error / 100)
                   : locate_forced_branch_point(system_, step, start.value / (start.value - end.value));
    if (!at) return std::nullopt;
    // A pair may have crossed as well, and one of it have come back.
    const Floquet there = system_.multipliers_at(at->u);
    if (modulus(there[index] - target) > 10 * accuracy::resolution) return std::nullopt;
    return OrbitEvent{*at, target < 0 ? SpecialType::period_doubling : SpecialType::orbit_branch_point};
  }

  std::optional<OrbitEvent> locate_crossing(const Step& step, const Floquet& next, int index) {
    const TestFunction excess = [&](double, const Vector& u) {
      return modulus(system_.multipliers_at(u)[index]) - 1;
    };
    const Sample start{0, modulus(here_[index]) - 1};
    const Sample end{1, modulus(next[index]) - 1};
    const Complex outer = start.value > end.value ? here_[index] : next[index];
    if (outer.imag() == 0 && outer.real() > 0 && !system_.rests_at_zero(step.to.u)) {
      // Through +1 with no turn in the parameter: a symmetry breaks, unless the branch is vertical, as in a
      // canard.
      const bool vertical = is_vertical(step);
      const std::optional<Located> at =
          vertical ? step.locate(excess, start, end, {}, promised_orbit_error)
                   : step.locate_singular(excess, start.value / (start.value - end.value));
      // The multiplier on the circle may be another than the one that ends up in its place.
      if (!at || (!vertical && system_.multipliers_at(at->u)[index].real() < 0.9)) return std::nullopt;
      return OrbitEvent{*at, vertical ? SpecialType::orbit_fold : SpecialType::orbit_branch_point};
    }
    const std::optional<Located> at = step.locate(excess, start, end, {}, promised_orbit_error / 100);
    if (!at) return std::nullopt;
    const Complex critical = system_.multipliers_at(at->u)[index];
    if ((critical.imag() == 0) != (outer.imag() == 0) ||
        (critical.imag() == 0 && critical.real() * outer.real() < 0))
      return std::nullopt;
    if (critical.imag() != 0) return OrbitEvent{*at, SpecialType::torus};
    return OrbitEvent{*at,
                      critical.real() < 0 ? SpecialType::period_doubling : SpecialType::orbit_branch_point};
  }

  std::optional<OrbitEvent> locate_turn(const Step& step, bool stability_changes) {
    const Index last = step.to.u.size() - 1;
    const Cubic<double> path = step.component(last);
    const TestFunction slope = [&](double, const Vector&) {
      return step.length() * step.corrector().tangent(step.chord())[last];
    };
    const std::optional<Located> at = stability_changes
                                          ? step.locate(slope, {0, path.start_slope}, {1, path.end_slope},
                                                        turning_points(path)[0], promised_orbit_error / 10)
                                          : with_smooth_profile(system_, step, step.locate_turn(last));
    if (!at) return std::nullopt;
    return OrbitEvent{*at, stability_changes ? SpecialType::orbit_fold : SpecialType::orbit_branch_point};
  }

  OrbitSystem& system_;
  const Floquet& here_;
};

}  // namespace

std::optional<BranchKind> curve_through(SpecialType type) {
  if (type == SpecialType::orbit_fold) return BranchKind::orbit_fold;
  if (type == SpecialType::orbit_branch_point) return BranchKind::orbit_branch_point;
  if (type == SpecialType::period_doubling) return BranchKind::period_doubling;
  return type == SpecialType::torus ? std::optional(BranchKind::torus) : std::nullopt;
}

bool find_bifurcation(OrbitSystem& system, const Step& step, const Floquet& before, const Floquet& after,
                      std::vector<OrbitEvent>& events) {
  return BifurcationFinder(system, before).find(step, after, events);
}

bool ends_on_a_singularity(const Step& step, const Floquet& before, const Floquet& after) {
  if (before.others.empty() || after.others.empty()) return false;
  // At a pitchfork the multiplier only touches 1, so the distance goes with the square root.
  const double ratio = modulus(after[nearest(after, 1)] - 1.0) / modulus(before[nearest(before, 1)] - 1.0);
  const double zone = 2 * std::cbrt(step.corrector().system().imperfection());
  return step.length() > 4 * zone && std::sqrt(ratio) * step.length() < zone;
}

double room_between(const Floquet& before, const Floquet& after) {
  double room = infinity;
  for (int k = 0; k < static_cast<int>(after.others.size()); ++k) {
    // One that was not listed was at most that large.
    const double earlier =
        k < std::ssize(before.others) ? modulus(before[k]) : std::min(modulus(after[k]), before.least_listed);
    const double start = std::log(std::max(earlier, 0.2));
    const double end = std::log(std::max(modulus(after[k]), 0.2));
    room = std::min(room, (0.1 + 0.5 * std::abs(end)) / std::abs(end - start));
  }
  return room;
}

}  // namespace hopfline::detail
