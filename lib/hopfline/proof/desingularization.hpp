#pragma once

#include "hopfline/proof/equations.hpp"

namespace hopfline::detail::proof {

/// Equations G = 0 for one branch of equilibria, which stay regular where a population dies out.
///
/// Where a branch meets a subspace that the model keeps invariant, the plain equations are singular. So:
///
/// - A state that is zero all along the branch is *held* there. Its rate must be exactly zero.
/// - The rate of any other is divided by that state, if it is a factor.
/// - States that vanish together, as the infected classes of an epidemic do, are x_j = x_k y_j for one
///   *divisor* x_k among them. Their rates are divided by that, and the *ratios* y_j are further unknowns.
///
/// Each solution is an equilibrium, whichever states are chosen. A point holds the states, the ratios and the
/// parameter.
class Desingularization {
 public:
  /// `guesses` are near the branch, in order, and have no ratios. The parameter has the size `width`.
  Desingularization(Equations& model, const std::vector<Balls>& guesses, double width);

  /// A guess, with guesses for its ratios.
  [[nodiscard]] Balls with_ratios(Balls guess) const;
  [[nodiscard]] int parameter() const { return static_cast<int>(sizes.size()) - 1; }
  [[nodiscard]] bool is_ratio(int coordinate) const {
    return coordinate >= states_ && coordinate < parameter();
  }

  std::vector<double> sizes;  ///< Typical of each coordinate.
  std::vector<bool> is_held;
  std::vector<int> divisors;  ///< For each state, the one by which its rate is divided, or -1.

 protected:
  std::vector<NodeId> equations_;
  std::vector<NodeId> held_rates_;

 private:
  struct Ratio {
    int state;
    double at_zero;  // A guess for where the divisor vanishes.
  };

  void choose_held_states(Equations& model, const Balls& guess);
  /// For the states that vanish at a guess and not beside it.
  void divide_together(Equations& model, const Balls& guess, const Balls& beside);
  [[nodiscard]] bool is_trace(const Balls& guess, int state) const;

  int states_;
  std::vector<Ratio> ratios_;
};

}  // namespace hopfline::detail::proof
