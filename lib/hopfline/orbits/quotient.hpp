#pragma once

#include <vector>

#include "hopfline/orbits/propagator.hpp"

namespace hopfline::detail {

/// The monodromy operator modulo the orbit's own time derivative, and modulo some perturbations that grow
/// the fastest. Its eigenvalues are the other multipliers.
///
/// Those solutions are carried along and removed after every interval, as in the periodic QR algorithm. They
/// then cannot grow from the error of the mesh or from rounding, and swamp the rest.
class Quotient {
 public:
  explicit Quotient(const Propagator& propagator);

  /// The image of a history is `later` times the exponential of the result.
  double advance(ConstVectorView history, VectorView later);
  /// Also removes so many of the perturbations that now grow the fastest, far faster than the next.
  void remove_dominant(int count);

 private:
  /// Advances the histories that are removed, and then the last of `values_`.
  double advance_all();

  const Propagator& propagator_;
  Vector flow_;
  std::vector<Vector> removed_;
  std::vector<Vector> values_;
};

}  // namespace hopfline::detail
