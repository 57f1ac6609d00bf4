#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "hopfline/expression/evaluator.hpp"
#include "hopfline/numerics/types.hpp"

namespace hopfline::detail {

/// The equations at one time within a step, on the step's polynomial.
struct Probe {
  std::vector<Switch> switches;
  /// The gap between the polynomial's slope and the equations, in tolerances per unit time.
  double defect = 0;
};

/// Error control sees only the end of a step, so it misses a pulse that starts and stops within one. This
/// walks through the step from switch to switch, and compares the polynomial with the equations between them.
class PulseFinder {
 public:
  /// A time at which the step should have ended, if there is one.
  std::optional<double> find(const std::function<Probe(double)>& probe, double start, double end);

 private:
  double stride_ = 0;  // Kept from step to step, so that it cannot leap to a multiple of a period.
};

}  // namespace hopfline::detail
