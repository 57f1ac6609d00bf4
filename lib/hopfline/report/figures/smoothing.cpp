#include "hopfline/report/figures/smoothing.hpp"

#include <algorithm>
#include <cmath>

namespace hopfline::detail {
namespace {

/// The chord from one point to the next, whose length is a share of the figure.
struct Chord {
  double length = 0;
  PlanePoint slope{};
};

/// The slope where two chords meet: Brodlie's weighted harmonic mean of theirs, or zero where the curve
/// turns.
double slope_between(const Chord& a, const Chord& b, std::size_t k) {
  if (!(a.slope[k] * b.slope[k] > 0)) return 0;
  const double weight = (a.length + 2 * b.length) / (3 * (a.length + b.length));
  return 1 / (weight / a.slope[k] + (1 - weight) / b.slope[k]);
}

}  // namespace

std::vector<Path> smooth_pieces(const Path& points, PlanePoint extent) {
  constexpr double longest_straight = 0.01;  // Five pixels.
  constexpr double most_parts = 12;
  std::vector<Chord> chords;
  for (std::size_t k = 1; k < points.size(); ++k) {
    const PlanePoint step = {points[k][0] - points[k - 1][0], points[k][1] - points[k - 1][1]};
    const double length = std::hypot(step[0] / extent[0], step[1] / extent[1]);
    chords.push_back({length, {step[0] / length, step[1] / length}});
  }
  // A point that is repeated, or not finite, ends a smooth stretch.
  const auto usable = [&](std::size_t k) { return k < chords.size() && std::isnormal(chords[k].length); };
  const auto slope = [&](std::size_t own, std::size_t beside, std::size_t opposite, std::size_t k) {
    if (usable(beside)) return slope_between(chords[own], chords[beside], k);
    // At an end, the piece is a parabola, unless that would turn back.
    const double chord = chords[own].slope[k];
    const double end = usable(opposite) ? 2 * chord - slope_between(chords[own], chords[opposite], k) : chord;
    return end * chord > 0 ? end : 0;
  };

  std::vector<Path> pieces;
  for (std::size_t at = 0; at < chords.size(); ++at) {
    const Chord& chord = chords[at];
    Path& piece = pieces.emplace_back(Path{points[at]});
    const double parts = usable(at) ? std::min(std::ceil(chord.length / longest_straight), most_parts) : 1;
    for (int part = 1; part < parts; ++part) {
      const double s = part / parts;
      PlanePoint& point = piece.emplace_back();
      for (const std::size_t k : {0, 1}) {
        const double bend = (1 - s) * (slope(at, at - 1, at + 1, k) - chord.slope[k]) -
                            s * (slope(at, at + 1, at - 1, k) - chord.slope[k]);
        point[k] = points[at][k] + s * chord.length * (chord.slope[k] + (1 - s) * bend);
      }
    }
    piece.push_back(points[at + 1]);
  }
  return pieces;
}

}  // namespace hopfline::detail
