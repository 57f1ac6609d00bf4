#pragma once

#include "hopfline/proof/crossing.hpp"

namespace hopfline::detail::proof {

/// Hassard's coefficients at a Hopf point, by the formulas of the manual.
struct Hassard {
  /// Throws Unproved at a resonance, or if the point has no coefficients in that convention.
  Hassard(const Equations& equations, const Crossing& hopf, const Convention& convention);

  Ball dlambda;
  Ball c1;
  Ball l1;
  Ball mu2;
  Ball beta2;
  Ball t2;
  Ball g20;
  Ball g11;
  Ball g02;
  Ball g21;
  /// False if a leading component of q may or may not be zero. The first three g depend on that.
  bool has_phase = true;
  double t2_scale = 0;  ///< The size of the terms of T₂, which may cancel.
};

}  // namespace hopfline::detail::proof
