#pragma once

#include <functional>
#include <map>
#include <vector>

#include "hopfline/expression/evaluator.hpp"
#include "hopfline/numerics/scalar.hpp"

namespace hopfline::detail {

/// The times to which the delays carry the discontinuity at the start. The *order* of one is the number of
/// delays that it has passed through, each of which smooths it by one derivative.
///
/// Those of fixed delays are known beforehand. A moving lag carries one wherever t − lag passes an earlier
/// one. The nodes of a Gauss sum each carry too small a share to count.
class Discontinuities {
 public:
  explicit Discontinuities(const Evaluator& equations);

  /// Moves on to a time, for a method that feels orders up to `highest`. Returns whether it has just met one.
  bool reach(double time, int highest);
  /// Infinite if there is none.
  [[nodiscard]] double next() const;
  /// Looks into a step for those that one moving lag carries, given the time that it points to at each end of
  /// the step and within. Returns whether one lies well inside, so that the step should be taken again up to
  /// `next`.
  bool find_within(Sample start, Sample end, const std::function<double(double)>& points_to);

 private:
  void record(double time, int order);

  std::map<double, int> coming_;
  std::map<double, int> passed_ = {{0, 0}};  // Kept only for moving lags.
  std::vector<double> fixed_delays_;
  bool has_moving_lags_;
};

}  // namespace hopfline::detail
