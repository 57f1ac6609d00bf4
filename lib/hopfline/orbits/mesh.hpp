#pragma once

#include <memory>
#include <vector>

#include "hopfline/numerics/interpolation.hpp"

namespace hopfline::detail {

/// Continuous periodic piecewise polynomials on [0, 1], stored as their values at Radau points.
///
/// A profile has a column for each node. The last node of an interval is the first of the next, so the node
/// at 0 is the last of all, or node −1.
class Mesh {
 public:
  using Profile = Eigen::Ref<const Matrix>;

  Mesh(int intervals, int degree);
  /// The same polynomials on other intervals.
  [[nodiscard]] Mesh with_breaks(std::vector<double> breaks) const;
  /// Two copies, one after the other.
  [[nodiscard]] Mesh doubled() const;

  [[nodiscard]] int intervals() const { return static_cast<int>(breaks_.size()) - 1; }
  [[nodiscard]] int degree() const { return static_cast<int>(basis_->size()) - 1; }
  [[nodiscard]] int nodes() const { return intervals() * degree(); }
  [[nodiscard]] double start(int interval) const { return breaks_[interval]; }
  [[nodiscard]] double width(int interval) const { return breaks_[interval + 1] - breaks_[interval]; }
  [[nodiscard]] double time(int node) const { return times_[node]; }
  [[nodiscard]] const Interpolation& basis() const { return *basis_; }
  /// The column of the point `local`, from 0 to the degree, of an interval.
  [[nodiscard]] int node(int interval, int local) const {
    return interval + local == 0 ? nodes() - 1 : interval * degree() + local - 1;
  }
  /// The interval with start < t ≤ end, for t in (0, 1], searched for from `hint`.
  [[nodiscard]] int interval_of(double t, int hint) const;

  /// The time derivative at the degree + 1 points of each interval in turn.
  void differentiate(const Profile& profile, Matrix& slopes) const;
  /// The profile at the nodes of `target`, each delayed by `shift`.
  [[nodiscard]] Matrix resample(const Profile& profile, const Mesh& target, double shift = 0) const;
  /// Of the polynomials, not just of their nodes.
  void extrema(const Profile& profile, std::vector<double>& minima, std::vector<double>& maxima) const;

  /// For each interval, the estimated interpolation error relative to the states' local sizes. A size
  /// of zero marks a logarithm, whose error is relative already.
  [[nodiscard]] Vector errors(const Profile& profile, const Vector& state_sizes) const;
  /// Intervals that take equal shares of `demand`, which is given for each present one.
  [[nodiscard]] Mesh equidistributed(const Vector& demand, int count) const;

 private:
  void place_nodes();

  std::shared_ptr<const Interpolation> basis_;
  std::vector<double> breaks_;
  std::vector<double> times_;
};

}  // namespace hopfline::detail
