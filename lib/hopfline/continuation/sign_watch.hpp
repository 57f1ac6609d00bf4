#pragma once

#include <optional>

#include "hopfline/continuation/step.hpp"

namespace hopfline::detail {

/// Whether a function with these values at s = 0, at s = 1 and at a third place may have more zeros in the
/// step than its signs show.
bool may_hide_zeros(double start, double end, Sample third);

/// Watches a test function along a curve for zeros that its signs at the ends of a step do not show: two
/// between equal signs, or three between opposite ones.
///
/// The parabola through three values gives the function's bend over the step. A function can only have such
/// zeros if it bends about as much as it changes, so the step is shortened until a generous multiple of the
/// bend is too little for them.
class SignWatch {
 public:
  enum class Risk {
    none,
    needs_shorter_step,
    unresolved,  ///< The zeros, if there are any, are too close together for double precision.
  };

  /// `step` is the one that led to the node with this value, or null at the start.
  void arrive(double value, const Step* step);
  [[nodiscard]] double value() const { return value_; }
  /// `next` is the value at the end of the step.
  [[nodiscard]] Risk risk_in(const Step& step, double next, const TestFunction& test) const;

 private:
  double value_ = 0;
  // The node before. Its distance is measured afresh, since the metric changes from step to step.
  Vector earlier_point_;
  double earlier_value_ = 0;
};

}  // namespace hopfline::detail
