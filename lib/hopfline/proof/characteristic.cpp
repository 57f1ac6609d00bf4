#include "hopfline/proof/characteristic.hpp"

#include <algorithm>
#include <numeric>

#include "hopfline/proof/unproved.hpp"
#include "hopfline/runtime/accuracy.hpp"

namespace hopfline::detail::proof {
namespace {

// Boxes are limited by the variation of the pivots more than by their remainders, so more would only cost.
constexpr int elimination_order = 3;

/// Rescales the states so that each row is about as large as its column. That keeps the roots, and makes the
/// choice of pivots independent of the units.
void balance(LinearEquation& linear) {
  constexpr int sweeps = 40;
  std::vector<double> scales(linear.states, 1);
  std::vector<double> sizes;
  double diagonal = 0;
  for (const auto& [row, column, lag, value] : linear.entries) {
    sizes.push_back(value.most().rough_real());
    if (row == column) diagonal = std::max(diagonal, sizes.back());
  }
  for (int step = 0; step < sweeps * linear.states; ++step) {
    const int state = step % linear.states;
    // Without the diagonal, a link that is on no loop would be scaled away without end.
    std::array<double, 2> sums = {accuracy::visible * diagonal, accuracy::visible * diagonal};
    for (std::size_t k = 0; k < sizes.size(); ++k) {
      const auto& [row, column, lag, value] = linear.entries[k];
      if (row != column && (row == state || column == state))
        sums.at(row == state ? 0 : 1) += sizes[k] * scales[column] / scales[row];
    }
    const double scale = scales[state] * std::sqrt(sums[0] / sums[1]);
    if (std::isnormal(scale)) scales[state] = scale;
  }
  for (auto& [row, column, lag, value] : linear.entries) {
    if (row != column) value = value * (Ball(scales[column]) / scales[row]);
  }
}

double relative_variation(const TaylorModel& pivot) {
  return pivot.variation().is_zero() ? 0 : pivot.variation().rough_real() / pivot.centre().rough_size();
}

}  // namespace

BallMatrix characteristic_matrix(const LinearEquation& linear, const Ball& lambda) {
  BallMatrix matrix(linear.states);
  for (int i = 0; i < linear.states; ++i) matrix(i, i) = lambda;
  for (const auto& [row, column, lag, value] : linear.entries)
    matrix(row, column).add_product(-value.centre(), linear.delay_factor(lag, lambda));
  return matrix;
}

BallMatrix characteristic_slope(const LinearEquation& linear, const Ball& lambda) {
  BallMatrix matrix(linear.states);
  for (int i = 0; i < linear.states; ++i) matrix(i, i) = 1;
  for (const auto& [row, column, lag, value] : linear.entries)
    matrix(row, column)
        .add_product(value.centre() * linear.lags[lag].centre(), linear.delay_factor(lag, lambda));
  return matrix;
}

LinearEquation shifted(LinearEquation linear, const Ball& shift) {
  for (auto& [row, column, lag, value] : linear.entries) value = value * linear.delay_factor(lag, shift);
  for (int i = 0; i < linear.states; ++i) linear.entries.push_back({i, i, 0, -shift});
  return linear;
}

Characteristic::Characteristic(LinearEquation linear) : linear_(std::move(linear)) {
  balance(linear_);
  at_centre_ = flattened_ = linear_;
  for (LinearEquation::Entry& entry : at_centre_.entries) entry.value = entry.value.centre();
  for (TaylorModel& lag : at_centre_.lags) lag = lag.centre();
  for (LinearEquation::Entry& entry : flattened_.entries) entry.value = entry.value.flattened();
  for (TaylorModel& lag : flattened_.lags) lag = lag.flattened();
  for (std::size_t k = 0; k < linear_.lags.size(); ++k) {
    if (linear_.lags[longest_].most() < linear_.lags[k].most()) longest_ = k;
  }
}

bool Characteristic::is_sharp() const {
  Ball sizes;
  Ball remainders;
  for (const LinearEquation::Entry& entry : linear_.entries) {
    sizes += entry.value.most();
    remainders += entry.value.remainder();
  }
  return remainders.is_zero() || remainders < accuracy::visible * sizes;
}

// A root is an eigenvalue of Σ A_j exp(−λτ_j), and no eigenvalue exceeds the largest sum of a row.
Band Characteristic::all_frequencies() const {
  Balls sums(linear_.states);
  for (const LinearEquation::Entry& entry : linear_.entries) sums[entry.row] += entry.value.most();
  Ball largest;
  for (const Ball& sum : sums) {
    if (!sum.is_finite()) throw Undefined();
    if (largest < sum.most()) largest = sum.most();
  }
  return {largest / 2, largest / 2};
}

Characteristic::Elimination Characteristic::eliminate(const LinearEquation& linear, const Band& band,
                                                      const std::optional<TaylorModel>& phase) const {
  const TaylorModel omega = TaylorModel::in_w(band.centre, band.half, elimination_order);
  const int n = linear.states;
  std::vector<TaylorModels> matrix(n, TaylorModels(n));
  TaylorModels factors;
  for (std::size_t k = 0; k < linear.lags.size(); ++k)
    factors.push_back(-(-(phase && k == longest_ ? *phase : omega * linear.lags[k])).on_unit_circle());
  for (int i = 0; i < n; ++i) matrix[i][i] = omega * Ball(0, 1);
  for (const auto& [row, column, lag, value] : linear.entries) matrix[row][column] += value * factors[lag];

  std::vector<int> rows(n);
  std::iota(rows.begin(), rows.end(), 0);
  std::vector<int> columns = rows;
  Elimination result;
  while (true) {
    // The largest entry of all, so that only the last pivot vanishes at a simple root.
    double largest = -infinity;
    result.last = {rows[0], columns[0]};
    for (const int i : rows) {
      for (const int j : columns) {
        if (matrix[i][j].is_zero()) continue;
        const double size = matrix[i][j].centre().rough_size() - matrix[i][j].remainder().rough_real();
        if (size > largest) result.last = {i, j};
        largest = std::max(largest, size);
      }
    }
    const auto [row, column] = result.last;
    const TaylorModel& pivot = result.pivots.emplace_back(std::move(matrix[row][column]));
    std::erase(rows, row);
    std::erase(columns, column);
    if (rows.empty() || !(pivot.variation() < pivot.centre().least())) return result;
    std::optional<TaylorModel> inverse;
    for (const int i : rows) {
      if (matrix[i][column].is_zero()) continue;
      if (!inverse) inverse = -pivot.reciprocal();
      const TaylorModel factor = matrix[i][column] * *inverse;
      for (const int j : columns) {
        if (!matrix[row][j].is_zero()) matrix[i][j] += factor * matrix[row][j];
      }
    }
  }
}

bool Characteristic::is_regular(const TaylorModels& pivots) const {
  return std::ssize(pivots) == linear_.states && pivots.back().excludes_zero();
}

bool Characteristic::has_no_root_at_any_phase(const Band& band, const Band& angles) const {
  constexpr double least_angle = 0.03;  // Beyond that, a narrower band gains more.
  // The order of the band is to hold for the phase too.
  const TaylorModel phase =
      TaylorModel::in_sigma(angles.centre, angles.half) + TaylorModel::in_w(0, 0, elimination_order);
  if (angles.half < 1 && is_regular(eliminate(flattened_, band, phase).pivots)) return true;
  const auto [lower, upper] = angles.halves();
  return least_angle < angles.half && has_no_root_at_any_phase(band, lower) &&
         has_no_root_at_any_phase(band, upper);
}

Characteristic::Finding Characteristic::examine(const Band& band) const {
  const TaylorModels pivots = eliminate(linear_, band).pivots;
  if (is_regular(pivots)) return Finding::no_root;
  const auto narrower_if = [](bool is_better) {
    return is_better ? Finding::needs_narrower_band : Finding::needs_shorter_piece;
  };
  // A long delay turns many times over a box. Most frequencies have no root at any of its phases.
  const TaylorModel& lag = linear_.lags[longest_];
  if (2 * Ball::pi() < (TaylorModel::in_w(band.centre, band.half, 1) * lag).variation()) {
    if (has_no_root_at_any_phase(band, {0, Ball::pi().most()})) return Finding::no_root;
    return narrower_if(1 < band.half * lag.most());
  }
  const auto [along, across] = pivots.back().slopes();
  if (pivots.back().remainder().rough_real() < std::max(along, across)) return narrower_if(across > along);
  // A remainder does not tell where it came from, so each direction is tried alone.
  const auto worst = [](const Elimination& line) {
    double most = 0;
    for (const TaylorModel& pivot : line.pivots) most = std::max(most, relative_variation(pivot));
    return most;
  };
  return narrower_if(worst(eliminate(at_centre_, band)) > worst(eliminate(linear_, {band.centre, 0})));
}

std::array<int, 2> Characteristic::weakest_entry(const Ball& omega) const {
  return eliminate(at_centre_, {omega, 0}).last;
}

std::optional<Ball> Characteristic::turn_over(const Band& band, int depth) const {
  constexpr int deepest = 100;  // Of the bits that a frequency has.
  const TaylorModels pivots = eliminate(linear_, band).pivots;
  Ball swing;
  for (const TaylorModel& pivot : pivots) swing += pivot.variation() / pivot.centre().least();
  // A pivot that varies by the share r turns by at most 2 asin r ≤ πr. So their product turns by under π.
  if (std::ssize(pivots) == linear_.states && swing < 1) {
    const auto determinant = [&](const Ball& omega) {
      return characteristic_matrix(linear_, omega * Ball(0, 1)).determinant();
    };
    return (determinant(band.centre + band.half) / determinant(band.centre - band.half)).arg();
  }
  if (depth == deepest) return std::nullopt;
  const auto [lower, upper] = band.halves();
  const std::optional<Ball> first = turn_over(lower, depth + 1);
  const std::optional<Ball> second = first ? turn_over(upper, depth + 1) : std::nullopt;
  return first && second ? std::optional(*first + *second) : std::nullopt;
}

// Let M bound the sums of the rows. On the half circle |λ| = 2nM, arg det Δ differs from n arg λ by at most
// n asin(1/2n) ≤ π/6. So the count is within 1/6 of n/2 − (the turn from 0 to 2nM)/π.
std::optional<int> Characteristic::unstable_roots() const {
  const int n = linear_.states;
  const Ball half = all_frequencies().half * (2 * n);
  const std::optional<Ball> turn = turn_over({half, half}, 0);
  if (!turn) return std::nullopt;
  const Ball count = Ball(n) / 2 - *turn / Ball::pi();
  const double whole = std::round(count.rough_real());
  return (count - whole).most() < 0.25 ? std::optional(static_cast<int>(whole)) : std::nullopt;
}

}  // namespace hopfline::detail::proof
