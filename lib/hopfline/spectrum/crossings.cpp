#include "hopfline/spectrum/crossings.hpp"

#include <algorithm>

namespace hopfline::detail {
namespace {

// A root that leaves the axis by this many times its error has done so for a reason.
constexpr double clear_of_noise = 1e4;

/// The same root at the end of the step, if the ends and their slopes leave no doubt.
std::optional<std::size_t> partner_of(const RefinedRoot& root, StepEnd from, StepEnd to) {
  const Complex slope = from.speed * root.velocity;
  const std::optional<std::size_t> index = to.spectrum.nearest(root.value + slope);
  if (!index) return std::nullopt;
  const RefinedRoot& candidate = to.spectrum.roots[*index];
  if (candidate.count() != root.count() || candidate.is_real() != root.is_real()) return std::nullopt;
  const Cubic<Complex> path{root.value, candidate.value, slope, to.speed * candidate.velocity};
  const double defect = modulus(path.defect()) - root.error - candidate.error;
  const double clearance = std::min(std::abs(path.start.real()), std::abs(path.end.real()));
  if (defect > 0.2 * (modulus(path.start_slope) + modulus(path.end_slope)) + 0.1 * clearance)
    return std::nullopt;
  const std::optional<std::size_t> neighbour = to.spectrum.nearest(candidate.value, index);
  if (neighbour && defect > 0.2 * modulus(to.spectrum.roots[*neighbour].value - candidate.value))
    return std::nullopt;
  return index;
}

/// For a root with no partner, which collides with another or passes the edge: `slope` points into the step.
bool cannot_reach_axis(const RefinedRoot& root, Complex slope, double edge) {
  const double real = root.value.real();
  if (real < 0.4 * edge && real + 2 * slope.real() < 0.2 * edge) return true;
  return std::abs(real) > 2 * modulus(slope);
}

/// Whether a real part stays on one side of zero, given the error of its interpolant.
bool keeps_its_side(const Cubic<double>& real, double side, double noise) {
  const double uncertainty = 0.5 * std::abs(real.defect()) + 0.25 * std::abs(real.sag());
  const auto is_clear = [&](double s) {
    const double bubble = 4 * s * (1 - s);
    return side * real(s) - uncertainty * bubble * bubble >= -noise;
  };
  const auto [first_turn, second_turn] = turning_points(real);
  return is_clear(first_turn) && is_clear(second_turn) && is_clear(0.25) && is_clear(0.5) && is_clear(0.75);
}

bool crosses_once(const Cubic<double>& real, double noise) {
  const double rise = real.end - real.start;
  const auto is_steady = [&](double slope) { return slope / rise > 0.2 && slope / rise < 2.5; };
  return std::abs(rise) <= 8 * noise || (is_steady(real.start_slope) && is_steady(real.end_slope));
}

void follow(const RefinedRoot& start, const RefinedRoot& end, const Cubic<Complex>& path, bool allow_touch,
            Passage& passage) {
  const Crossing crossing{path, start.multiplicity,
                          (int{end.is_unstable()} - int{start.is_unstable()}) * end.count()};
  const Cubic<double> real = crossing.real_part();
  const double noise = std::max(start.error, end.error);
  if (start.is_unstable() != end.is_unstable()) {
    passage.crossings.push_back(crossing);
    passage.certain = passage.certain && crosses_once(real, noise);
  } else if (start.is_on_axis() != end.is_on_axis() &&
             std::abs(real.end - real.start) > clear_of_noise * noise && crosses_once(real, noise)) {
    passage.crossings.push_back(crossing);  // At an end of the step, which may be the end of the range.
  } else if (start.is_on_axis() && end.is_on_axis() &&
             std::abs(real.start_slope) + std::abs(real.end_slope) <=
                 10 * accuracy::half_digits * modulus(path.start) + 100 * noise) {
    passage.neutral = true;
  } else if (!keeps_its_side(real, start.is_unstable() ? 1 : -1, noise)) {
    const bool touches = allow_touch && start.is_real() && !passage.touch;
    if (touches) passage.touch = 0;
    passage.certain = passage.certain && touches;
  }
}

std::optional<std::size_t> simple_real_root_nearest_zero(const Spectrum& spectrum) {
  const std::optional<std::size_t> index = spectrum.nearest(0);
  return index && spectrum.roots[*index].count() == 1 ? index : std::nullopt;
}

}  // namespace

Passage compare(StepEnd from, StepEnd to, Leeway leeway) {
  Passage passage;
  passage.certain = to.spectrum.confirmed;
  std::vector<bool> paired(to.spectrum.roots.size());
  // No interpolant fits a root that goes through zero like a high power.
  const RefinedRoot* flat = nullptr;
  if (leeway == Leeway::flat) {
    const std::optional<std::size_t> start = simple_real_root_nearest_zero(from.spectrum);
    const std::optional<std::size_t> end = simple_real_root_nearest_zero(to.spectrum);
    if (start && end) {
      flat = &from.spectrum.roots[*start];
      paired[*end] = true;
      passage.touch = int{to.spectrum.roots[*end].is_unstable()} - int{flat->is_unstable()};
    }
  }
  for (const RefinedRoot& root : from.spectrum.roots) {
    if (root.critical || &root == flat) continue;
    const Complex slope = from.speed * root.velocity;
    const std::optional<std::size_t> index = partner_of(root, from, to);
    if (index && !paired[*index]) {
      paired[*index] = true;
      const RefinedRoot& partner = to.spectrum.roots[*index];
      follow(root, partner, {root.value, partner.value, slope, to.speed * partner.velocity},
             leeway != Leeway::none, passage);
    } else if (root.value.real() > from.spectrum.edge &&
               !cannot_reach_axis(root, slope, from.spectrum.edge)) {
      passage.certain = false;
    }
  }
  const double edge = std::max(from.spectrum.edge, to.spectrum.edge);
  for (std::size_t index = 0; index < paired.size(); ++index) {
    const RefinedRoot& root = to.spectrum.roots[index];
    if (paired[index] || root.critical || root.value.real() <= to.spectrum.edge) continue;
    if (!cannot_reach_axis(root, -to.speed * root.velocity, edge)) passage.certain = false;
  }
  int change = passage.touch.value_or(0);
  for (const Crossing& crossing : passage.crossings) change += crossing.change;
  if (change != to.spectrum.unstable() - from.spectrum.unstable()) passage.certain = false;
  return passage;
}

}  // namespace hopfline::detail
