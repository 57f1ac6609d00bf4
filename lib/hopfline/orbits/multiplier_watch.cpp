#include "hopfline/orbits/multiplier_watch.hpp"

#include <algorithm>

#include "hopfline/continuation/sign_watch.hpp"

namespace hopfline::detail {

double MultiplierWatch::room(const Floquet& before, const Floquet& after) {
  constexpr double usual_angle = 0.6;  // Ten steps to a turn show each dip of `crossing_test`.
  constexpr double farthest_logarithm = 0.7;
  double room = infinity;
  for (const Complex mu : after.others) {
    if (mu.imag() <= 0 || std::abs(std::log(modulus(mu))) > farthest_logarithm) continue;
    double nearest = infinity;
    for (const Complex other : before.others) nearest = std::min(nearest, modulus(mu - other));
    room = std::min(room, usual_angle * modulus(mu) / std::min(nearest, 2 * modulus(mu)));
  }
  return room;
}

bool MultiplierWatch::needs_shorter_step(const Floquet& before, const Floquet& after, double length,
                                         double shortest_at_one) const {
  if (!earlier_) return false;
  const auto may_hide = [&](const auto& test, double noise) {
    const double start = test(before);
    const double end = test(after);
    return std::min(std::abs(start), std::abs(end)) > noise &&
           may_hide_zeros(start, end, {-last_length_ / length, test(*earlier_)});
  };
  const auto hides_real = [&](double target) {
    return may_hide([&](const Floquet& at) { return crossing_test(at, target); }, accuracy::located);
  };
  const auto hides_pair = [&](int index) {
    // A modulus has a corner where its pair turns real.
    return index >= 0 && (*earlier_)[index].imag() != 0 && before[index].imag() != 0 &&
           after[index].imag() != 0 &&
           may_hide([&](const Floquet& at) { return std::log(modulus(at[index])); },
                    std::max(before.noise(), after.noise()));
  };
  return hides_real(-1) || (length > shortest_at_one && hides_real(1)) || hides_pair(before.unstable()) ||
         hides_pair(before.unstable() - 1);
}

}  // namespace hopfline::detail
