#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "hopfline/orbits/collocation.hpp"

namespace hopfline::detail {

/// The linearized collocation equations as an initial-value problem over one period, in units of the states'
/// sizes.
///
/// Given the history they are block lower triangular, with a block for each interval, so one sweep solves
/// them at a cost linear in the mesh. That condenses Newton's system to the size of the history, and is the
/// monodromy operator too.
///
/// A history holds every state at t = 0 and then, node by node into the past, only the states that are
/// delayed. In a periodic one, the entries older than a period are left out, being copies.
class Propagator {
 public:
  using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  explicit Propagator(const Collocation& collocation);

  /// `sizes` are those of u. With `only_sweeps`, the response stays empty and the drive zero.
  void factor(const Vector& sizes, bool only_sweeps = false);
  /// Overwrites the right-hand side in `profile` with the solution from a history, which may be periodic or
  /// empty.
  void sweep(ConstVectorView history, VectorView profile) const;
  /// The history one period later.
  void advance(ConstVectorView history, VectorView later) const;

  // A sweep in stages, on values that hold a history and then a profile.

  void load(ConstVectorView history, Vector& values) const;
  void sweep_interval(int interval, Vector& values) const;
  /// The first and the number of the values on which the intervals after this one depend.
  [[nodiscard]] std::pair<Index, Index> window_after(int interval) const;
  /// The history one period later.
  void unload(const Vector& values, VectorView later) const;
  /// Those values for a periodic profile.
  [[nodiscard]] Vector repeated(const Vector& profile) const;

  /// The sweeps from all periodic unit histories at once, then from the scalars: a row for each unknown of
  /// the profile. It is left empty where the history is so long that sweeping as needed is cheaper.
  [[nodiscard]] const RowMatrix& response() const { return response_; }
  /// The profiles that a unit change in each scalar gives from a zero history.
  [[nodiscard]] const Matrix& drive() const { return drive_; }

  /// The most that a perturbation is known to grow within a period.
  [[nodiscard]] double growth() const { return growth_; }
  [[nodiscard]] const Collocation& collocation() const { return *collocation_; }
  [[nodiscard]] const Vector& sizes() const { return sizes_; }
  [[nodiscard]] Index history_size() const { return static_cast<Index>(history_.size()); }
  [[nodiscard]] Index periodic_size() const { return periodic_size_; }
  /// The unknown of the profile that an entry of a periodic history equals.
  [[nodiscard]] Index unknown_of(Index entry) const { return history_[entry] + drive_.rows(); }

  /// Calls add(row, column, value) for the derivatives with respect to a periodic profile.
  void for_each_entry(const std::function<void(Index, Index, double)>& add) const;

 private:
  void lay_out_history();
  void invert_block(int interval);
  template <class Degree>
  void sweep_interval(int interval, Vector& values, Degree m) const;
  void respond();

  const Collocation* collocation_;
  int n_;
  std::vector<int> delayed_states_;
  std::vector<Index> delayed_entries_;
  std::vector<Index> history_;  // The position of each entry, counted from the start of the profile.
  Index periodic_size_ = 0;
  Index lead_ = 0;                // How many values come before the profile.
  std::vector<int> oldest_from_;  // The first node on which each interval and those after it depend.
  Vector sizes_;
  Vector masses_;
  Stencils stencils_;  // A copy, since the collocation moves on while these factors are still in use.
  Matrix coefficients_;
  RowMatrix inverses_;  // Of each interval's block, transposed, one below the other.
  RowMatrix response_;
  Matrix drive_;
  double growth_ = 0;
  std::vector<int> exchanges_;
  mutable Matrix monodromy_;  // Taken from the response on first use.
  mutable Vector values_;
  mutable Vector block_values_;
};

}  // namespace hopfline::detail
