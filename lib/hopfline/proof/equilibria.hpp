#pragma once

#include "hopfline/proof/ball_matrix.hpp"
#include "hopfline/proof/desingularization.hpp"

namespace hopfline::detail::proof {

/// A stretch of a branch, on which one coordinate of the point, the *chart*, is centre + half · σ.
///
/// For each σ in [−1, 1], exactly one solution lies within `tube` of the polynomials of `point`. It lies
/// within their remainders, and depends smoothly on σ.
struct Piece {
  [[nodiscard]] Balls at(const Ball& sigma) const;
  [[nodiscard]] Balls range() const;
  [[nodiscard]] Ball sigma_of(const Balls& other) const { return (other[chart] - centre) / half; }
  /// Whether the solution that `other` encloses is proved to lie on it.
  [[nodiscard]] bool holds(const Balls& other) const;

  int chart = 0;
  Ball centre;
  Ball half;  ///< Of either sign. Zero for a single point.
  TaylorModels point{};
  Balls tube{};
};

/// The solutions of G = 0, by Krawczyk's test.
class Equilibria : public Desingularization {
 public:
  Equilibria(Equations& model, const std::vector<Balls>& guesses, double width);

  /// From a guess for the point at the centre. Nothing if the test fails.
  [[nodiscard]] std::optional<Piece> enclose(int chart, const Ball& centre, const Ball& half,
                                             Balls guess) const;
  /// The same stretch from σ = `low` to `high`, and a little more.
  [[nodiscard]] std::optional<Piece> part_of(const Piece& whole, double low, double high) const;
  /// The derivative with respect to the chart, at every solution in a box. Nothing if there may be none.
  [[nodiscard]] std::optional<Balls> tangent(const Balls& box, int chart) const;
  /// The coordinate that changes fastest near a point, for its size.
  [[nodiscard]] int best_chart(const Balls& point) const;

  /// Why the last test has failed.
  [[nodiscard]] const std::string& fault() const { return fault_; }

  const Equations& equations;

 private:
  /// The free coordinates but for the chart.
  [[nodiscard]] std::vector<int> unknowns(int chart) const;

  /// The derivatives with respect to the unknowns.
  [[nodiscard]] BallMatrix jacobian(const TaylorModels& derivatives, int chart) const;
  [[nodiscard]] const TaylorModel& entry(const TaylorModels& derivatives, int row, int coordinate) const;
  /// One step of Newton's method from the `values` of G. Returns its length at the centre, relative to the
  /// sizes.
  double correct(Piece& piece, const BallMatrix& inverse, std::span<const TaylorModel> values) const;
  /// Newton's method at the centre. Returns the inverse of the Jacobian there, roughly.
  [[nodiscard]] std::optional<BallMatrix> converge(Piece& piece) const;
  [[nodiscard]] bool verify(Piece& piece, const BallMatrix& inverse) const;

  std::vector<int> free_;  // The coordinates that are not held.
  Program residual_;       // G
  Program derivatives_;    // Of G, coordinate by coordinate; then G, and the rates of the held states.
  mutable std::string fault_;
};

}  // namespace hopfline::detail::proof
