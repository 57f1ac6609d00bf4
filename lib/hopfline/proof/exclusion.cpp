#include "hopfline/proof/exclusion.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/proof/unproved.hpp"

namespace hopfline::detail::proof {
namespace {

// Relative to the sizes, and to all frequencies. Two crossings that close are told apart by the square of
// that, which is what the usual precision leaves.
constexpr double narrowest_piece = 0x1p-56;
constexpr double narrowest_band = 0x1p-96;

class Cover {
 public:
  Cover(const Equilibria& branch, const std::vector<Crossing>& known, const Describe& describe)
      : branch_(branch), known_(known), describe_(describe) {}

  /// Without any `bands`, for all frequencies.
  void settle(const Piece& piece, std::vector<Band> bands) const {
    try {
      const Characteristic characteristic(branch_.equations.linearized(piece.point));
      if (characteristic.is_sharp() || is_narrowest(piece)) {
        if (bands.empty()) bands = {characteristic.all_frequencies()};
        bands = unsettled(piece, characteristic, bands);
        if (bands.empty()) return;
      }
    } catch (const Undefined& failure) {
      if (is_narrowest(piece))
        throw Unproved(fmt::format("at {}: {}", describe_(piece.at(0)), failure.what()));
    }
    if (is_narrowest(piece)) explain(piece, bands.at(0));
    for (const double low : {-1, 0}) {
      const std::optional<Piece> half = branch_.part_of(piece, low, low + 1);
      if (!half) throw Unproved(fmt::format("at {}: {}", describe_(piece.at(0)), branch_.fault()));
      settle(*half, bands);
    }
  }

 private:
  [[nodiscard]] bool is_narrowest(const Piece& piece) const {
    return piece.half.rough_size() < narrowest_piece * branch_.sizes[piece.chart];
  }

  /// What is left of some bands for a shorter piece.
  [[nodiscard]] std::vector<Band> unsettled(const Piece& piece, const Characteristic& characteristic,
                                            std::vector<Band> bands) const {
    const Ball narrowest = narrowest_band * characteristic.all_frequencies().half;
    std::vector<Band> left;
    while (!bands.empty()) {
      const Band band = bands.back();
      bands.pop_back();
      const auto accounts_for_it = [&](const Crossing& one) { return is_alone(branch_, one, piece, band); };
      using enum Characteristic::Finding;
      const Characteristic::Finding finding = characteristic.examine(band);
      if (finding == no_root || std::any_of(known_.begin(), known_.end(), accounts_for_it)) continue;
      if (finding == needs_narrower_band && narrowest < band.half) {
        for (const Band& half : band.halves()) bands.push_back(half);
      } else {
        left.push_back(band);
      }
    }
    return left;
  }

  [[noreturn]] void explain(const Piece& piece, const Band& band) const {
    const Ball omega = band.centre < 4 * band.half ? 0 : band.centre;
    const std::string place = fmt::format("{}, with ω = {:.10g}", describe_(piece.at(0)), omega.rough_real());
    try {
      static_cast<void>(enclose_crossing(branch_, piece.at(0), omega));
    } catch (const Unproved&) {
      throw Unproved("a root is on the axis, or too near it to tell, at " + place);
    }
    throw Unproved("the list has no crossing at " + place + ", but there is one");
  }

  const Equilibria& branch_;
  const std::vector<Crossing>& known_;
  const Describe& describe_;
};

}  // namespace

void exclude_other_crossings(const Equilibria& branch, const Piece& piece, const std::vector<Crossing>& known,
                             const Describe& describe) {
  Cover(branch, known, describe).settle(piece, {});
}

}  // namespace hopfline::detail::proof
