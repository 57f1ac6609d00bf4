#include "hopfline/continuation/step.hpp"

#include <algorithm>

#include "hopfline/numerics/interpolation.hpp"

namespace hopfline::detail {

Step::Step(Corrector& corrector, const Node& from, const Node& to)
    : from(from),
      to(to),
      corrector_(corrector),
      chord_(to.u - from.u),
      length_(corrector.scaling().norm(chord_)),
      from_speed_(length_ / corrector.scaling().norm(from.tangent)),
      to_speed_(length_ / corrector.scaling().norm(to.tangent)) {}

Cubic<double> Step::component(Index index) const {
  return {from.u[index], to.u[index], from_speed_ * from.tangent[index], to_speed_ * to.tangent[index]};
}

bool Step::turns(Index index) const {
  const Cubic<double> path = component(index);
  const double slopes =
      (std::abs(path.start_slope) + std::abs(path.end_slope)) * corrector_.scaling().weights[index];
  return path.start_slope * path.end_slope < 0 && slopes > accuracy::half_digits / 10 * length_;
}

Vector Step::interpolate(double s) const {
  const auto [a, b, c, d] = hermite_weights(s);
  return from.u + b * chord_ + (c * from_speed_) * from.tangent + (d * to_speed_) * to.tangent;
}

std::optional<Vector> Step::solve(double s) const {
  Vector u = interpolate(s);
  if (!corrector_.correct(u, chord_)) return std::nullopt;
  return u;
}

std::optional<Located> Step::locate(const TestFunction& test, Sample low, Sample high,
                                    std::optional<double> estimate, double tolerance) const {
  Located last{-1, {}};
  const auto along = [&](double s) -> std::optional<double> {
    std::optional<Vector> u = solve(s);
    if (!u) return std::nullopt;
    last = {s, std::move(*u)};
    return test(s, last.u);
  };
  const std::optional<double> s = find_zero(along, low, high, tolerance, estimate);
  if (!s) return std::nullopt;
  if (*s == 0 || *s == 1) return Located{*s, *s == 0 ? from.u : to.u};
  if (*s != last.s && !along(*s)) return std::nullopt;
  return last;
}

std::optional<Located> Step::straddle(const TestFunction& test, double estimate, bool of_slope) const {
  constexpr int most_rounds = 8;
  // At a distance d from the singular point Newton's method is good to ε/d, which this keeps below `located`.
  constexpr double rounding_distance = 2e-5;
  // An imperfection δ bends the curves by δ/d, and turns one into the other within the cube root of δ.
  const double imperfection = corrector_.system().imperfection();
  const double least_distance = std::max(rounding_distance, 4 * std::cbrt(imperfection));
  const double roughness = std::max(accuracy::half_digits, 10 * imperfection / least_distance);
  // At 0, the slopes of the two interpolants of 1/x differ by 1/9.
  constexpr double slope_gain = 9;
  const Interpolation wide((Vector(6) << -3, -2, -1, 1, 2, 3).finished());
  const Interpolation narrow(wide.nodes().segment(1, 4));
  const double spacing = std::clamp(least_distance / length_, 0.02, 2.0);
  Matrix points(from.u.size(), wide.size());
  Vector values(wide.size());
  for (int round = 0; round < most_rounds; ++round) {
    for (Index k = 0; k < wide.size(); ++k) {
      const double s = estimate + spacing * wide.nodes()[k];
      const std::optional<Vector> u = solve(s);
      const std::optional<double> value = u ? test(s, *u) : std::nullopt;
      if (!u || !value) return std::nullopt;
      points.col(k) = *u;
      values[k] = *value;
    }
    if (of_slope)
      values = wide.derivative().lazyProduct(values.array().matrix() - Vector::Constant(6, values[0])).eval();
    double offset = -3 + 6 * values[0] / (values[0] - values[5]);
    if ((values[0] > 0) != (values[5] > 0)) {
      const auto interpolant = [&](double x) { return wide.basis(x).dot(values); };
      offset = find_zero(interpolant, {-3, values[0]}, {3, values[5]}, accuracy::rounding).value_or(offset);
    }
    if (!std::isfinite(offset)) return std::nullopt;
    estimate = std::clamp(estimate + spacing * offset, -spacing, 1 + spacing);
    if (std::abs(offset) > 0.6) continue;

    const Vector weights = wide.basis(offset);
    const Vector base = points.col(2);
    points.colwise() -= base;
    Located found{std::clamp(estimate, 0.0, 1.0), base + points.lazyProduct(weights),
                  points.lazyProduct(Vector(wide.derivative().transpose().lazyProduct(weights)))};
    const Vector rough = base + points.middleCols(1, 4).lazyProduct(narrow.basis(offset));
    if (corrector_.scaling().norm(found.u - rough) > roughness) return std::nullopt;
    // Curves that only nearly meet bend away oppositely on the two sides, which shows in the slope alone.
    const Vector rough_tangent = points.middleCols(1, 4).lazyProduct(
        Vector(narrow.derivative().transpose().lazyProduct(narrow.basis(offset))));
    if (slope_gain * corrector_.scaling().norm(found.tangent - rough_tangent) > roughness)
      return std::nullopt;
    // The test function must be smooth too: it may have picked another root at some of the points.
    const double slope = (values[3] - values[2]) / (2 * spacing * length_);
    if (std::abs(narrow.basis(offset).dot(values.segment(1, 4))) > roughness * std::abs(slope))
      return std::nullopt;
    found.tangent /= corrector_.scaling().norm(found.tangent);
    corrector_.system().tidy(found.u, corrector_.scaling());
    return found;
  }
  return std::nullopt;
}

std::optional<Located> Step::locate_singular(const TestFunction& test, double estimate) const {
  return straddle(test, estimate, false);
}

std::optional<Located> Step::locate_turn(Index index) const {
  return straddle([&](double, const Vector& u) { return u[index]; }, turning_points(component(index))[0],
                  true);
}

std::optional<Located> Step::passage(Index index, double value, Sample low, Sample high) const {
  if (high.x == 1 && high.value == 0) return Located{1, to.u};
  const Cubic<double> path = component(index);
  const double estimate =
      find_zero([&](double s) { return path(s) - value; }, low, high, accuracy::located).value_or(low.x);
  const Vector guess = interpolate(estimate);
  Located found{estimate, guess};
  const double room =
      std::min(estimate - low.x + (low.x == 0 ? 1 : 0), high.x - estimate + (high.x == 1 ? 1 : 0));
  const TestFunction excess = [&](double, const Vector& u) { return u[index] - value; };
  if (corrector_.pin(found.u, index, value) &&
      corrector_.scaling().norm(found.u - guess) <= 0.05 * room * length_) {
    // Right beside a branch point the other curve is as near, and only its direction tells.
    const Vector direction =
        interpolate(estimate + accuracy::resolution) - interpolate(estimate - accuracy::resolution);
    const Scaling& scaling = corrector_.scaling();
    if (scaling.norm(corrector_.tangent(direction) - direction / scaling.norm(direction)) < 0.05)
      return found;
    found = locate_singular(excess, estimate).value_or(found);
    found.u[index] = value;
    return found;
  }
  // Near a turn or a singular point, holding the unknown is ill-posed, but moving along the curve is not.
  std::optional<Located> point = locate(excess, low, high, estimate);
  if (!point) point = locate_singular(excess, estimate);
  if (point) point->u[index] = value;
  return point;
}

std::optional<std::vector<Located>> Step::passages(Index index, double value) const {
  const Cubic<double> path = component(index);
  const double slack = std::abs(path.start_slope) + std::abs(path.end_slope);
  std::vector<Located> found;
  if (value < std::min(path.start, path.end) - slack || value > std::max(path.start, path.end) + slack)
    return found;
  std::vector<Sample> corners = {{0, path.start - value}};
  if (turns(index)) {
    std::optional<Located> turn = locate_turn(index);
    if (!turn) turn = Located{turning_points(path)[0], interpolate(turning_points(path)[0])};
    // A value that the turn meets to within rounding is passed once.
    if (std::abs(turn->u[index] - value) <= accuracy::rounding * corrector_.scaling().sizes[index]) {
      turn->u[index] = value;
      return std::vector{*turn};
    }
    corners.push_back({turn->s, turn->u[index] - value});
  }
  corners.push_back({1, path.end - value});
  for (std::size_t k = 1; k < corners.size(); ++k) {
    if (corners[k - 1].value == 0 ||
        (corners[k].value != 0 && (corners[k - 1].value > 0) == (corners[k].value > 0)))
      continue;
    const std::optional<Located> point = passage(index, value, corners[k - 1], corners[k]);
    if (!point) return std::nullopt;
    found.push_back(*point);
  }
  return found;
}

}  // namespace hopfline::detail
