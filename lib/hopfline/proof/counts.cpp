#include "hopfline/proof/counts.hpp"

#include <algorithm>

#include "hopfline/proof/attempt.hpp"
#include "hopfline/proof/unproved.hpp"

namespace hopfline::detail::proof {

bool is_same_point(const Equilibria& branch, const Balls& enclosed, const Balls& listed) {
  for (int i = 0; i <= branch.parameter(); ++i) {
    if (!branch.is_ratio(i) && !bears_out(enclosed[i], listed[i], branch.sizes[i])) return false;
  }
  return true;
}

Counts::Counts(const Equilibria& branch, const Arc& arc, const std::vector<Crossing>& crossings,
               const Describe& describe)
    : branch_(branch), stretches_{{{0, -1}, nullptr, 0}} {
  for (const Crossing& crossing : crossings) {
    const std::optional<Position> position = arc.position_of(crossing.point);
    if (!position) throw Unproved("the point at " + describe(crossing.point) + " is not on its branch");
    const Piece& piece = arc.pieces[position->first];
    const Ball growth = crossing.speed.real() * piece.half / crossing.tangent[piece.chart];
    if (growth.may_be_zero()) throw Unproved("the root at " + describe(crossing.point) + " has no direction");
    // For now, each holds its change of the count.
    stretches_.push_back({*position, &crossing, (crossing.is_hopf() ? 2 : 1) * (growth < 0 ? -1 : 1)});
  }
  std::sort(stretches_.begin() + 1, stretches_.end(), [](auto& a, auto& b) { return a.start < b.start; });
  for (std::size_t k = 1; k < stretches_.size(); ++k) {
    const Stretch& before = stretches_[k - 1];
    Stretch& stretch = stretches_[k];
    const Balls& point = stretch.crossing->point;
    if (k > 1 && (before.start == stretch.start ||
                  std::equal(point.begin(), point.end(), before.crossing->point.begin(),
                             [](const Ball& a, const Ball& b) { return (a - b).may_be_zero(); })))
      throw Unproved("two crossings coincide at " + describe(point));
    stretch.unstable += before.unstable;
  }

  constexpr double sigma = 0.381966;  // No round number, as crossings may be.
  for (std::size_t k = 0; k < arc.pieces.size(); ++k) {
    const Piece& piece = arc.pieces[k];
    const std::optional<Piece> point =
        branch.enclose(piece.chart, piece.centre + sigma * piece.half, 0, piece.at(sigma));
    const Stretch& stretch = stretches_[stretch_at({k, sigma})];
    if (!point || !piece.holds(point->range()) || stretch.start == Position(k, sigma)) continue;
    const std::optional<int> count =
        Characteristic(branch.equations.linearized(point->range())).unstable_roots();
    if (!count) continue;
    const int offset = *count - stretch.unstable;
    for (Stretch& each : stretches_) each.unstable += offset;
    return;
  }
  throw Unproved("the unstable roots cannot be counted anywhere on the branch");
}

std::size_t Counts::stretch_at(Position position) const {
  const auto after = std::partition_point(stretches_.begin() + 1, stretches_.end(),
                                          [&](const Stretch& stretch) { return stretch.start <= position; });
  return after - stretches_.begin() - 1;
}

int Counts::at(const Crossing& crossing) const {
  const auto own = std::find_if(stretches_.begin(), stretches_.end(),
                                [&](const Stretch& stretch) { return stretch.crossing == &crossing; });
  return std::min(own[-1].unstable, own->unstable);
}

bool Counts::allows(int unstable, Position position, const Balls& listed) const {
  const auto starts_there = [&](std::size_t k) {
    return k > 0 && k < stretches_.size() && is_same_point(branch_, stretches_[k].crossing->point, listed);
  };
  std::size_t first = stretch_at(position);
  std::size_t last = first;
  while (starts_there(first)) --first;
  while (starts_there(last + 1)) ++last;
  const std::span near = std::span(stretches_).subspan(first, last - first + 1);
  return std::any_of(near.begin(), near.end(), [&](const Stretch& one) { return one.unstable == unstable; });
}

}  // namespace hopfline::detail::proof
