#pragma once

#include <optional>
#include <vector>

#include "hopfline/expression/evaluator.hpp"
#include "hopfline/simulation/history.hpp"

namespace hopfline::detail {

/// What the error of each state is measured against. A population must be accurate relative to itself however
/// low it falls, since that decides when it returns; a state that crosses zero cannot be.
class Magnitudes {
 public:
  /// Errors relative to a smaller value would leave the range of a double.
  static constexpr double underflow = 1e-270;

  /// `sizes` are typical of the states that start at zero.
  Magnitudes(const Vector& start, const Vector& sizes);

  /// For each state, its greatest magnitude so far, or a guess while that is zero.
  [[nodiscard]] const Vector& peaks() const { return peaks_; }
  /// The size below which the state's error is absolute.
  [[nodiscard]] double floor(Index state) const;
  [[nodiscard]] bool has_underflow() const;

  void follow(const Segment& step);
  /// A state that a jump in the equations lifts from next to nothing starts afresh.
  void jump(ConstVectorView states, ConstVectorView change);
  /// A state that has underflowed and grows again with nothing to feed it, so that its size is noise.
  /// `equations` stand at the end of the step, with their derivatives.
  std::optional<Index> find_lost_return(const Segment& step, const Evaluator& equations);

 private:
  enum class Course { rising_from_zero, one_signed, underflowed, crosses_zero };

  [[nodiscard]] bool is_underflow_fed(Evaluator equations) const;
  [[nodiscard]] Vector growth_rates(const Evaluator& equations) const;

  Vector peaks_;
  std::vector<Course> courses_;
  Vector lost_logs_;  // Estimates of the true logarithms of the states that have underflowed.
  Vector last_rates_;
};

}  // namespace hopfline::detail
