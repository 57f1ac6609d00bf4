#include "hopfline/branches/open_ends.hpp"

#include <utility>

#include <fmt/format.h>

namespace hopfline::detail {
namespace {

constexpr double unbounded_growth = 1e10;

}  // namespace

void OpenEnds::restart() {
  runaway_crossings_ = 0;
  far_folds_ = 0;
  steps_in_place_ = 0;
  is_far_out_ = false;
}

double OpenEnds::parameter_change(const Step& step) const {
  return step.chord().segment(n_, problem_.varied_count()).cwiseQuotient(scale_.parameters).norm();
}

OpenEnds::EdgeAhead OpenEnds::nearest_edge_ahead(const Step& step) const {
  EdgeAhead nearest;
  for (Index k = 0; k < problem_.varied_count(); ++k) {
    const double change = step.chord()[n_ + k];
    const double gap =
        std::abs((change > 0 ? problem_.varied[k].high : problem_.varied[k].low) - step.to.u[n_ + k]);
    if (std::abs(change) > 1e-15 * problem_.width(k) && gap < nearest.distance * problem_.width(k))
      nearest = {gap / problem_.width(k), 1 + std::abs(change) / gap};
  }
  return nearest;
}

bool OpenEnds::meets_end_of_domain(const Step& step, Notes& notes) {
  const double moved = parameter_change(step);
  std::optional<Vector> beyond;
  for (Index i = 0; i < n_; ++i) {
    const double change = step.to.u[i] - step.from.u[i];
    const double bound = change < 0 ? problem_.box_low[i] : problem_.box_high[i];
    const double edge =
        change * step.to.u[i] < 0 && std::abs(step.to.u[i]) < std::abs(bound - step.to.u[i]) ? 0 : bound;
    const double gap = std::abs(edge - step.to.u[i]);
    if (!(gap < 1e-4 * scale_.states[i] && gap < 10 * std::abs(change))) continue;
    // In the tail of a sigmoid a state nears zero too, but the parameters do not close in on a value.
    const double remaining = moved * gap / std::abs(change);
    if (remaining > (gap < 1e-7 * scale_.states[i] ? 3e-3 : 1e-6)) continue;
    if (!beyond) beyond = step.to.u;
    (*beyond)[i] = 2 * edge - step.to.u[i];
  }
  if (!beyond) return false;
  const bool is_defined = state_.move_to(beyond->data());
  state_.move_to(step.to.u.data());
  if (is_defined) return false;
  notes.warn(
      "a branch ends just short of a state beyond which the equations are not defined; a bifurcation there "
      "is not listed");
  return true;
}

bool OpenEnds::runs_away(const Step& step, std::size_t crossings, Notes& notes) {
  const auto x = step.to.u.head(n_).array();
  const auto has_room = (x > 0).select(problem_.box_high, -problem_.box_low).array() == infinity;
  Index fastest = 0;
  const double growth = has_room.select(x.abs() / scale_.states.array(), 0).maxCoeff(&fastest);
  const double size = x.abs().maxCoeff() / scale_.largest;
  const double moved = parameter_change(step);
  const bool is_growing = growth > 3 && std::abs(step.to.u[fastest]) > std::abs(step.from.u[fastest]);
  // Or the states stay finite while a rate or a delay has a pole on an edge of the range.
  const auto [distance, approach] = nearest_edge_ahead(step);
  const double rate = state_.matrix().rate();
  const double earlier_rate = std::exchange(last_rate_, rate);
  const double delay = state_.matrix().longest_delay();
  const double earlier_delay = std::exchange(last_delay_, delay);
  const bool rate_soars = rate > 10 * scale_.rate && rate > earlier_rate * std::pow(approach, 0.2);
  const bool delay_soars = is_line_ && delay > earlier_delay * std::pow(approach, 0.2);
  const bool nears_pole = distance < 1e-2 && (rate_soars || delay_soars);
  const bool has_stalled = is_growing && moved < 1e-2 * step.length();
  is_far_out_ = has_stalled && growth > 1e4 && size > 1e4;
  runaway_crossings_ = has_stalled || nears_pole ? runaway_crossings_ + crossings : 0;
  // A state that is still small may only be rising from the tail of a sigmoid.
  const std::size_t most_crossings = nears_pole || size > 3 ? 6 : 60;
  const bool is_gone =
      is_growing && growth > unbounded_growth && (size > unbounded_growth || moved < 1e-7 * step.length());
  const bool is_too_long = nears_pole && delay_soars && delay * rate > 1e3;
  // Or the parameter swings from fold to fold.
  const bool turns = is_line_ && (step.turns(n_) || step.turns(n_ + problem_.varied_count() - 1));
  far_folds_ = is_growing && size > 30 ? far_folds_ + int{turns} : 0;
  if (runaway_crossings_ < most_crossings && far_folds_ < 60 && !is_gone && !is_too_long) return false;
  if (nears_pole && delay_soars && !is_survey_) {
    notes.warn(fmt::format(
        "a delay grows without bound at the end of the range, and the branch is followed only to {}",
        problem_.describe(&step.to.u[n_])));
  } else {
    warn_of_runaway(step.to.u, notes);
  }
  return true;
}

bool OpenEnds::is_stuck_on_edge(const Step& step) {
  const bool is_in_place = !is_line_ && problem_.distance_to_edge(&step.to.u[n_]) < 1e-12 &&
                           parameter_change(step) < 1e-13 * step.length();
  steps_in_place_ = is_in_place ? steps_in_place_ + 1 : 0;
  return steps_in_place_ > 10;
}

void OpenEnds::warn_of_runaway(const Vector& u, Notes& notes) const {
  const std::string what =
      !is_survey_ && is_line_
          ? "the branch runs off towards infinity, and is followed only to " + problem_.describe(&u[n_])
          : "the equilibria run off towards infinity, and are followed only part of the way";
  notes.warn(what + "; --box sets bounds, such as 0:inf for populations");
}

}  // namespace hopfline::detail
