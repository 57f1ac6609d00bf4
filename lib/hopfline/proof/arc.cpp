#include "hopfline/proof/arc.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/proof/unproved.hpp"
#include "hopfline/runtime/accuracy.hpp"

namespace hopfline::detail::proof {
namespace {

// These are relative to the sizes. The arc goes so far beyond its last guesses, which covers their errors.
constexpr double margin = 100 * accuracy::located;
constexpr double first_half_width = 0.1;
constexpr double least_half_width = accuracy::located;
// A piece with a wider remainder could not tell which guesses lie on it.
constexpr double widest_remainder = accuracy::resolution;
// Pieces meet at this σ, which is inside both.
constexpr double joint = 1 - 0x1p-34;

bool is_near(const Piece& piece, const Balls& guess, const Equilibria& branch) {
  const Balls there = piece.at(piece.sigma_of(guess));
  for (int i = 0; i <= branch.parameter(); ++i) {
    if (!branch.is_ratio(i) && !((guess[i] - there[i]).least() < accuracy::same_point * branch.sizes[i]))
      return false;
  }
  return true;
}

bool is_sharp(const Piece& piece, const std::vector<double>& sizes) {
  return std::equal(
      piece.point.begin(), piece.point.end(), sizes.begin(),
      [](const TaylorModel& one, double size) { return one.remainder() < widest_remainder * size; });
}

/// Goes along a branch, piece by piece.
class Walk {
 public:
  Walk(const Equilibria& branch, const std::vector<Balls>& guesses, const Describe& describe)
      : here(guesses[0]), branch_(branch), describe_(describe) {
    chart_ = branch.best_chart(here);
    const auto apart = std::find_if(guesses.begin(), guesses.end(), [&](const Balls& guess) {
      return margin * size() < (guess[chart_] - here[chart_]).least();
    });
    direction_ = apart != guesses.end() && (*apart)[chart_] < here[chart_] ? -1 : 1;
    move_to(here[chart_] - direction_ * margin * size(), here);
  }

  /// The longest that can be proved from here, about.
  Piece next_piece() {
    const std::optional<Balls> tangent = branch_.tangent(here, chart_);
    if (!tangent) fail(branch_.fault());
    const int chart = branch_.best_chart(here);
    const Ball& rate = (*tangent)[chart];
    if (rate.may_be_zero()) fail(branch_.fault());
    if (rate < 0) direction_ = -direction_;
    chart_ = chart;
    for (; half_width_ > least_half_width; half_width_ /= 2) {
      const Ball half = direction_ * half_width_ * size();
      Balls guess = here;
      for (std::size_t i = 0; i < guess.size(); ++i) guess[i].add_product((*tangent)[i] / rate, half);
      const std::optional<Piece> piece =
          branch_.enclose(chart, (here[chart] + joint * half).middle(), half, guess);
      if (!piece || !is_sharp(*piece, branch_.sizes) || !piece->holds(here)) continue;
      half_width_ *= 1.5;
      return *piece;
    }
    fail(branch_.fault());
  }

  void move_along(const Piece& piece) {
    move_to(piece.centre + joint * piece.half, piece.at(joint));
    if (!piece.holds(here)) fail(branch_.fault());
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw Unproved(
        fmt::format("the branch cannot be followed at {}, so keep the range or the box clear of that: {}",
                    describe_(here), cause));
  }

  Balls here;  ///< Encloses a solution.

 private:
  [[nodiscard]] double size() const { return branch_.sizes[chart_]; }

  void move_to(const Ball& place, const Balls& guess) {
    const std::optional<Piece> point = branch_.enclose(chart_, place.middle(), 0, guess);
    if (!point) fail(branch_.fault());
    here = point->range();
  }

  const Equilibria& branch_;
  const Describe& describe_;
  int chart_ = 0;
  double direction_ = 1;  // In which the chart changes.
  double half_width_ = first_half_width;
};

/// The σ of each of the first guesses that lie on a piece in turn.
std::vector<double> places_on(const Piece& piece, std::span<const Balls> guesses, const Equilibria& branch) {
  const double half_width = piece.half.rough_size() / branch.sizes[piece.chart];
  std::vector<double> places;
  for (const Balls& guess : guesses) {
    const double sigma = piece.sigma_of(guess).rough_real();
    const double earliest = (places.empty() ? -1 : places.back()) - accuracy::same_point / half_width;
    // The last needs room for the margin.
    const double latest = joint - (&guess == &guesses.back() ? margin / half_width : 0);
    if (sigma < earliest || sigma > latest || !is_near(piece, guess, branch)) break;
    places.push_back(sigma);
  }
  return places;
}

}  // namespace

Arc::Arc(const Equilibria& branch, const std::vector<Balls>& guesses, const Describe& describe) {
  constexpr double longest_search =
      4;  // Relative to the sizes. A walk that meets no guess in it has missed one.
  Walk walk(branch, guesses, describe);
  ends[0] = walk.here;
  for (double searched = 0; positions.size() < guesses.size();) {
    if (searched > longest_search)
      throw Unproved(
          fmt::format("the listed point at {} is not on the branch", describe(guesses[positions.size()])));
    Piece piece = walk.next_piece();
    const double half_width = piece.half.rough_size() / branch.sizes[piece.chart];
    const std::span<const Balls> left = std::span(guesses).subspan(positions.size());
    const std::vector<double> places = places_on(piece, left, branch);
    searched = places.empty() ? searched + std::min(half_width, 1.0) : 0;
    if (places.size() == left.size()) {
      const std::optional<Piece> last = branch.part_of(piece, -1, places.back() + margin / half_width);
      if (!last) walk.fail(branch.fault());
      piece = *last;
    }
    for (const Balls& guess : left.first(places.size()))
      positions.emplace_back(pieces.size(), piece.sigma_of(guess).rough_real());
    walk.move_along(piece);
    pieces.push_back(std::move(piece));
  }
  ends[1] = walk.here;
}

std::optional<Position> Arc::position_of(const Balls& point) const {
  for (std::size_t k = 0; k < pieces.size(); ++k) {
    if (pieces[k].holds(point)) return Position(k, pieces[k].sigma_of(point).rough_real());
  }
  return std::nullopt;
}

}  // namespace hopfline::detail::proof
