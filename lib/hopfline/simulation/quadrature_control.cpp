#include "hopfline/simulation/quadrature_control.hpp"

#include <fmt/format.h>

#include "hopfline/equilibria/steady_state.hpp"

namespace hopfline::detail {

QuadratureControl::QuadratureControl(const Dynamics& dynamics)
    : dynamics_(dynamics), check_(*dynamics.problem.discretisations, dynamics.parameters) {}

// The history itself has the local error of the steps, which no rule can integrate away.
double QuadratureControl::tolerance() const { return 30 * dynamics_.tolerance(); }

Integrands QuadratureControl::at_end_of(const Segment& step) const {
  const auto history = [&](int state, double delay) {
    return dynamics_.past(state, step.end - std::max(delay, 0.0), &step);
  };
  const auto floor = [&](Index state) { return dynamics_.magnitudes().floor(state); };
  return {history, step.end, std::nullopt, Vector::NullaryExpr(dynamics_.states(), floor)};
}

int QuadratureControl::first_level() {
  const Vector constant = nudged(dynamics_.present(), accuracy::visible * dynamics_.first_sizes);
  const auto [level, gap] = check_.sufficient_level(
      0, dynamics_.problem.discretisations->finest(),
      {[&](int state, double) { return constant[state]; }, 0, 0}, [&](int) { return tolerance(); });
  if (gap.size > tolerance()) check_.fail(gap);
  return lowest_ = level;
}

// The error from a kink changes its sign each time that the kink passes a node, so little of it reaches the
// states.
double QuadratureControl::allowed_error(int level) const {
  return tolerance() * (dynamics_.time() < dynamics_.longest_delay() ? Discretisations::order(level) : 1);
}

int QuadratureControl::level_for(const Segment& step) {
  const int finest = dynamics_.problem.discretisations->finest();
  // Two coarse rules are both blind to what has only just entered the window. The finest costs too much for a
  // long run, once the start has passed.
  const bool is_strict = step.start < dynamics_.longest_delay() || tolerance() < accuracy::same_point;
  const auto [level, gap] =
      check_.sufficient_level(dynamics_.level(), is_strict ? finest : 1, at_end_of(step),
                              [&](int tried) { return allowed_error(tried); });
  if (gap.size > accuracy::visible) check_.fail(gap);
  if (gap.size > worst_.size) std::tie(worst_, worst_time_) = std::pair(gap, step.end);
  if (level == dynamics_.level()) return level;
  // Each change restarts the method, so a level that is needed again and again is kept.
  if (std::exchange(has_relaxed_, false) && step.start > dynamics_.longest_delay()) patience_ *= 4;
  chances_ = 0;
  return level;
}

int QuadratureControl::relaxed_level() {
  const int level = dynamics_.level();
  if (level == lowest_ || ++chances_ < patience_ ||
      !(check_.error(level - 1, level + 1, at_end_of(dynamics_.history().recent())).size <
        allowed_error(level - 1) / 10))
    return level;
  has_relaxed_ = true;
  return level - 1;
}

std::optional<std::string> QuadratureControl::shortfall() const {
  const int nodes = Discretisations::order(dynamics_.problem.discretisations->finest() - 1);
  if (worst_.size <= 10 * nodes * tolerance()) return std::nullopt;
  return dynamics_.problem.model.messages.at(
      worst_.culprit.place,
      fmt::format("near t = {:.4g} a jump or a spike in the past leaves this integral a relative error "
                  "of {:.0e}, so the run may miss its tolerance",
                  worst_time_, worst_.size));
}

}  // namespace hopfline::detail
