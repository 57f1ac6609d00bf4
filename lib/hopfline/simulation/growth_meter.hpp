#pragma once

#include <array>

#include "hopfline/simulation/integrator.hpp"

namespace hopfline::detail {

/// The growth rate of the perturbation in a window of time, as the slope of a line fitted to the logarithm of
/// its norm. It also tells the integrator how large the perturbation is.
class GrowthMeter {
 public:
  GrowthMeter(Integrator& integrator, double until);

  /// To be called after each step.
  void sample();

  [[nodiscard]] double rate() const;
  /// The logarithm of the growth in the second half of the window.
  [[nodiscard]] double late_growth() const { return level_ - middle_level_; }

 private:
  void close_block();

  Integrator& integrator_;
  double start_;
  double middle_;

  Vector sizes_;
  const Coordinates* coordinates_;  // To which the sizes belong.
  double block_start_;
  int block_steps_ = 0;
  double highest_ = 0;
  double log_scale_ = 0;
  double level_ = 0;
  double middle_level_ = 0;
  std::array<double, 5> sums_{};  // Of 1, t, t², y and t y.
};

}  // namespace hopfline::detail
