#pragma once

#include "hopfline/proof/characteristic.hpp"
#include "hopfline/proof/equilibria.hpp"

namespace hopfline::detail::proof {

/// Δ bordered by two unit vectors: Δ v + h e_r = 0 with v_c = 1, and w Δ + h e_cᵀ = 0 with w_r = 1.
///
/// Where the bordered matrix is regular, h vanishes just where det Δ does, and as often. Then v and w are the
/// null vectors. Any derivative of h is −w Δ′ v.
struct Bordered {
  /// Nothing unless the bordered matrix is proved regular. `entry` is (r, c).
  static std::optional<Bordered> at(const LinearEquation& linear, const Ball& lambda,
                                    std::array<int, 2> entry);

  Ball h;
  Ball slope;  ///< ∂h/∂λ
  Balls v;
  Balls w;
};

/// A point of a branch with a simple root iω, which crosses the axis there at a speed that is not zero.
struct Crossing {
  [[nodiscard]] bool is_hopf() const { return !omega.is_zero(); }

  Balls point;
  Ball omega;
  int chart = 0;
  std::array<int, 2> entry{};
  Bordered mode{};
  Balls tangent{};  ///< The derivative of the point with respect to the chart.
  Ball speed{};     ///< That of the root.
};

/// The one near a guess, by the interval Newton test. With ω = 0 the root is real. Throws Unproved.
Crossing enclose_crossing(const Equilibria& branch, const Balls& guess, const Ball& omega);

/// Whether a crossing is proved to be the only root on the axis, in a piece and a band.
bool is_alone(const Equilibria& branch, const Crossing& crossing, const Piece& piece, const Band& band);

/// At one point: the simple root near a guess, if it is proved.
std::optional<Ball> enclose_root(const LinearEquation& linear, Ball guess);

}  // namespace hopfline::detail::proof
