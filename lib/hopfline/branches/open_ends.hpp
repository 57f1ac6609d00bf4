#pragma once

#include "hopfline/continuation/step.hpp"
#include "hopfline/equilibria/systems.hpp"
#include "hopfline/problem/problem.hpp"

namespace hopfline::detail {

/// Notices the ends of a curve of equilibria that steps can only approach, and warns of them.
class OpenEnds {
 public:
  OpenEnds(const Problem& problem, const FamilyScale& scale, SteadyState& state, bool is_line, bool is_survey)
      : problem_(problem),
        scale_(scale),
        state_(state),
        n_(state.states()),
        is_line_(is_line),
        is_survey_(is_survey) {}

  void restart();
  /// The equations may have no value beyond the box or beyond zero, as with x^2.5, so that no step can cross.
  bool meets_end_of_domain(const Step& step, Notes& notes);
  /// A state that grows while the parameters have all but stopped goes to infinity, often through endless
  /// crossings.
  bool runs_away(const Step& step, std::size_t crossings, Notes& notes);
  /// Where rates vanish on an edge of a window, a whole line of equilibria may be critical at one point of
  /// it.
  bool is_stuck_on_edge(const Step& step);
  /// So far on the way to infinity that a failure is due to rounding, and says nothing new.
  [[nodiscard]] bool is_far_out() const { return is_far_out_; }
  void warn_of_runaway(const Vector& u, Notes& notes) const;

 private:
  struct EdgeAhead {
    double distance = infinity;  ///< As a fraction of the range.
    double approach = 1;         ///< The factor by which the step shortened it.
  };

  [[nodiscard]] EdgeAhead nearest_edge_ahead(const Step& step) const;
  /// As a fraction of the ranges.
  [[nodiscard]] double parameter_change(const Step& step) const;

  const Problem& problem_;
  const FamilyScale& scale_;
  SteadyState& state_;
  Index n_;
  bool is_line_;
  bool is_survey_;
  std::size_t runaway_crossings_ = 0;

  int far_folds_ = 0;
  int steps_in_place_ = 0;
  bool is_far_out_ = false;
  double last_rate_ = 0;
  double last_delay_ = infinity;
};

}  // namespace hopfline::detail
