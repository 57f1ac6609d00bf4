#include "hopfline/simulation/lag_watch.hpp"

#include <fmt/format.h>

#include "hopfline/runtime/failure.hpp"

namespace hopfline::detail {

Vector LagWatch::lags_at(const Segment* step, double t) {
  work_.resize(dynamics_.present().size(), 2);
  for (Index i = 0; i < work_.rows(); ++i)
    work_(i, 0) = step != nullptr ? step->value(i, t) : dynamics_.present()[i];
  dynamics_.rates(t, &work_(0, 0), &work_(0, 1));
  const Evaluator& equations = dynamics_.evaluator();
  const std::vector<MovingLag>& moving = equations.tape().moving_lags;
  return Vector::NullaryExpr(std::ssize(moving), [&](Index k) { return equations.delay(moving[k].lag); });
}

void LagWatch::begin_step() {
  const Tape& tape = dynamics_.evaluator().tape();
  if (tape.moving_lags.empty()) return;
  present_ = lags_at(nullptr, dynamics_.time());
  dynamics_.adopt_lags();
  if (const NamedNode* const lag = dynamics_.evaluator().negative_lag();
      lag != nullptr && dynamics_.time() == 0)
    throw NumericalFailure(tape.model->messages.at(lag->place, "this lag is negative at the start"));
  if (dynamics_.time() < last_time_) return;
  throw NumericalFailure(tape.model->messages.at(
      negative_place_,
      fmt::format("this lag turns negative at t = {:.8g}, where the simulation stops", dynamics_.time())));
}

bool LagWatch::inspect(const Segment& step, Discontinuities& discontinuities) {
  const Tape& tape = dynamics_.evaluator().tape();
  if (tape.moving_lags.empty()) return true;
  const Vector ahead = lags_at(&step, step.end);
  bool is_smooth = true;
  for (Index k = 0; k < ahead.size(); ++k) {
    const auto points_to = [&](double t) { return t - lags_at(&step, t)[k]; };
    if (discontinuities.find_within({step.start, step.start - present_[k]}, {step.end, step.end - ahead[k]},
                                    points_to))
      is_smooth = false;
  }
  // A lag that only touches zero, or tends to it, has the error of the states.
  const double slack = 100 * dynamics_.tolerance() * dynamics_.longest_delay();
  Index least = 0;
  if (!is_smooth || last_time_ < infinity || !(ahead.minCoeff(&least) < -slack)) return is_smooth;
  negative_place_ = tape.lags[tape.moving_lags[least].lag].place;
  last_time_ = present_[least] <= 0 ? step.start
                                    : find_zero([&](double t) { return lags_at(&step, t)[least]; },
                                                {step.start, present_[least]}, {step.end, ahead[least]},
                                                accuracy::rounding * step.end)
                                          .value_or(step.start);
  return false;
}

}  // namespace hopfline::detail
