#pragma once

#include <functional>
#include <vector>

#include "hopfline/orbits/collocation.hpp"

namespace hopfline::detail {

/// The linearized collocation equations as an initial-value problem over one period.
///
/// Given the history, they are block lower triangular, with a block for each interval. Forward substitution gives
/// every node in terms of the history, T and p. That one matrix both condenses Newton's system to the size of the
/// history and is the monodromy operator. All is in units of the states' sizes.
///
/// The history holds every state at t = 0 and then, node by node into the past, only the states that are delayed.
class Propagator {
 public:
  using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  explicit Propagator(const Collocation& collocation);

  /// `sizes` are those of u. Throws TooLarge.
  void factor(const Vector& sizes);
  /// Overwrites a right-hand side with the solution for a zero history.
  void solve_from_rest(double* vector) const;

  /// A row for each unknown of the profile; a column for each of the history, then T, then p.
  [[nodiscard]] const RowMatrix& response() const { return response_; }
  [[nodiscard]] const Collocation& collocation() const { return *collocation_; }
  [[nodiscard]] const Vector& sizes() const { return sizes_; }
  [[nodiscard]] Index history_size() const { return response_.cols() - 2; }
  /// The entries of the history up to one period old, of which the older ones are copies in a periodic solution.
  [[nodiscard]] Index periodic_size() const { return std::min(history_size(), column_of_period_start()); }
  /// The unknown of the profile that an entry of the history equals in a periodic solution.
  [[nodiscard]] Index unknown_of(Index entry) const;
  /// The entry one period younger, if the history has one; else −1.
  [[nodiscard]] Index younger(Index entry) const;
  /// The history one period later.
  void advance(ConstVectorView history, VectorView later) const;

  /// As `advance`, but modulo `flow`, the orbit's own time derivative in the same units, which is removed after
  /// every interval. It then cannot grow from the error of the mesh and swamp the other multipliers.
  void advance_across(const Vector& flow, ConstVectorView history, VectorView later) const;

  /// Calls add(row, column, value) for the derivatives with respect to a periodic profile.
  void for_each_entry(const std::function<void(Index, Index, double)>& add) const;

 private:
  [[nodiscard]] Index history_column(int node, int state) const;
  [[nodiscard]] Index column_of_period_start() const;
  [[nodiscard]] std::pair<int, int> node_and_state(Index entry) const;
  void factor_block(int interval);
  /// What the nodes before 0 hold.
  enum class Past { zero, stored, unit_vectors };
  /// Adds to an interval's rows what earlier nodes contribute, and solves its block.
  template <Past past>
  void advance_interval(int interval, double* rows, Index width) const;

  const Collocation* collocation_;
  int n_;
  std::vector<int> delayed_states_;
  std::vector<int> delayed_rank_;
  std::vector<Index> delayed_entries_;
  Vector sizes_;
  Matrix coefficients_;
  RowMatrix blocks_;  // The LU factors of each interval's block, one below the other.
  std::vector<int> pivots_;
  RowMatrix response_;
};

}  // namespace hopfline::detail
