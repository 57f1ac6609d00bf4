// Checks the branches of a diagram, item by item, against what is proved of them.

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/proof/attempt.hpp"
#include "hopfline/proof/counts.hpp"
#include "hopfline/proof/exclusion.hpp"
#include "hopfline/proof/point_proof.hpp"
#include "hopfline/proof/unproved.hpp"

namespace hopfline::detail {
namespace proof {
namespace {

std::vector<Balls> guesses_of(const Branch& branch) {
  std::vector<Balls> guesses;
  for (const Point& point : branch.points) guesses.push_back(guess_of(point));
  if (guesses.size() < 2) throw Unproved("a branch has no length");
  return guesses;
}

class BranchProof {
 public:
  BranchProof(Equations& equations, Diagram& diagram, std::size_t index)
      : equations_(equations),
        diagram_(diagram),
        index_(index),
        listed_(diagram.branches[index]),
        range_(diagram.varied.at(0)),
        guesses_(guesses_of(listed_)),
        branch_(equations, guesses_, range_.high - range_.low),
        describe_([this](const Balls& point) { return place(point.back().rough_real()); }) {}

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
  void prove_the_rest() const {
    if (!has_all_crossings_)
      throw Unproved("without those points, nor are the counts and the stable intervals");
    for (const std::size_t side : {0, 1}) {
      const End end = listed_.ends.at(side);
      if (end != End::range && end != End::box && end != End::closed) refuse_end(side);
    }
    const Arc arc(branch_, guesses_, describe_);
    check_ends(arc);
    const Counts counts(branch_, arc, crossings_, describe_);
    for (const Piece& piece : arc.pieces) exclude_other_crossings(branch_, piece, crossings_, describe_);
    check_counts(arc, counts);
    check_stable_intervals(counts);
  }

 private:
  [[nodiscard]] std::string place(double value) const {
    return fmt::format("{} = {:.10g}", range_.name, value);
  }

  void enclose_mark(SpecialPoint& mark) {
    const Precision precision(Precision::high);
    const int n = equations_.states();
    const Balls guess = guess_of(mark.point);
    const std::optional<Piece> piece =
        branch_.enclose(n, equations_.meant_by(mark.point.parameters[0]), 0, guess);
    if (!piece) throw Unproved(branch_.fault());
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
      // The ends of the range are doubles, and the next ones lie beyond the decimals that they were read
      // from.
      const Ball& end = arc.ends.at(side).back();
      const bool leaves_range =
          end < std::nextafter(range_.low, -HUGE_VAL) || std::nextafter(range_.high, HUGE_VAL) < end;
      if ((listed_.ends.at(side) == End::range && !leaves_range) ||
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
      const std::optional<Position> position = arc.position_of(point);
      if (!position || !counts.allows(mark->point.unstable, *position, point)) refuse(mark->point);
    }
    for (std::size_t k = 0; k < guesses_.size(); ++k) {
      if (!counts.allows(listed_.points[k].unstable, arc.positions[k], guesses_[k]))
        refuse(listed_.points[k]);
    }
  }

  // The branch turns only at crossings, so each stretch is an interval of the parameter.
  void check_stable_intervals(const Counts& counts) const {
    const std::vector<Counts::Stretch>& stretches = counts.stretches();
    const auto boundary = [&](std::size_t k) {
      const Balls& point = k == 0                 ? guesses_.front()
                           : k < stretches.size() ? stretches[k].crossing->point
                                                  : guesses_.back();
      return point.back().rough_real();
    };
    std::vector<std::pair<double, double>> proved;
    for (std::size_t k = 0; k < stretches.size(); ++k) {
      if (stretches[k].unstable == 0) proved.emplace_back(std::minmax({boundary(k), boundary(k + 1)}));
    }
    if (listed_.ends[1] == End::closed && proved.size() > 1 && stretches[0].unstable == 0) {
      proved[0] = std::minmax({proved[0].first, proved[0].second, proved.back().first, proved.back().second});
      proved.pop_back();
    }
    std::vector<std::pair<double, double>> given;
    for (const auto& [branch, low, high] : diagram_.stable) {
      if (branch == index_) given.emplace_back(low, high);
    }
    const auto is_same = [&](double a, double b) { return bears_out(a, b, branch_.sizes.back()); };
    for (auto* list : {&proved, &given})
      std::erase_if(*list, [&](const auto& interval) { return is_same(interval.first, interval.second); });
    if (!std::is_permutation(proved.begin(), proved.end(), given.begin(), given.end(), [&](auto& a, auto& b) {
          return is_same(a.first, b.first) && is_same(a.second, b.second);
        }))
      throw Unproved("the stable intervals are not those listed");
  }

  Equations& equations_;
  Diagram& diagram_;
  std::size_t index_;
  const Branch& listed_;
  const Range& range_;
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
    if (diagram.branches.empty()) throw Unproved("there is no branch to prove");
    for (std::size_t index = 0; index < diagram.branches.size(); ++index) {
      try {
        BranchProof proof(equations, diagram, index);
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
