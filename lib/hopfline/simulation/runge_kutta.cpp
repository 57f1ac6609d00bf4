#include "hopfline/simulation/runge_kutta.hpp"

#include <algorithm>
#include <utility>

namespace hopfline::detail {
namespace {

using dormand_prince::final_stage;

// The bounds on the ratio of a step to the one before, and the share of the longest acceptable one that is
// tried.
constexpr double least_growth = 0.1;
constexpr double most_growth = 6;
constexpr double safety = 0.85;

/// Σ weight × slope for one component, unrolled and without the zero weights.
template <const auto& table, int row>
[[gnu::always_inline]] inline double combine(const double* slopes, Index stride) {
  return [&]<int... stage>(std::integer_sequence<int, stage...>) {
    double sum = 0;
    ((table[row][stage] != 0 ? sum += table[row][stage] * slopes[stage * stride] : sum), ...);
    return sum;
  }
  (std::make_integer_sequence<int, dormand_prince::stages>());
}

}  // namespace

// A step damps by about (|λ| h / 6)⁹, and below an angle of 1 by too little to matter.
double RungeKutta::resolved_angle(double share) const {
  return std::clamp(6 * std::pow(share / 2, 1.0 / 8), 1.0, 3.0);
}

bool RungeKutta::begin(double longest) {
  const Vector& present = dynamics_.present();
  slopes_.resize(present.size(), dormand_prince::stages);
  stages_.resizeLike(slopes_);
  weights_.resizeLike(present);
  lagged_.resize(dynamics_.lagged_count(), dormand_prince::stages);
  if (!dynamics_.rates(dynamics_.time(), present.data(), slopes_.data())) return false;
  const double rate =
      slopes_.col(0).head(dynamics_.states()).cwiseQuotient(dynamics_.sizes()).cwiseAbs().maxCoeff();
  const double rounding = accuracy::rounding * dynamics_.time();
  if (length_ <= rounding) length_ = std::max(std::min(longest, accuracy::visible / rate), rounding);
  last_length_ = 0;
  return has_first_slope_ = true;
}

template <int stage>
bool RungeKutta::evaluate(double h) {
  const Index size = slopes_.rows();
  const double* const present = dynamics_.present().data();
  double* const y = stages_.col(stage).data();
  for (Index i = 0; i < size; ++i)
    y[i] = present[i] + h * combine<dormand_prince::weights, stage>(&slopes_(i, 0), size);
  return dynamics_.rates(times_[stage], y, lagged_.data() + stage * lagged_.rows(),
                         slopes_.col(stage).data());
}

double RungeKutta::attempt(double end) {
  const double h = end - dynamics_.time();
  for (int stage = 0; stage < dormand_prince::stages; ++stage)
    times_[stage] = end - (1 - dormand_prince::times[stage]) * h;
  dynamics_.has_overlapped();  // Clears what earlier evaluations have left.
  dynamics_.look_back({&times_[1], dormand_prince::stages - 1}, lagged_.data() + lagged_.rows());
  const bool is_finite = [&]<int... k>(std::integer_sequence<int, k...>) {
    return (evaluate<k + 1>(h) && ...);
  }
  (std::make_integer_sequence<int, final_stage>());
  if (!is_finite || dynamics_.has_overlapped()) return infinity;

  const Index size = slopes_.rows();
  double fifth = 0;
  double third = 0;
  for (Index i = 0; i < size; ++i) {
    const double magnitude = std::max(std::abs(dynamics_.present()[i]), std::abs(stages_(i, final_stage)));
    weights_[i] = 1 / (dynamics_.settings.explicit_slack * dynamics_.allowed_error(i, magnitude));
    fifth =
        std::max(fifth, weights_[i] * std::abs(h * combine<dormand_prince::errors, 0>(&slopes_(i, 0), size)));
    third =
        std::max(third, weights_[i] * std::abs(h * combine<dormand_prince::errors, 1>(&slopes_(i, 0), size)));
  }
  // The ratio of the two estimates extrapolates them to order 8.
  const double error = fifth == 0 ? 0 : fifth / std::sqrt(1 + std::pow(0.1 * third / fifth, 2));
  if (error > 1) return error;
  if (error <= 1 && evaluate<13>(h) && evaluate<14>(h) && evaluate<15>(h)) return error;
  return infinity;
}

void RungeKutta::judge_stiffness(double h) {
  // The last two stages are at one time, so their difference shows the fastest rate.
  double pull = 0;
  double offset = 0;
  double change = 0;
  double bend = 0;
  for (Index i = 0; i < slopes_.rows(); ++i) {
    pull = std::max(pull, weights_[i] * std::abs(slopes_(i, final_stage) - slopes_(i, final_stage - 1)));
    offset = std::max(offset, weights_[i] * std::abs(stages_(i, final_stage) - stages_(i, final_stage - 1)));
    change = std::max(change, weights_[i] * h * std::abs(slopes_(i, 0)));
    bend = std::max(bend, weights_[i] * h * std::abs(slopes_(i, final_stage) - slopes_(i, 0)));
  }
  // The method is stable up to |λ| h = 6. Under a tight tolerance a fast rate limits it from about 1 on,
  // which shows in a solution that bends less within a step than a method of low order would allow.
  const bool is_straight = bend < 0.1 * change + 100;
  const bool is_at_delay = h > 0.99 * dynamics_.shortest_delay();
  is_held_back_ = h * pull > 4 * offset || (is_straight && (is_at_delay || h * pull > offset));
}

void RungeKutta::interpolate(double h, Segment& segment) const {
  const Index size = slopes_.rows();
  for (Index i = 0; i < size; ++i) {
    // With u = s + 1, the polynomial is y₀ + u (a − s (b + u (c − s (d + u (e − s (f + u g)))))).
    const double* const slopes = &slopes_(i, 0);
    const double a = stages_(i, final_stage) - dynamics_.present()[i];
    const double b = h * slopes_(i, 0) - a;
    const double c = a - b - h * slopes_(i, final_stage);
    const double d = h * combine<dormand_prince::dense, 0>(slopes, size);
    const double e = h * combine<dormand_prince::dense, 1>(slopes, size);
    const double f = h * combine<dormand_prince::dense, 2>(slopes, size);
    const double g = h * combine<dormand_prince::dense, 3>(slopes, size);
    segment.coefficients.col(i) << stages_(i, final_stage), a - b - c, d + e - b - 2 * c,
        2 * d + 3 * e - c - f - g, d + 3 * e - 3 * f - 4 * g, e - 3 * f - 6 * g, -f - 4 * g, -g;
  }
  segment.detail = detail;
}

bool RungeKutta::step(double stop, double longest, Segment& segment) {
  const double start = dynamics_.time();
  longest = std::min(longest, dynamics_.shortest_delay());
  // A limit that falls just short of the stop would leave a sliver.
  if (start + longest * (1 + accuracy::same_point) < stop) stop = start + longest;
  if (!has_first_slope_ && !begin(stop - start)) return false;
  const double shortest = 4 * epsilon * std::max(start, accuracy::rounding * std::min(length_, stop));
  for (bool is_retry = false; length_ >= shortest; is_retry = true) {
    const double end = start + 1.05 * length_ >= stop ? stop : start + length_;
    const double h = end - start;
    const double error = attempt(end);
    const double growth =
        std::clamp(safety / std::sqrt(std::sqrt(std::sqrt(error))), least_growth, most_growth);
    if (error > 1) {
      length_ = h * growth;
      continue;
    }
    // Gustafsson's predictor: if the steps that the error allows are shrinking, they will go on to.
    const double trend = last_length_ > 0 && end < stop ? h * growth / (last_length_ * last_growth_) : 1;
    // The estimate often dips by chance, and growing at half the pace saves half the rejections.
    const double steadied = growth > 1 && growth < most_growth ? std::sqrt(growth) : growth;
    const double next = h * std::min(steadied * std::clamp(trend, 0.8, 1.0), is_retry ? 1 : most_growth);
    length_ = end == stop ? std::max(length_, next) : next;
    last_length_ = end == stop ? 0 : h;
    last_growth_ = growth;
    segment.set_span(start, end);
    interpolate(h, segment);
    judge_stiffness(h);
    slopes_.col(0) = slopes_.col(final_stage);
    return true;
  }
  return false;
}

}  // namespace hopfline::detail
