#pragma once

#include <memory>
#include <span>
#include <vector>

#include "hopfline/expression/evaluator.hpp"
#include "hopfline/numerics/types.hpp"
#include "hopfline/results.hpp"

namespace hopfline::detail {

class Problem;

/// The rhythm of a model whose equations contain t, over the window of a problem. Shared between threads.
///
/// A *phase* is a time in periods. A *jump* is a phase at which the equations are not smooth in t, and a
/// *knot* is one at which a periodic solution is not: a jump, or a place to which the delays carry one.
class Forcing {
 public:
  /// Values of all parameters. Any beyond the model's own are ignored.
  using Parameters = std::span<const double>;

  /// Throws InputError if the equations have no period.
  explicit Forcing(const Problem& problem);

  [[nodiscard]] double period(Parameters parameters) const { return clock_at(parameters).output(0); }
  /// Ascending in [0, 1).
  [[nodiscard]] std::vector<double> jumps(Parameters parameters) const;
  /// The same. Knots that slide may coincide, so that their number stays as they pass each other.
  [[nodiscard]] std::vector<double> knots(Parameters parameters) const;

  struct Sample {
    double phase;
    double weight;
  };
  /// A rough rule for the mean over a period, which sees every piece between the jumps.
  [[nodiscard]] std::vector<Sample> samples(Parameters parameters) const;

  Graph graph;  ///< The model's, extended by the period.
  NodeId period_node = Graph::zero;
  ForcingPeriod description;
  int cycles = 1;           ///< Of the fastest part of the forcing, in a period.
  bool is_linear = false;   ///< In the states. Then no solution bears on the stability of another.
  bool keeps_zero = false;  ///< Zero is a solution, as far as the form of the equations shows.
  // Within the window:
  bool has_moving_period = false;
  bool has_sliding_knots = false;

 private:
  [[nodiscard]] Evaluator clock_at(Parameters parameters) const;
  void build_clock(const Problem& problem);
  void check_period(const Problem& problem, std::span<const std::vector<double>> grid) const;
  void carry_jumps(Parameters generic, std::size_t jumps);

  std::unique_ptr<Tape> clock_;  // Gives the period, then the fixed delays, then the switches.
  Index delays_ = 0;
  std::vector<Vector>
      carriers_;  // How often each delay is taken on the way from a jump to each of its knots.
  std::optional<std::vector<double>> fixed_jumps_;
};

}  // namespace hopfline::detail
