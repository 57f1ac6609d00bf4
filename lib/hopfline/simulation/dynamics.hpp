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

/// A run takes no smaller mass for a hidden state, and so no kernel with a mean of exactly zero.
inline constexpr double least_mass = accuracy::half_digits;

/// How many steps are kept for lags that move, which may reach back to any time.
inline std::size_t steps_for_moving_lags(const Tape& tape) {
  constexpr std::size_t stored_states = 50'000;  // Some 10 MB.
  return tape.moving_lags.empty() ? 1 : 1 + stored_states / tape.states;
}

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
  /// Whether a moving lag has reached into the present step since this was last asked.
  bool has_overlapped() { return std::exchange(has_overlapped_, false); }
  /// Notes the moving lags of the present, which limit the next step.
  void adopt_lags();
  /// What the right-hand side of a state's equation is multiplied by to give its rate.
  [[nodiscard]] double inverse_mass(Index state) const { return inverse_masses_[state]; }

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
  /// Takes the Gauss rules of this level from now on.
  void change_level(int level);
  void start_afresh(Index state) { magnitudes_.start_afresh(state); }
  void forget_sign(Index state) { magnitudes_.forget_sign(state); }

  /// A state in the user's variable, at any time within memory or before the start. Otherwise not a number.
  [[nodiscard]] double past(Index state, double t) const;
  /// The same up to the end of a pending step, if that is not null.
  [[nodiscard]] double past(Index state, double t, const Segment* pending) const {
    return pending != nullptr && t > time_ ? coordinates_->to_state(state, pending->value(state, t))
                                           : past(state, t);
  }
  /// The longest step, of this `Segment::detail`, that cannot pass over a spike that a delay brings back.
  [[nodiscard]] double longest_step(int detail);

  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] const Vector& present() const { return present_; }
  [[nodiscard]] int level() const { return level_; }
  [[nodiscard]] const ModelData& model() const { return problem.discretisations->model(level_); }
  [[nodiscard]] Index states() const { return n_; }
  [[nodiscard]] const SharedCoordinates& coordinates() const { return coordinates_; }
  /// The states as the model writes them, with no logarithms.
  [[nodiscard]] const SharedCoordinates& plain_coordinates() const { return plain_; }
  [[nodiscard]] const Evaluator& evaluator() const { return evaluator_; }
  [[nodiscard]] const History& history() const { return history_; }
  [[nodiscard]] const Magnitudes& magnitudes() const { return magnitudes_; }
  /// What is typical of each state in its coordinate.
  [[nodiscard]] Vector sizes() const;
  /// So far.
  [[nodiscard]] double longest_delay() const { return longest_delay_; }
  /// The longest step that no delay reaches into, but for fixed ones of zero.
  [[nodiscard]] double shortest_delay() const { return std::min(shortest_delay_, shortest_moving_); }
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
    double pace = 1;  // How fast the delayed time moves.
  };

  void list_slots();
  void update_errors();
  [[nodiscard]] double initial(Index state, double t) const;
  /// The state of a slot at a time, and its perturbation, in the present coordinates.
  std::array<double, 2> recall(LaggedSlot& slot, double t);
  [[nodiscard]] std::array<double, 2> before_start(Index state, double t) const;
  std::array<double, 2> stored(LaggedSlot& slot, double t);
  /// The value and the slope at a moving lag before t, where the components are y.
  std::pair<double, double> recall_moving(int index, double delay, double t, const double* y);
  [[nodiscard]] bool has_forgotten(double t) const;
  /// Returns false.
  bool note_failure(Index state);
  void gather(double t, const double* y);
  void load(double t, const double* y, const double* lagged);
  // Inlined, it would slow every model down.
  [[gnu::noinline]] void load_moving(double t, const double* y);

  Index n_;
  int level_ = 0;
  SharedCoordinates plain_;
  SharedCoordinates coordinates_;
  Evaluator evaluator_;
  std::vector<bool> has_own_history_;
  std::unique_ptr<Tape> history_tape_;
  mutable std::optional<Evaluator> history_evaluator_;
  std::vector<LaggedSlot> lagged_;
  std::vector<LaggedSlot> moving_;  // With moving lags, one for each slot.
  std::vector<int> instant_slots_;  // The present states, and those with a delay of zero.
  double longest_delay_;
  double shortest_delay_ = infinity;
  double shortest_moving_ = infinity;
  double adopted_at_ = infinity;
  double memory_;
  bool has_overlapped_ = false;
  Vector inverse_masses_;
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
