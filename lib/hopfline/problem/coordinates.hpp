#pragma once

#include <memory>
#include <vector>

#include "hopfline/expression/tape.hpp"
#include "hopfline/numerics/types.hpp"
#include "hopfline/spectrum/linearization.hpp"

namespace hopfline::detail {

/// The variables in which a solution that moves is computed, and the equations in them.
///
/// A population that falls by many orders of magnitude is replaced by y = ln(x / unit), which is about
/// linear in its troughs and never underflows. Every other state stands for itself. Shared between threads.
class Coordinates {
 public:
  /// A unit has the sign of its state, or is zero if the state stands for itself.
  Coordinates(const ModelData& model, std::vector<int> varied, const Vector& units);
  Coordinates(const Coordinates&) = delete;
  Coordinates& operator=(const Coordinates&) = delete;
  ~Coordinates() = default;

  [[nodiscard]] bool is_logarithm(Index state) const { return units[state] != 0; }
  [[nodiscard]] bool has_logarithms() const { return !units.isZero(0); }
  [[nodiscard]] double to_state(Index state, double y) const {
    return is_logarithm(state) ? units[state] * std::exp(y) : y;
  }
  /// The same value in `target`. Not a number if it has the wrong sign for a logarithm there.
  [[nodiscard]] double convert(Index state, double y, const Coordinates& target) const;
  [[nodiscard]] double from_state(Index state, double x) const;
  /// What a perturbation of the value y is multiplied by in `target`.
  [[nodiscard]] double stretch(Index state, double y, const Coordinates& target) const;

  const Vector units;
  const Tape tape;
  const Layout layout;
};

using SharedCoordinates = std::shared_ptr<const Coordinates>;

}  // namespace hopfline::detail
