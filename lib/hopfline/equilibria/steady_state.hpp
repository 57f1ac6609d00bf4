#pragma once

#include <optional>
#include <span>

#include "hopfline/expression/jets.hpp"
#include "hopfline/spectrum/characteristic_matrix.hpp"

namespace hopfline::detail {

/// The model at a constant history. A point u begins with the states and then the varied parameters.
/// Each thread needs its own.
class SteadyState {
 public:
  SteadyState(const Tape& tape, const Layout& layout, std::span<const double> parameters);

  /// Tells the characteristic matrix what is typical of each state.
  void adopt_sizes(const Vector& sizes);
  /// For forced equations, which are then frozen at this time. It takes effect with the next new point.
  void set_time(double time) { evaluator_.set_time(time); }
  /// False if a value or a derivative is not finite. A repeated point costs nothing.
  bool move_to(const double* u);

  [[nodiscard]] const Evaluator& evaluator() const { return evaluator_; }
  [[nodiscard]] const Layout& layout() const { return *layout_; }
  [[nodiscard]] Index states() const { return layout_->states; }
  [[nodiscard]] Index varied_count() const { return point_.size() - states(); }

  /// Makes the hidden states of u fit the others.
  void settle_hidden(Vector& u) const;

  /// Whether some rate exceeds its rounding error.
  [[nodiscard]] bool has_residual() const;
  /// f_x, at the positions of the layout's pattern.
  [[nodiscard]] const std::vector<double>& jacobian() const { return jacobian_; }
  /// The characteristic matrix here.
  CharacteristicMatrix& matrix();
  /// The same without its feedforward entries: it has the same roots, but not the same vectors. A chain of
  /// identical units then has a plain multiple root, and not a Jordan block that no arithmetic could resolve.
  CharacteristicMatrix& root_matrix();
  /// The derivative of the linearization along a direction in u.
  void drift(const Vector& direction, Linearization& result);
  /// left · ∂f/∂p for a varied parameter.
  [[nodiscard]] double rate_along(const Vector& left, Index parameter) const;
  /// The gradient in u of left Δ(λ) right.
  const ComplexVector& eigen_gradient(Complex lambda, const ComplexVector& left, const ComplexVector& right);
  /// The gradient in u of left · f′(u) direction.
  Vector second_derivative(const Vector& left, const Vector& direction);

  /// For each state, the change that would matter in some equation: a size that survives the state's passing
  /// through zero, and follows any choice of units. Infinite where the equations do not tell.
  [[nodiscard]] Vector influence_sizes(const Vector& parameter_sizes) const;
  /// The same for the other states' equations alone. Its own shrinks with a population that is dying out.
  [[nodiscard]] Vector influence_on_others(const Vector& parameter_sizes) const;

 private:
  [[nodiscard]] Vector influence(const Vector& parameter_sizes, bool with_own) const;
  void run_along(const Vector& direction);
  void contract(const ComplexVector& left);

  const Layout* layout_;
  Evaluator evaluator_;
  JetEvaluator jets_;
  CharacteristicMatrix matrix_;
  std::optional<CharacteristicMatrix> decoupled_;
  Vector point_;
  bool is_finite_ = false;
  bool matrix_is_current_ = false;
  bool decoupled_is_current_ = false;
  std::vector<double> jacobian_;
  Linearization linearization_;
  ComplexVector gradient_;
  std::vector<Complex> by_delay_;
};

// The parts of the unknowns u = (states, varied parameters, further unknowns) of a steady system.

inline ConstVectorView states_of(const Tape& tape, const Vector& u) { return u.head(tape.states); }
inline ConstVectorView parameters_of(const Tape& tape, const Vector& u) {
  return u.segment(tape.states, std::ssize(tape.varied));
}
/// The states, followed by the values that `parameters` has for the varied ones.
Vector with_varied(const Vector& states, const Tape& tape, std::span<const double> parameters);

/// u, with its leading entries moved by about `sizes`, in no special direction.
Vector nudged(Vector u, const Vector& sizes);

}  // namespace hopfline::detail
