#include "hopfline/proof/crossing.hpp"

#include "hopfline/proof/unproved.hpp"

namespace hopfline::detail::proof {
namespace {

// Each doubles the digits of a guess that has 8 or more, and a few are spare for a poor one.
constexpr int most_newton_steps = 16;
// The box of the interval Newton test, relative to the sizes. It leaves 96 bits for ill conditioning.
constexpr double test_radius = 0x1p-160;

/// Fills in the mode, the tangent and the speed, for all points and frequencies that the crossing holds.
bool differentiate(const Equilibria& branch, Crossing& box) {
  const Equations& equations = branch.equations;
  const Ball lambda = Ball(0, 1) * box.omega;
  const LinearEquation linear = equations.linearized(box.point);
  const std::optional<Bordered> mode = Bordered::at(linear, lambda, box.entry);
  const std::optional<Balls> tangent = mode ? branch.tangent(box.point, box.chart) : std::nullopt;
  if (!mode || !tangent) return false;
  box.mode = *mode;
  box.tangent = *tangent;
  // Δ changes with the coefficients and with the lags.
  Ball drift = dot(mode->w, equations.form(box.point, {equations.constant(*tangent),
                                                       equations.exponential(mode->v, lambda, linear)}));
  const Balls lag_slopes = equations.lag_slopes(box.point);
  for (const auto& [row, column, lag, value] : linear.entries) {
    drift.add_product(mode->w[row] * value.centre() * mode->v[column],
                      -lambda * lag_slopes[lag] * tangent->back() * linear.delay_factor(lag, lambda));
  }
  box.speed = -drift / mode->slope;
  return !box.speed.real().may_be_zero();
}

/// The changes of the chart and of ω that take h to zero, for any derivatives that a box has.
std::array<Ball, 2> newton_step(const Ball& h, const Crossing& box) {
  const Ball offset = h / box.mode.slope;
  const Ball along = offset.real() / box.speed.real();
  return {along, (box.speed * along - offset).imag()};
}

/// A divisor gives a zero root where it vanishes. If that is within `around`, it is the crossing, and the
/// states that it divides are exactly zero.
void settle_on_plane(const Equilibria& branch, const Piece& around, Crossing& crossing) {
  for (int i = 0; i < branch.equations.states(); ++i) {
    if (branch.divisors[i] != i || !crossing.point[i].may_be_zero()) continue;
    const std::optional<Piece> on_plane = branch.enclose(i, 0, 0, crossing.point);
    if (!on_plane || !around.holds(on_plane->range())) continue;
    crossing.point = on_plane->range();
    for (int j = 0; j < branch.equations.states(); ++j) {
      if (branch.divisors[j] == i) crossing.point[j] = 0;
    }
  }
}

}  // namespace

std::optional<Bordered> Bordered::at(const LinearEquation& linear, const Ball& lambda,
                                     std::array<int, 2> entry) {
  const int n = linear.states;
  const BallMatrix delta = characteristic_matrix(linear, lambda);
  BallMatrix matrix(n + 1);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) matrix(i, j) = delta(i, j);
  }
  matrix(entry[0], n) = 1;
  matrix(n, entry[1]) = 1;
  const std::optional<BallMatrix> inverse = matrix.inverse();
  if (!inverse) return std::nullopt;
  Bordered result{(*inverse)(n, n), {}, {}, {}};
  for (int i = 0; i < n; ++i) {
    result.v.push_back((*inverse)(i, n));
    result.w.push_back((*inverse)(n, i));
  }
  result.slope = -dot(result.w, characteristic_slope(linear, lambda) * result.v);
  return result;
}

Crossing enclose_crossing(const Equilibria& branch, const Balls& guess, const Ball& omega) {
  const Precision precision(Precision::high);
  Crossing centre{guess, omega, branch.best_chart(guess)};
  centre.entry = Characteristic(branch.equations.linearized(guess)).weakest_entry(omega);
  const Ball radius = test_radius * branch.sizes[centre.chart];
  Ball place = guess[centre.chart].middle();
  for (int iteration = 0; iteration < most_newton_steps; ++iteration) {
    const std::optional<Piece> piece = branch.enclose(centre.chart, place, radius, centre.point);
    if (!piece) throw Unproved(branch.fault());
    centre.point = piece->at(0);
    if (!differentiate(branch, centre)) break;
    const auto [along, upwards] = newton_step(centre.mode.h, centre);
    const Ball spread = (test_radius * centre.omega.most() + radius * centre.speed.most()).most();
    if (4 * along.most() < radius && 4 * upwards.most() < spread) {
      Crossing box{piece->range(), centre.omega.widened(spread), centre.chart, centre.entry};
      if (!differentiate(branch, box)) break;
      const std::array<Ball, 2> reach = newton_step(centre.mode.h, box);
      if (!(reach[0].most() < radius && reach[1].most() < spread)) break;
      if (centre.is_hopf()) return box;
      // The conjugate of the root is in the box as well, and the box holds only one.
      box.omega = 0;
      settle_on_plane(branch, *piece, box);
      return box;
    }
    place = (place + along).middle();
    if (centre.is_hopf()) centre.omega = (centre.omega + upwards).middle();
  }
  throw Unproved("no simple root crosses the axis there at a nonzero speed; the point may be degenerate");
}

// Between two zeros of h, the mean of its derivatives would give δλ = speed · δs with δλ imaginary. So there
// is at most one where the speed has a real part throughout.
bool is_alone(const Equilibria& branch, const Crossing& crossing, const Piece& piece, const Band& band) {
  const Ball reach = (crossing.omega - band.centre).most();
  // A band further off is better excluded in the usual way.
  if (!(reach < 3 * band.half) || !piece.holds(crossing.point)) return false;
  Crossing box{piece.range(), band.centre.widened(band.half.most() < reach ? reach : band.half), piece.chart,
               crossing.entry};
  try {
    return differentiate(branch, box);
  } catch (const Undefined&) {
    return false;
  }
}

std::optional<Ball> enclose_root(const LinearEquation& linear, Ball guess) {
  const std::array<int, 2> entry = Characteristic(shifted(linear, guess.real())).weakest_entry(guess.imag());
  const Ball radius = test_radius * guess.most();
  for (int iteration = 0; iteration < most_newton_steps; ++iteration) {
    const std::optional<Bordered> centre = Bordered::at(linear, guess, entry);
    if (!centre) break;
    const Ball step = centre->h / centre->slope;
    if (4 * step.most() < radius) {
      const Ball square = guess + Ball().widened(radius) * Ball(1, 1);
      const std::optional<Bordered> box = Bordered::at(linear, square, entry);
      if (!box || !((centre->h / box->slope).most() < radius)) break;
      return square;
    }
    guess = (guess - step).middle();
  }
  return std::nullopt;
}

}  // namespace hopfline::detail::proof
