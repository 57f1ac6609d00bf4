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
    const double t = step.end - std::max(delay, 0.0);
    return t >= step.start ? step.state(state, t) : dynamics_.past(state, t);
  };
  const auto floor = [&](Index state) { return dynamics_.magnitudes().floor(state); };
  return {history, step.end, std::nullopt, Vector::NullaryExpr(dynamics_.states(), floor)};
}

int QuadratureControl::first_level() {
  const Vector constant = nudged(dynamics_.present(), accuracy::visible * dynamics_.first_sizes);
  const auto [level, gap] =
      check_.sufficient_level(0, dynamics_.problem.discretisations->finest(),
                              {[&](int state, double) { return constant[state]; }, 0, 0}, tolerance());
  if (gap.size > tolerance()) check_.fail(gap);
  return lowest_ = level;
}

int QuadratureControl::level_for(const Segment& step) {
  const auto [level, gap] = check_.sufficient_level(dynamics_.level(), 1, at_end_of(step), tolerance());
  if (gap.size > accuracy::visible) check_.fail(gap);
  if (gap.size > worst_.size) std::tie(worst_, worst_time_) = std::pair(gap, step.end);
  return level;
}

int QuadratureControl::relaxed_level() {
  const int level = dynamics_.level();
  const bool has_room =
      level > lowest_ &&
      check_.error(level - 1, level + 1, at_end_of(dynamics_.history().recent())).size < tolerance() / 10;
  return has_room ? level - 1 : level;
}

std::optional<std::string> QuadratureControl::shortfall() const {
  // The error changes its sign each time that a kink or a spike passes a node, so little of it reaches the
  // states.
  const int nodes = Discretisations::order(dynamics_.problem.discretisations->finest() - 1);
  if (worst_.size <= 10 * nodes * tolerance()) return std::nullopt;
  return dynamics_.problem.model.messages.at(
      worst_.place,
      fmt::format("near t = {:.4g} a jump or a spike in the past leaves this integral a relative error "
                  "of {:.0e}, so the run may miss its tolerance",
                  worst_time_, worst_.size));
}

}  // namespace hopfline::detail
