#include "hopfline/simulation/lag_watch.hpp"

#include <fmt/format.h>

#include "hopfline/runtime/failure.hpp"

namespace hopfline::detail {
namespace {

std::vector<NamedNode> watched_lags(const Tape& tape) {
  std::vector<NamedNode> lags;
  for (const MovingLag& moving : tape.moving_lags) {
    if (!tape.is_node(moving.lag)) lags.push_back(tape.lags[moving.lag]);
  }
  return lags;
}

}  // namespace

LagWatch::LagWatch(const Dynamics& dynamics)
    : dynamics_(dynamics),
      lags_(watched_lags(dynamics.problem.tape)),
      tape_(dynamics.problem.model, nodes_of(lags_), {}),
      evaluator_(tape_, dynamics.parameters) {}

Vector LagWatch::lags_at(const Segment* step, double t) {
  evaluator_.set_time(t);
  evaluator_.set_history(
      [&](int state, double delay) { return dynamics_.past(state, t - std::max(delay, 0.0), step); });
  evaluator_.run_unchecked(false);
  return Vector::NullaryExpr(std::ssize(lags_), [&](Index k) { return evaluator_.output(k); });
}

void LagWatch::fail(Index lag, const std::string& cause) const {
  throw NumericalFailure(tape_.model->messages.at(lags_[lag].place, cause));
}

void LagWatch::begin_step() {
  if (lags_.empty()) return;
  const double now = dynamics_.time();
  present_ = lags_at(nullptr, now);
  if (Index least = 0; now == 0 && present_.minCoeff(&least) < 0)
    fail(least, "this lag is negative at the start");
  if (now >= last_time_)
    fail(negative_, fmt::format("this lag turns negative at t = {:.8g}, where the simulation stops", now));
}

bool LagWatch::inspect(const Segment& step, Discontinuities& discontinuities) {
  if (lags_.empty()) return true;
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
  if (!is_smooth || last_time_ < infinity || !(ahead.minCoeff(&negative_) < -slack)) return is_smooth;
  last_time_ = present_[negative_] <= 0
                   ? step.start
                   : find_zero([&](double t) { return lags_at(&step, t)[negative_]; },
                               {step.start, present_[negative_]}, {step.end, ahead[negative_]},
                               accuracy::rounding * step.end)
                         .value_or(step.start);
  return false;
}

}  // namespace hopfline::detail
