#pragma once

#include <span>
#include <vector>

#include "hopfline/expression/evaluator.hpp"
#include "hopfline/numerics/pattern.hpp"

namespace hopfline::detail {

/// Where the matrices A_j of M x′ = Σ A_j x(t − τ_j) have entries. Shared between threads.
struct Layout {
  explicit Layout(const Tape& tape);

  int states;
  int own_states;
  std::span<const HiddenState> hidden;
  std::span<const JacobianEntry> entries;
  Pattern pattern;          ///< The entries, and then the diagonal.
  std::vector<int> mirror;  ///< For an entry of A_0, the index of its transpose, or −1.
  /// Entries of A_0 with a transpose that span the states, each leading from a row already reached to a new
  /// column.
  std::vector<int> spanning_pairs;
  /// The entries that lie on no feedback loop. Δ is block triangular, and its roots do not depend on them.
  std::vector<int> feedforward;
};

/// The A_j and τ_j at one point, or their derivatives along a curve.
struct Linearization {
  std::vector<double> coefficients;  ///< For each entry of the layout.
  std::vector<double> delays;        ///< For each lag; the first is 0.
  std::vector<double> masses{};      ///< The diagonal of M for the hidden states. For the others it is 1.

  /// Takes those of the last run.
  void read_delays_and_masses(const Evaluator& equations);
};

}  // namespace hopfline::detail
