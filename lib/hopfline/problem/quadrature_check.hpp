#pragma once

#include <exception>
#include <functional>
#include <map>
#include <vector>

#include "hopfline/expression/evaluator.hpp"
#include "hopfline/numerics/types.hpp"
#include "hopfline/problem/discretisations.hpp"
#include "hopfline/runtime/accuracy.hpp"

namespace hopfline::detail {

/// The relative error allowed in an integral at an equilibrium. Newton's method then leaves results at 1e-9.
inline constexpr double quadrature_accuracy = 10 * accuracy::located;

/// Abandons an analysis, which `analyse` then starts again at this level.
struct CoarseQuadrature : std::exception {
  explicit CoarseQuadrature(int level) : level(level) {}
  int level;
};

/// Where the integrals are compared.
struct Integrands {
  std::function<double(int, double)> history;  ///< Of a state, so long ago.
  double time = 0;
  /// If given, their derivatives along exp(λθ) are compared too.
  std::optional<Complex> lambda{};
  /// If given, the size below which the error of each state is absolute.
  Vector floors{};
};

/// The largest gap between two levels, relative to the integral of the absolute value, and to its response to
/// the states, whose errors it inherits.
struct QuadratureError {
  double size = 0;
  Quadrature culprit{};
  double frequency = 0;  ///< Of the mode that has it.
};

/// Compares the Gauss sums of two levels, at fixed parameters. Each thread needs its own.
class QuadratureCheck {
 public:
  QuadratureCheck(const Discretisations& levels, std::vector<double> parameters)
      : levels_(levels), parameters_(std::move(parameters)) {}

  QuadratureError error(int level, int reference, const Integrands& at);
  /// The first level from this one on whose error is within its `allowed` one, or else the last below the
  /// finest. Each is compared with that so many above it.
  std::pair<int, QuadratureError> sufficient_level(int level, int lead, const Integrands& at,
                                                   const std::function<double(int)>& allowed);
  /// Throws CoarseQuadrature if a finer level is needed, and NumericalFailure if none will do.
  void confirm(int level, int lead, const Integrands& at, double tolerance);
  [[noreturn]] void fail(const QuadratureError& error) const;

 private:
  struct Sum {
    Complex value;
    double magnitude = 0;
  };
  /// By quadrature, and by the state of the derivative or −1 for the value.
  using Sums = std::map<std::pair<int, int>, Sum>;

  Sums sums_at(int level, const Integrands& at);

  const Discretisations& levels_;
  std::vector<double> parameters_;
  std::map<int, Evaluator> evaluators_;
};

}  // namespace hopfline::detail
