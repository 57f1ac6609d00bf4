#pragma once

#include <string>
#include <vector>

#include "hopfline/numerics/types.hpp"
#include "hopfline/problem/phases.hpp"

namespace hopfline::detail {

/// A point of a curve, and a tangent there of any positive length.
struct Node {
  Vector u;
  Vector tangent;
};

struct Scaling {
  Vector sizes;    ///< What is typical of each unknown; tolerances are relative to these.
  Vector weights;  ///< Arclength is the norm of weights ∘ du.
  std::vector<Period> periods{};

  [[nodiscard]] double dot(const Vector& a, const Vector& b) const {
    return (weights.array().square() * a.array() * b.array()).sum();
  }
  [[nodiscard]] double norm(const Vector& a) const { return std::sqrt(dot(a, a)); }
};

/// F(u) = 0 with one unknown more than equations. Returning false rejects the point.
class DefiningSystem {
 public:
  virtual ~DefiningSystem() = default;

  virtual bool residual(ConstVectorView u, VectorView residual) = 0;
  /// Factors F′(u), completed by `last_row`.
  virtual bool factor(ConstVectorView u, const Vector& last_row, const Scaling& scaling) = 0;
  virtual void solve(VectorView vector) = 0;

  /// Updates the scaling for the neighbourhood of u.
  virtual void measure(const Vector& u, Scaling& scaling) = 0;
  /// Prepares for a step from `node`. Returns true if it changed the discretisation, and `node` with it.
  virtual bool adapt(Node& /*node*/) { return false; }
  /// Improves a guess u that lies ahead of `node`, where the unknowns do not change smoothly with the
  /// parameters.
  virtual void mend_guess(const Node& /*node*/, const Scaling& /*scaling*/, Vector& /*u*/) const {}
  /// Removes rounding noise from a solution.
  virtual void tidy(Vector& /*u*/, const Scaling& /*scaling*/) const {}
  /// The same for the tangent at a tidied point.
  virtual void tidy_tangent(Node& /*node*/, const Scaling& /*scaling*/) const {}
  /// The curve ends where this turns negative.
  virtual double margin(const Vector& /*u*/) { return infinity; }
  /// The relative error of a discretisation, which may split a branch point into two curves that just miss.
  [[nodiscard]] virtual double imperfection() const { return 0; }
  /// Newton iterations for each factorisation.
  [[nodiscard]] virtual int factor_reuse() const { return 1; }
  /// Why the last point was rejected, if the system knows.
  [[nodiscard]] virtual std::string last_failure() const = 0;
};

}  // namespace hopfline::detail
