#pragma once

#include <memory>
#include <span>
#include <vector>

#include "hopfline/numerics/lu.hpp"
#include "hopfline/numerics/sundials.hpp"
#include "hopfline/problem/problem.hpp"
#include "hopfline/simulation/history.hpp"
#include "hopfline/simulation/magnitudes.hpp"
#include "hopfline/simulation/pulses.hpp"

namespace hopfline::detail {

struct IntegratorSettings {
  double tolerance = 0;  ///< For the local error, relative to each state.
  double longest_step = infinity;
  double memory = 0;  ///< How far back the caller reads, if further than the equations do.
  /// Appends a solution of the variational equation to the states.
  bool with_perturbation = false;
};

/// The method of steps on CVODE's BDF formulas, which serve stiff and non-stiff models alike.
///
/// Each step's polynomial is kept as the history. The integrator stops and starts afresh at the
/// discontinuities that the delays carry forward. Where a delay is shorter than the step, the delayed value
/// moves with the unknown new state, so a tiny or zero delay needs no tiny steps.
class Integrator {
 public:
  Integrator(const Problem& problem, std::vector<double> parameters, const Vector& start,
             const IntegratorSettings& settings);
  Integrator(const Integrator&) = delete;
  Integrator& operator=(const Integrator&) = delete;
  ~Integrator();

  /// Takes one step, not past `until`, and returns it. Throws NumericalFailure.
  const Segment& step(double until);

  /// At any time within memory, or before the start.
  [[nodiscard]] double past(Index component, double t) const;
  void rescale_perturbation(double factor);

  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] std::size_t steps() const { return steps_; }
  [[nodiscard]] std::size_t steps_stored() const { return history_.size(); }
  [[nodiscard]] double longest_delay() const { return evaluator_.longest_delay(); }
  [[nodiscard]] const Vector& peaks() const { return magnitudes_.peaks(); }

  /// The local error allowed in a state when it has this value.
  [[nodiscard]] double allowed_error(Index state, double value) const;

 private:
  void set_up_cvode();
  void restart();
  [[nodiscard]] double initial(Index component, double t) const;
  [[nodiscard]] double lagged(Index component, int lag, double t, const double* y) const;
  /// How much of a change in the new state reaches the delayed one.
  [[nodiscard]] double overlap(int lag, double t) const;
  bool load(double t, const double* y, bool with_derivatives);
  bool rates(double t, const double* y, double* result);
  void factor(double t, const double* y, double gamma);
  void error_weights(const double* y, double* weights) const;
  Segment& begin_segment(double start);
  void store_step(double start);

  [[nodiscard]] double furthest_end() const;
  [[nodiscard]] bool has_kinks() const;
  Probe probe(double t);
  void rewind();
  bool hop(double stop);
  [[noreturn]] void fail(const std::string& otherwise) const;

  const Problem& problem_;
  IntegratorSettings settings_;
  Index n_;
  Evaluator evaluator_;
  std::vector<bool> has_own_history_;
  std::unique_ptr<Tape> history_tape_;
  mutable std::optional<Evaluator> history_evaluator_;
  Vector start_;
  Vector first_sizes_;
  Magnitudes magnitudes_;
  Vector noise_;  // What rounding in the equations adds to each state in a step.
  PulseFinder pulses_;
  double missed_pulse_ = 0;  // A time at which a step must end, or one in the past.
  History history_;
  std::vector<double> discontinuities_;  // Falling, so that the next is at the back.
  Lu<double> lu_;
  std::vector<double> iteration_matrix_;
  SundialsBridge bridge_;
  N_Vector state_;
  N_Vector work_;
  void* cvode_ = nullptr;
  double time_ = 0;
  double restarted_at_ = 0;
  double checkpoint_ = 0;
  std::size_t steps_ = 0;
  double last_hop_ = -infinity;
  int close_hops_ = 0;
  std::string last_failure_;
};

}  // namespace hopfline::detail
