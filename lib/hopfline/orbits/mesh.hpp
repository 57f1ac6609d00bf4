#pragma once

#include <algorithm>
#include <memory>
#include <type_traits>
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

  Mesh(int intervals, int degree, int multiple = 0);
  /// The same polynomials on intervals whose widths are in proportion to these.
  [[nodiscard]] Mesh with_widths(const Vector& widths) const;
  /// Two copies, one after the other.
  [[nodiscard]] Mesh doubled() const;
  /// The intervals up to the middle.
  [[nodiscard]] Mesh first_half() const;
  /// As in `Orbit`. The orbit of a forced model starts at t = 0.
  [[nodiscard]] int multiple() const { return multiple_; }

  [[nodiscard]] int intervals() const { return static_cast<int>(breaks_.size()) - 1; }
  [[nodiscard]] int degree() const { return static_cast<int>(basis_->size()) - 1; }
  /// Calls `action` with the degree, which is a constant if it is a usual one, so that short loops unroll.
  template <class Action>
  auto with_degree(const Action& action) const {
    if (degree() == 7) return action(std::integral_constant<int, 7>{});
    if (degree() == 4) return action(std::integral_constant<int, 4>{});
    return action(degree());
  }
  [[nodiscard]] int nodes() const { return intervals() * degree(); }
  [[nodiscard]] double start(int interval) const { return breaks_[interval]; }
  [[nodiscard]] double width(int interval) const { return widths_[interval]; }
  [[nodiscard]] const Vector& widths() const { return widths_; }
  /// For each node, the width of its interval.
  [[nodiscard]] const std::vector<double>& node_widths() const { return node_widths_; }
  [[nodiscard]] double time(int node) const { return times_[node]; }
  [[nodiscard]] const Interpolation& basis() const { return *basis_; }
  /// The column of the point `local`, from 0 to the degree, of an interval.
  [[nodiscard]] int node(int interval, int local) const {
    return interval + local == 0 ? nodes() - 1 : interval * degree() + local - 1;
  }
  /// The interval with start < t ≤ end, for t in (0, 1], which is likely to be `hint` or the next.
  [[nodiscard]] int interval_of(double t, int hint) const {
    if (t > breaks_[hint] && t <= breaks_[hint + 1]) return hint;
    if (hint + 1 < intervals() && t > breaks_[hint + 1] && t <= breaks_[hint + 2]) return hint + 1;
    return static_cast<int>(std::lower_bound(breaks_.begin() + 1, breaks_.end() - 1, t) - breaks_.begin()) -
           1;
  }

  /// The sum of a state's values at the points of an interval, times these weights.
  template <class Values, class Degree>
  [[nodiscard]] double combine(const Values& profile, Index state, int interval, const double* weights,
                               Degree m) const {
    double sum = weights[0] * profile(state, node(interval, 0));
    for (int local = 1; local <= m; ++local) sum += weights[local] * profile(state, interval * m + local - 1);
    return sum;
  }

  /// The time derivative at the degree + 1 points of each interval in turn.
  void differentiate(const Profile& profile, Matrix& slopes) const;
  /// The same at the nodes.
  [[nodiscard]] Matrix flow(const Profile& profile) const;
  /// The profile at the nodes of `target`, each delayed by `shift`.
  [[nodiscard]] Matrix resample(const Profile& profile, const Mesh& target, double shift = 0) const;
  /// One state at any time, in periods.
  [[nodiscard]] double value(const Profile& profile, Index state, double t) const;
  /// Of the polynomials, not just of their nodes.
  void extrema(const Profile& profile, std::vector<double>& minima, std::vector<double>& maxima) const;

  /// For each interval, the estimated interpolation error relative to the states' local sizes. A size
  /// of zero marks a logarithm, whose error is relative already.
  [[nodiscard]] Vector errors(const Profile& profile, const Vector& state_sizes) const;
  /// The same for one interval, from nothing but the degree + 1 values in it.
  [[nodiscard]] double local_error(ConstVectorView values, double size) const;
  /// Intervals that take equal shares of `demand`, which is given for each present one.
  [[nodiscard]] Mesh equidistributed(const Vector& demand, int count) const;
  /// Raises a demand until the widths that it asks for change gradually.
  void grade(Vector& demand) const;

 private:
  void set_widths(const Vector& widths);

  std::shared_ptr<const Interpolation> basis_;
  Vector widths_;  // Kept apart, since a difference of breaks would lose the digits of a narrow one.
  std::vector<double> breaks_;
  std::vector<double> times_;
  std::vector<double> node_widths_;
  int multiple_;
};

}  // namespace hopfline::detail
