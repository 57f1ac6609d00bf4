#pragma once

#include <vector>

#include "hopfline/problem/phases.hpp"
#include "hopfline/simulation/history.hpp"

namespace hopfline::detail {

/// What the error of each state is measured against. A population must be accurate relative to itself however
/// low it falls, since that decides when it returns; a state that crosses zero cannot be.
class Magnitudes {
 public:
  /// `sizes` are typical of the states that start at zero.
  Magnitudes(const Vector& start, const Vector& sizes, const std::vector<Period>& phases);

  /// For each state, its greatest magnitude so far, or a guess while that is zero. A phase counts up to one
  /// turn.
  [[nodiscard]] const Vector& peaks() const { return peaks_; }
  /// The size below which the state's error is absolute.
  [[nodiscard]] double floor(Index state) const {
    return keeps_sign(state) ? underflow : accuracy::visible * peaks_[state];
  }
  [[nodiscard]] bool keeps_sign(Index state) const { return courses_[state] == Course::one_signed; }
  /// Whether it is a phase that has gone round, so that its value says nothing of the accuracy it needs.
  [[nodiscard]] bool is_wound(Index state) const { return peaks_[state] == turns_[state]; }
  /// The period of a phase, and infinity for another state.
  [[nodiscard]] double turn(Index state) const { return turns_[state]; }

  /// `before` holds the states at the start of the step.
  void follow(const Vector& before, const Segment& step);
  /// For a state that a jump in the equations lifts from next to nothing.
  void start_afresh(Index state);
  /// For a state that rounding keeps from being accurate relative to itself.
  void forget_sign(Index state) { courses_[state] = Course::crosses_zero; }

  /// Errors relative to a smaller value would leave the range of a double.
  static constexpr double underflow = 1e-270;

 private:
  enum class Course { rising_from_zero, one_signed, crosses_zero };

  Vector peaks_;
  Vector turns_;
  std::vector<Course> courses_;
};

}  // namespace hopfline::detail
