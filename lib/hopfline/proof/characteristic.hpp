#pragma once

#include "hopfline/proof/ball_matrix.hpp"
#include "hopfline/proof/equations.hpp"

namespace hopfline::detail::proof {

/// Frequencies up to `half` from `centre`.
struct Band {
  [[nodiscard]] std::array<Band, 2> halves() const {
    const Ball quarter = half / 2;
    return {{{centre - quarter, quarter}, {centre + quarter, quarter}}};
  }

  Ball centre;
  Ball half;
};

/// Δ(λ) = λI − Σ A_j exp(−λτ_j) and its derivative, for an equation whose coefficients are constant.
BallMatrix characteristic_matrix(const LinearEquation& linear, const Ball& lambda);
BallMatrix characteristic_slope(const LinearEquation& linear, const Ball& lambda);

/// Δ on the imaginary axis, along a piece of a branch or at one point.
///
/// Gaussian elimination in Taylor models gives its pivots as functions of σ and of the frequency. If none of
/// them vanishes on a box, no root lies there.
class Characteristic {
 public:
  explicit Characteristic(LinearEquation linear);

  /// Whether the remainders of the coefficients are small enough for boxes to be of any use.
  [[nodiscard]] bool is_sharp() const;
  /// From zero to above the frequency of every root with Re λ ≥ 0.
  [[nodiscard]] Band all_frequencies() const;
  /// Only the first is proved. The others guess which way the box had better be halved.
  enum class Finding { no_root, needs_narrower_band, needs_shorter_piece };
  [[nodiscard]] Finding examine(const Band& band) const;
  /// The row and the column of an entry without which Δ(iω) stays regular at a simple root. Only a guess.
  [[nodiscard]] std::array<int, 2> weakest_entry(const Ball& omega) const;

  /// At one point: the number of roots with Re λ > 0, by the argument principle. No lag may be negative.
  /// Nothing if one may be on the axis.
  [[nodiscard]] std::optional<int> unstable_roots() const;

 private:
  struct Elimination {
    TaylorModels pivots;  ///< Up to the first that may vanish.
    std::array<int, 2> last{};
  };

  /// With a `phase`, that stands for ωτ of the longest lag.
  [[nodiscard]] Elimination eliminate(const LinearEquation& linear, const Band& band,
                                      const std::optional<TaylorModel>& phase = {}) const;
  [[nodiscard]] bool is_regular(const TaylorModels& pivots) const;
  /// Whether there is no root in a band, whichever of some `angles` ωτ of the longest lag is.
  [[nodiscard]] bool has_no_root_at_any_phase(const Band& band, const Band& angles) const;
  /// The change of arg det Δ(iω) over a band.
  [[nodiscard]] std::optional<Ball> turn_over(const Band& band, int depth) const;

  LinearEquation linear_;
  LinearEquation at_centre_;
  LinearEquation flattened_;  // Holds all of the piece, and leaves σ free to stand for a phase.
  std::size_t longest_ = 0;
};

/// At one point: the equation whose roots are those of `linear` minus a real number.
LinearEquation shifted(LinearEquation linear, const Ball& shift);

}  // namespace hopfline::detail::proof
