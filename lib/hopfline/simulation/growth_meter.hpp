#pragma once

#include <array>
#include <deque>
#include <utility>

#include "hopfline/numerics/scalar.hpp"
#include "hopfline/simulation/integrator.hpp"

namespace hopfline::detail {

/// The growth rate of the perturbation, as the slope of a line fitted to the logarithm of its norm.
class GrowthMeter {
 public:
  explicit GrowthMeter(Integrator& integrator) : integrator_(integrator), units_(integrator.peaks()) {}

  void start_window() {
    sums_ = {};
    origin_ = last_time_ = integrator_.time();
  }

  void sample() {
    constexpr int points = 6;
    const Index n = units_.size();
    double square = 0;
    double relative_square = 0;
    for (int k = 0; k < points; ++k) {
      for (Index i = 0; i < n; ++i) {
        const double value =
            integrator_.past(n + i, integrator_.time() - k * integrator_.longest_delay() / points);
        square += std::pow(value / units_[i], 2) / points;
        relative_square += std::pow(value / integrator_.peaks()[i], 2) / points;
      }
    }
    const double t = integrator_.time() - origin_;
    const double y = highest_within_a_delay(log_scale_ + std::log(square) / 2);
    const double weight = integrator_.time() - std::exchange(last_time_, integrator_.time());
    sums_ = {sums_[0] + weight, sums_[1] + weight * t, sums_[2] + weight * t * t, sums_[3] + weight * y,
             sums_[4] + weight * t * y};
    // The perturbation's error is absolute below the size of the states, so it may shrink far less than it
    // may grow.
    constexpr double least_square = 1e-4;
    constexpr double greatest_square = 1e8;
    if (relative_square > 0 && (relative_square < least_square || relative_square > greatest_square)) {
      const double factor = (relative_square < 1 ? 100 : 1) / std::sqrt(relative_square);
      integrator_.rescale_perturbation(factor);
      log_scale_ -= std::log(factor);
    }
  }

  [[nodiscard]] double rate() const {
    return (sums_[0] * sums_[4] - sums_[1] * sums_[3]) / (sums_[0] * sums_[2] - sums_[1] * sums_[1]);
  }

 private:
  /// A few points of the history would miss a spike, and with it all of the perturbation.
  double highest_within_a_delay(double latest) {
    while (!recent_.empty() && recent_.back().value <= latest) recent_.pop_back();
    recent_.push_back({integrator_.time(), latest});
    while (recent_.front().x < integrator_.time() - integrator_.longest_delay()) recent_.pop_front();
    return recent_.front().value;
  }

  Integrator& integrator_;
  std::deque<Sample> recent_;  // Falling.
  Vector units_;
  std::array<double, 5> sums_{};  // Of 1, t, t², y and t y.
  double origin_ = 0;
  double last_time_ = 0;
  double log_scale_ = 0;
};

}  // namespace hopfline::detail
