#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "hopfline/problem/problem.hpp"
#include "hopfline/simulation/history.hpp"
#include "hopfline/simulation/magnitudes.hpp"

namespace hopfline::detail {

struct RunSettings {
  double tolerance = 0;       ///< For the local error, relative to each state.
  double explicit_slack = 1;  ///< How many times as much an explicit step is allowed.
  double longest_step = infinity;
  double memory = 0;              ///< How far back the caller reads, if further than the equations do.
  std::size_t fewest_stored = 1;  ///< The same in steps.

  /// Holds the history at the start values, even if the model gives one.
  bool has_constant_history = false;
};

/// A delay equation with its past, as the ordinary differential equation that a method of steps sees.
///
/// Its components are the states in their present coordinates, and then the perturbation if there is one.
class Dynamics {
 public:
  Dynamics(const Problem& problem, std::vector<double> parameters, const Vector& start,
           const RunSettings& settings);

  /// How many values the equations take from the past.
  [[nodiscard]] Index lagged_count() const { return std::ssize(lagged_) * (is_perturbed() ? 2 : 1); }
  /// Writes those values for each of some times in turn. No delay but zero may reach into the present step.
  void look_back(std::span<const double> times, double* lagged);
  /// False if a rate is not finite.
  bool rates(double t, const double* y, const double* lagged, double* result);
  /// The same anywhere in the next step. Where a delay is shorter than the step, the delayed value moves with
  /// y, so a tiny delay needs no tiny steps.
  bool rates(double t, const double* y, double* result);
  /// How much of a change in the state at t reaches the delayed one.
  [[nodiscard]] double overlap(int lag, double t) const;
  /// The equations with their derivatives at t, in the next step.
  const Evaluator& linearize(double t, const double* y);
  /// Those of the equations at the last call of `rates`, and of the history that they read at t.
  void append_switches(double t, std::vector<Switch>& switches);

  /// The local error allowed in a component of this magnitude.
  [[nodiscard]] double allowed_error(Index component, double magnitude) const {
    return relative_errors_[component] * magnitude + absolute_errors_[component];
  }
  /// Allows for the rounding errors of the equations, as last evaluated, in steps of this length.
  void allow_for_rounding(double step);
  /// Whether the terms of a state's equation cancel, so that its logarithm is noise.
  [[nodiscard]] bool is_lost_in_rounding(Index state) const;
  [[nodiscard]] double tolerance() const { return tolerance_; }
  void set_tolerance(double tolerance);

  /// Appends a solution of the variational equation to the states, from a constant history, or removes it.
  void set_perturbed(bool is_perturbed);
  [[nodiscard]] bool is_perturbed() const { return present_.size() > n_; }
  /// The perturbation's error is absolute below these sizes.
  void set_perturbation_floors(const Vector& floors);
  void rescale_perturbation(double factor);

  /// Moves to the end of a step, and leaves storage for the next in `segment`.
  void advance(Segment& segment);
  /// Takes logarithms in these units from now on, as in `Coordinates`.
  void change_coordinates(const Vector& units);
  void start_afresh(Index state) { magnitudes_.start_afresh(state); }
  void forget_sign(Index state) { magnitudes_.forget_sign(state); }

  /// A state in the user's variable, at any time within memory or before the start.
  [[nodiscard]] double past(Index state, double t) const;
  /// The longest step, of this `Segment::detail`, that cannot pass over a spike that a delay brings back.
  [[nodiscard]] double longest_step(int detail);

  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] const Vector& present() const { return present_; }
  [[nodiscard]] Index states() const { return n_; }
  [[nodiscard]] const SharedCoordinates& coordinates() const { return coordinates_; }
  /// The states as the model writes them, with no logarithms.
  [[nodiscard]] const SharedCoordinates& plain_coordinates() const { return plain_; }
  [[nodiscard]] const Evaluator& evaluator() const { return evaluator_; }
  [[nodiscard]] const History& history() const { return history_; }
  [[nodiscard]] const Magnitudes& magnitudes() const { return magnitudes_; }
  /// What is typical of each state in its coordinate.
  [[nodiscard]] Vector sizes() const;
  [[nodiscard]] double longest_delay() const { return longest_delay_; }
  /// But for those of zero.
  [[nodiscard]] double shortest_delay() const { return shortest_delay_; }
  [[nodiscard]] bool has_kinks() const;

  const Problem& problem;
  const std::vector<double> parameters;
  const RunSettings settings;
  const Vector first_sizes;  ///< The start values, or for a zero the size that the equations suggest.
  std::string last_failure;  ///< Why a rate was last not finite.
  std::optional<Index> failed_state;  ///< Whose it was.

 private:
  struct LaggedSlot {
    int slot;
    int state;
    double delay;
    std::size_t cursor = 0;
  };

  void list_slots();
  void update_errors();
  [[nodiscard]] double initial(Index state, double t) const;
  /// The state of a slot at a time, and its perturbation, in the present coordinates.
  std::array<double, 2> recall(LaggedSlot& slot, double t);
  /// Returns false.
  bool note_failure(Index state);
  void gather(double t, const double* y);
  void load(double t, const double* y, const double* lagged);

  Index n_;
  SharedCoordinates plain_;
  SharedCoordinates coordinates_;
  Evaluator evaluator_;
  std::vector<bool> has_own_history_;
  std::unique_ptr<Tape> history_tape_;
  mutable std::optional<Evaluator> history_evaluator_;
  std::vector<LaggedSlot> lagged_;
  std::vector<int> instant_slots_;  // The present states, and those with a delay of zero.
  double longest_delay_;
  double shortest_delay_ = infinity;
  double tolerance_;
  Vector start_;
  Vector first_perturbation_;
  Vector present_;
  double time_ = 0;
  History history_;
  Magnitudes magnitudes_;
  Vector noise_;  // What rounding in the equations adds to each state in a step.
  Vector relative_errors_;
  Vector absolute_errors_;
  Vector gathered_;
  Vector slot_perturbations_;
};

}  // namespace hopfline::detail
