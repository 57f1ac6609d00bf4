#include "hopfline/simulation/growth_meter.hpp"

#include <algorithm>
#include <utility>

namespace hopfline::detail {

GrowthMeter::GrowthMeter(Integrator& integrator, double until)
    : integrator_(integrator),
      start_(integrator.time()),
      middle_((start_ + until) / 2),

      sizes_(integrator.dynamics().sizes()),
      coordinates_(integrator.dynamics().coordinates().get()),
      block_start_(start_) {}

// The norm is the highest value in a block of one delay, since fewer points could miss a spike.
void GrowthMeter::sample() {
  const Dynamics& dynamics = integrator_.dynamics();
  if (std::exchange(coordinates_, dynamics.coordinates().get()) != dynamics.coordinates().get())
    sizes_ = dynamics.sizes();
  const Index n = sizes_.size();
  for (Index i = 0; i < n; ++i)
    highest_ = std::max(highest_, std::abs(dynamics.present()[n + i]) / sizes_[i]);
  // Its square is still a number.
  constexpr double greatest = 1e100;
  const bool is_full = dynamics.time() - block_start_ >= dynamics.longest_delay() && ++block_steps_ >= 2;
  if (is_full || highest_ > greatest) close_block();
}

void GrowthMeter::close_block() {
  const double now = integrator_.time();
  const double weight = now - std::exchange(block_start_, now);
  block_steps_ = 0;
  // A perturbation that has vanished leaves nothing to measure.
  if (!(highest_ > 0)) return;
  const double t = now - weight / 2 - start_;
  level_ = log_scale_ + std::log(highest_);
  if (now - weight <= middle_) middle_level_ = level_;
  sums_ = {sums_[0] + weight, sums_[1] + weight * t, sums_[2] + weight * t * t, sums_[3] + weight * level_,
           sums_[4] + weight * t * level_};
  constexpr double farthest = 1e30;
  if (highest_ > farthest || highest_ < 1 / farthest) {
    integrator_.rescale_perturbation(1 / highest_);
    log_scale_ += std::log(std::exchange(highest_, 1));
  }
  integrator_.set_perturbation_floors(0.1 * std::exchange(highest_, 0) * sizes_);
}

double GrowthMeter::rate() const {
  const double spread = sums_[0] * sums_[2] - sums_[1] * sums_[1];
  return spread > accuracy::half_digits * sums_[0] * sums_[2]
             ? (sums_[0] * sums_[4] - sums_[1] * sums_[3]) / spread
             : 0;
}

}  // namespace hopfline::detail
