// Checks the branches of a diagram, item by item, against what is proved of them.

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/proof/attempt.hpp"
#include "hopfline/proof/counts.hpp"
#include "hopfline/proof/exclusion.hpp"
#include "hopfline/proof/point_proof.hpp"
#include "hopfline/proof/unproved.hpp"
#include "hopfline/text/names.hpp"

namespace hopfline::detail {
namespace proof {
namespace {

using Intervals = std::vector<std::pair<double, double>>;

std::vector<Balls> guesses_of(const Branch& branch) {
  std::vector<Balls> guesses;
  for (const Point& point : branch.points) guesses.push_back(guess_of(point));
  if (guesses.size() < 2) throw Unproved("a branch has no length");
  return guesses;
}

class BranchProof {
 public:
  BranchProof(Equations& equations, const std::vector<Range>& box, Diagram& diagram, std::size_t index)
      : equations_(equations),
        box_(box),
        diagram_(diagram),
        index_(index),
        listed_(diagram.branches[index]),
        range_(diagram.varied.at(0)),
        low_(equations.meant_by(range_.low)),
        high_(equations.meant_by(range_.high)),
        guesses_(guesses_of(listed_)),
        branch_(equations, guesses_, range_.high - range_.low),
        describe_([this](const Balls& point) { return place(point.back().rough_real()); }) {
    for (Balls& guess : guesses_) guess = branch_.with_ratios(guess);
  }

  /// Each point that can be proved is, whatever becomes of the others.
  void prove_points(std::vector<HopfQuantities>& quantities) {
    for (std::size_t k = 0; k < diagram_.special.size(); ++k) {
      SpecialPoint& special = diagram_.special[k];
      const bool is_own = special.branch == index_;
      // A branch point is listed on only one of its branches.
      if (!is_own && special.type != SpecialType::branch_point) continue;
      try {
        if (special.type == SpecialType::mark) {
          enclose_mark(special);
          continue;
        }
        crossings_.push_back(crossing_of(branch_, special));
        owners_.push_back(&special);
        if (is_out_of_range(crossings_.back().point)) throw Unproved("it lies just outside the range");
        if (is_own) quantities[k] = prove_type(branch_, crossings_.back(), diagram_.convention, special);
      } catch (const Unproved& failure) {
        if (!is_own) continue;
        note_unproved(diagram_,
                      fmt::format("the point at {}: {}", place(special.point.parameters[0]), failure.what()));
        has_all_crossings_ = has_all_crossings_ && !owners_.empty() && owners_.back() == &special;
      }
    }
  }

  /// That there is no other crossing, and all that follows from it. Throws Unproved.
  void prove_the_rest() {
    if (!has_all_crossings_)
      throw Unproved("the counts and the stable intervals, which depend on those points");
    for (const std::size_t side : {0, 1}) {
      const End end = listed_.ends.at(side);
      if (end != End::range && end != End::box && end != End::closed) refuse_end(side);
    }
    const Arc arc(branch_, guesses_, describe_);
    check_ends(arc);
    const Counts counts(branch_, arc, crossings_, describe_);
    for (const Piece& piece : arc.pieces) exclude_other_crossings(branch_, piece, crossings_, describe_);
    check_counts(arc, counts);
    settle_stable_intervals(stable_intervals(counts));
  }

 private:
  [[nodiscard]] std::string place(double value) const {
    return fmt::format("{} = {:.10g}", range_.name, value);
  }

  [[nodiscard]] bool is_out_of_range(const Balls& point) const {
    return point.back() < low_ || high_ < point.back();
  }

  [[nodiscard]] bool is_out_of_box(const Balls& point) const {
    std::vector<Range> sides(equations_.states(), {"", -HUGE_VAL, HUGE_VAL});
    for (const Range& side : box_) {
      if (side.name.empty()) std::fill(sides.begin(), sides.end(), side);
    }
    for (const Range& side : box_) {
      if (!side.name.empty()) sides[find_name(side.name, diagram_.states, "state")] = side;
    }
    // The next doubles lie beyond the decimals that the bounds were read from.
    return !std::equal(sides.begin(), sides.end(), point.begin(), [](const Range& side, const Ball& state) {
      return !(state < std::nextafter(side.low, -HUGE_VAL) || std::nextafter(side.high, HUGE_VAL) < state);
    });
  }

  void enclose_mark(SpecialPoint& mark) {
    const Precision precision(Precision::high);
    const int n = equations_.states();
    const Balls guess = branch_.with_ratios(guess_of(mark.point));
    const std::optional<Piece> piece =
        branch_.enclose(branch_.parameter(), equations_.meant_by(mark.point.parameters[0]), 0, guess);
    if (!piece) throw Unproved("a mark needs a regular equilibrium, and this one may be at a fold");
    if (!is_same_point(branch_, piece->range(), guess)) throw Unproved("the listed state is no equilibrium");
    mark.proof = proof_of(piece->range(), n, true);
    marks_.emplace_back(&mark, piece->range());
  }

  [[noreturn]] void refuse_end(std::size_t side) const {
    throw Unproved(
        fmt::format("the branch stops short at {}, so it may have other crossings; keep the range or "
                    "the box clear of that end",
                    describe_(side == 0 ? guesses_.front() : guesses_.back())));
  }

  void check_ends(const Arc& arc) const {
    const auto holds_start = [&](const Piece& piece) { return piece.holds(arc.ends[0]); };
    for (const std::size_t side : {0, 1}) {
      if ((listed_.ends.at(side) == End::range && !is_out_of_range(arc.ends.at(side))) ||
          (listed_.ends.at(side) == End::box && !is_out_of_box(arc.ends.at(side))) ||
          (listed_.ends.at(side) == End::closed &&
           std::none_of(arc.pieces.begin() + 1, arc.pieces.end(), holds_start)))
        refuse_end(side);
    }
  }

  void check_counts(const Arc& arc, const Counts& counts) const {
    const auto refuse = [&](const Point& point) {
      throw Unproved(fmt::format("the number of unstable roots at {} is not {}", place(point.parameters[0]),
                                 point.unstable));
    };
    for (std::size_t k = 0; k < crossings_.size(); ++k) {
      if (counts.at(crossings_[k]) != owners_[k]->point.unstable) refuse(owners_[k]->point);
    }
    for (const auto& [mark, point] : marks_) {
      // A mark is exact, however near it is to a crossing.
      const std::optional<int> count = Characteristic(equations_.linearized(point)).unstable_roots();
      if (!count || !arc.position_of(point))
        throw Unproved("the roots cannot be counted at the mark at " + describe_(point));
      if (count != mark->point.unstable) refuse(mark->point);
    }
    for (std::size_t k = 0; k < guesses_.size(); ++k) {
      if (!counts.allows(listed_.points[k].unstable, arc.positions[k], guesses_[k]))
        refuse(listed_.points[k]);
    }
  }

  [[nodiscard]] Intervals stable_intervals(const Counts& counts) const {
    const std::vector<Counts::Stretch>& stretches = counts.stretches();
    // Whether the branch leaves the range or the box right at a crossing, so that what lies beyond is no
    // part.
    const auto ends_at = [&](std::size_t side, const Crossing* crossing) {
      return crossing != nullptr &&
             is_same_point(branch_, crossing->point, side == 0 ? guesses_.front() : guesses_.back()) &&
             (listed_.ends.at(side) == End::box ||
              !(low_ < crossing->point.back() && crossing->point.back() < high_));
    };
    Intervals intervals;
    for (std::size_t k = 0; k < stretches.size(); ++k) {
      const Crossing* const first = stretches[k].crossing;
      const Crossing* const last = k + 1 < stretches.size() ? stretches[k + 1].crossing : nullptr;
      if (stretches[k].unstable > 0 || (first == nullptr && ends_at(0, last)) ||
          (last == nullptr && ends_at(1, first)))
        continue;
      // The branch turns only at crossings, so each stretch is an interval of the parameter.
      intervals.emplace_back(
          std::minmax({(first != nullptr ? first->point : guesses_.front()).back().rough_real(),
                       (last != nullptr ? last->point : guesses_.back()).back().rough_real()}));
    }
    if (listed_.ends[1] == End::closed && intervals.size() > 1 && stretches[0].unstable == 0) {
      intervals[0] = std::minmax(
          {intervals[0].first, intervals[0].second, intervals.back().first, intervals.back().second});
      intervals.pop_back();
    }
    return intervals;
  }

  /// The listed ones must be those proved, as far as floating point can tell, and then give way to them.
  void settle_stable_intervals(const Intervals& proved) {
    std::vector<StableInterval>& stable = diagram_.stable;
    std::array<Intervals, 2> lists = {proved, {}};
    for (const auto& [branch, low, high] : stable) {
      if (branch == index_) lists[1].emplace_back(low, high);
    }
    const auto is_same = [&](double a, double b) { return bears_out(a, b, branch_.sizes.back()); };
    for (Intervals& list : lists)
      std::erase_if(list, [&](const auto& interval) { return is_same(interval.first, interval.second); });
    if (!std::is_permutation(
            lists[0].begin(), lists[0].end(), lists[1].begin(), lists[1].end(),
            [&](auto& a, auto& b) { return is_same(a.first, b.first) && is_same(a.second, b.second); }))
      throw Unproved("the stable intervals are not those listed");
    std::erase_if(stable, [&](const StableInterval& interval) { return interval.branch == index_; });
    for (const auto& [low, high] : proved) stable.push_back({index_, low, high});
    std::stable_sort(stable.begin(), stable.end(), [](auto& a, auto& b) { return a.branch < b.branch; });
  }

  Equations& equations_;
  const std::vector<Range>& box_;
  Diagram& diagram_;
  std::size_t index_;
  const Branch& listed_;
  const Range& range_;
  Ball low_;
  Ball high_;
  std::vector<Balls> guesses_;
  Equilibria branch_;
  Describe describe_;
  std::vector<Crossing> crossings_;
  std::vector<const SpecialPoint*> owners_;  // Of each crossing.
  std::vector<std::pair<const SpecialPoint*, Balls>> marks_;
  bool has_all_crossings_ = true;
};

}  // namespace
}  // namespace proof

std::vector<HopfQuantities> prove_branches(const Model& model, const Options& options, Diagram& diagram) {
  using namespace proof;
  std::vector<HopfQuantities> quantities(diagram.special.size());
  diagram.proved = true;
  const std::optional<std::string> cause = attempt(options, [&] {
    Equations equations(model.data(), options, diagram.varied.at(0).name);
    equations.require_causal(diagram.varied[0].low, diagram.varied[0].high);
    if (diagram.branches.empty()) throw Unproved("there is no branch to prove");
    for (std::size_t index = 0; index < diagram.branches.size(); ++index) {
      try {
        BranchProof proof(equations, options.box, diagram, index);
        proof.prove_points(quantities);
        proof.prove_the_rest();
      } catch (const Unproved& failure) {
        const std::string which = diagram.branches.size() > 1 ? fmt::format("on branch {}, ", index) : "";
        note_unproved(diagram, which + failure.what());
      }
    }
  });
  if (cause) note_unproved(diagram, *cause);
  return quantities;
}

}  // namespace hopfline::detail
