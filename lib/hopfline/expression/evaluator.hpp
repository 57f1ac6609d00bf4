#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "hopfline/expression/tape.hpp"

namespace hopfline::detail {

/// The state of one function that is smooth only in pieces.
struct Switch {
  double side;       ///< Names the piece.
  double argument;   ///< What decides the piece.
  double clearance;  ///< How far the argument is from another piece.
};

/// Whether some switch, seen at three evenly spaced points, bends enough to have turned and turned back.
bool may_turn_back(std::span<const Switch> first, std::span<const Switch> middle,
                   std::span<const Switch> last);

/// Runs a tape at one point, without allocating. Each thread needs its own.
class Evaluator {
 public:
  Evaluator(const Tape& tape, std::span<const double> parameters);

  /// Sets the varied parameters, in the tape's order, and updates the delays.
  void set_varied(const double* values);
  /// Fills every slot from a history that is constant.
  void set_constant_history(const double* state);
  void set_time(double time) { registers_[tape_->time_register()] = time; }
  double& slot(std::size_t index) { return registers_[index]; }

  /// Fills the slots of the moving lags, once all others are filled. `recall(slot, delay)` returns the value
  /// and the slope.
  template <class Recall>
  void resolve_lags(const Recall& recall) {
    int done = tape_->parameter_stage_end;
    for (const MovingLag& moving : tape_->moving_lags) {
      run(std::exchange(done, moving.ready), moving.ready);
      for (const int slot : moving.slots)
        std::tie(registers_[slot], registers_[tape_->slopes[slot]]) = recall(slot, delay(moving.lag));
    }
  }
  /// Fills every slot from `value(state, delay)`.
  void set_history(const std::function<double(int, double)>& value);

  /// Gives the hidden states the values that a constant history of the model's own leaves them with.
  void settle_hidden(double* state);

  /// Both return whether all that they computed is finite.
  bool run_outputs();
  bool run_with_derivatives();
  /// For a caller that looks at each result anyway.
  void run_unchecked(bool with_derivatives) {
    run(tape_->parameter_stage_end,
        with_derivatives ? static_cast<int>(tape_->instructions.size()) : tape_->output_stage_end);
  }

  [[nodiscard]] double output(std::size_t row) const { return registers_[tape_->outputs[row]]; }
  [[nodiscard]] double jacobian(std::size_t entry) const { return registers_[tape_->jacobian[entry]]; }
  [[nodiscard]] double sensitivity(std::size_t parameter, std::size_t row) const {
    return registers_[tape_->sensitivities[parameter][row]];
  }
  [[nodiscard]] double delay(std::size_t lag) const { return registers_[tape_->delays[lag]]; }
  [[nodiscard]] double delay_sensitivity(std::size_t parameter, std::size_t lag) const {
    return registers_[tape_->delay_sensitivities[parameter][lag]];
  }
  /// Of the hidden state with this index among those.
  [[nodiscard]] double mass(std::size_t hidden) const { return registers_[tape_->masses[hidden]]; }
  [[nodiscard]] double mass_sensitivity(std::size_t parameter, std::size_t hidden) const {
    return registers_[tape_->mass_sensitivities[parameter][hidden]];
  }
  /// Here and below, a moving lag is that of the last run.
  [[nodiscard]] double longest_delay() const;
  /// The means of gamma kernels count too. Infinite if there is none.
  [[nodiscard]] double shortest_delay() const;
  /// The same without the moving lags.
  [[nodiscard]] double shortest_fixed_delay() const;

  /// The lag with the least value, if that is negative.
  [[nodiscard]] const NamedNode* negative_lag() const;

  /// `FILE:LINE:COLUMN: cause` for the operation that made the last run not finite.
  [[nodiscard]] std::string describe_failure() const;
  /// A first-order estimate of the rounding error in each output of the last run.
  [[nodiscard]] std::vector<double> rounding_errors() const;
  /// The place of a function that is not smooth at the point of the last run.
  [[nodiscard]] std::optional<Place> kink() const;

  /// Adds one for each of the tape's kinks, at the point of the last run.
  void append_switches(std::vector<Switch>& switches) const;

  [[nodiscard]] const Tape& tape() const { return *tape_; }
  [[nodiscard]] const std::vector<double>& registers() const { return registers_; }

 private:
  void run(int begin, int end);
  [[nodiscard]] Switch switch_at(int instruction) const;
  [[nodiscard]] std::optional<int> first_not_finite(const std::vector<int>& results) const;

  const Tape* tape_;
  std::vector<double> registers_;
};

/// Runs a tape at `lanes` points at once, in loops that the compiler turns into vector instructions.
class BatchEvaluator {
 public:
  static constexpr int lanes = 16;

  explicit BatchEvaluator(const Tape& tape);

  /// Takes the parameters, and all that depends on them alone, from `source`.
  void adopt_parameters(const Evaluator& source);
  /// Runs these instructions.
  void run(int begin, int end);

  /// The lanes of a register; slots are the first registers.
  double* operator[](int index) { return &registers_[static_cast<std::size_t>(index) * lanes]; }

 private:
  const Tape* tape_;
  std::vector<double> registers_;
};

}  // namespace hopfline::detail
