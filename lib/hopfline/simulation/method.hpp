#pragma once

#include "hopfline/simulation/dynamics.hpp"

namespace hopfline::detail {

/// A formula that takes steps under error control.
class Method {
 public:
  virtual ~Method() = default;

  /// Fills `segment` with one step from the present of the dynamics, not past `stop`. False if the steps
  /// vanish.
  virtual bool step(double stop, double longest, Segment& segment) = 0;
  /// To be called if the last step was not kept, or the present or the equations have changed since.
  virtual void restart() = 0;
  /// The largest |λ| h at which the steps do not damp a mode that grows with Re λ = share |λ|.
  [[nodiscard]] virtual double resolved_angle(double share) const = 0;
};

}  // namespace hopfline::detail
