#include "hopfline/equilibria/search.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/equilibria/scale.hpp"

namespace hopfline::detail {
namespace {

/// A power of ten, at least half the size.
double round_size(double size) { return std::pow(10.0, std::ceil(std::log10(size) - 0.3)); }

class Search {
 public:
  Search(const Problem& problem, SteadyState& state, const Vector& guess, const Box& box)
      : problem_(problem),
        state_(state),
        solver_(state),
        guess_(guess),
        box_(box),
        n_(state.states()),
        extent_(box.low.cwiseAbs().cwiseMax(box.high.cwiseAbs())) {}

  SearchResult run(int first_round, const std::vector<Vector>& known_points = {}) {
    try {
      try_rounds(first_round, known_points);
    } catch (const Interrupted& stop) {
      result_.notes.fail(stop.what());
    }
    return finish();
  }

 private:
  static constexpr std::size_t most_singular = 24;

  void try_rounds(int first_round, const std::vector<Vector>& known_points) {
    // About a second of work at most.
    const auto cost = static_cast<int>(problem_.tape.instructions.size() + n_ * std::min<Index>(n_, 30));
    const int most_starts = std::clamp(8'000'000 / (cost + 50), 16, 64 * first_round);
    // A multiple root at zero would otherwise be listed by whichever of its copies came first.
    Vector origin = guess_;
    origin.head(n_).setZero();
    if (state_.move_to(origin.data()) && !state_.has_residual()) try_from(origin);
    try_from(guess_);
    for (const Vector& u : known_points) try_from(u);
    int started = 0;
    for (int target = std::min(first_round, most_starts / 2);; target *= 2) {
      const std::size_t known = result_.equilibria.size();
      for (; started < target && !is_flooded(); ++started) {
        if (started % 64 == 0 && !problem_.proceed("searching for equilibria")) throw Interrupted();
        try_from(start_point(started));
        if (started % 2 == 0 && result_.equilibria.size() + singular_.size() > 1)
          try_from(cross_of_two(started));
      }
      if (is_flooded() ||
          (result_.equilibria.size() == known && target > std::min(first_round, most_starts / 2)))
        break;
      if (2 * target <= most_starts) continue;
      result_.notes.fail(
          fmt::format("the search was still finding equilibria after {} starts, so there may be "
                      "more; try a smaller --box",
                      started));
      break;
    }
  }

  [[nodiscard]] bool is_flooded() const { return singular_.size() > most_singular; }

  [[nodiscard]] Vector start_point(int index) const {
    Vector u = guess_;
    const std::uint64_t seed = static_cast<std::uint64_t>(index) * 4 * n_;
    for (Index i = 0; i < n_; ++i) {
      // Among many states, those that are all alike would never be drawn.
      const std::uint64_t draw = seed + (n_ > 4 && index % 5 == 0 ? 0 : 4 * i);
      const double even = box_.low[i] + scattered(draw) * (box_.high[i] - box_.low[i]);
      const double decades = std::array{3, 8, 3, 18}[index / 2 % 4] * scattered(draw + 1);
      const double small = std::copysign(extent_[i] * std::pow(10.0, -decades), even);
      const auto is_inside = [&](double value) { return value >= box_.low[i] && value <= box_.high[i]; };
      u[i] = index % 2 == 1 && is_inside(small) ? small : even;
      if (index % 3 == 0 && is_inside(0) && scattered(draw + 2) < 0.5) u[i] = 0;
    }
    return u;
  }

  /// Beside a steep sigmoid a basin is small, but it shares most states with other equilibria or lies between
  /// them.
  [[nodiscard]] Vector cross_of_two(int index) const {
    std::uint64_t draw = ~static_cast<std::uint64_t>(index) * (n_ + 2);
    const auto pick = [&]() -> const Vector& {
      const std::size_t regular = result_.equilibria.size();
      const auto k =
          static_cast<std::size_t>(scattered(draw++) * static_cast<double>(regular + singular_.size()));
      return k < regular ? result_.equilibria[k] : singular_[k - regular];
    };
    Vector u = pick();
    const Vector& other = pick();
    for (Index i = 0; i < n_; ++i)
      u[i] = std::lerp(u[i], other[i], std::clamp(2 * scattered(draw++) - 0.5, 0.0, 1.0));
    return u;
  }

  /// For points that are only known roughly.
  [[nodiscard]] bool is_near(const std::vector<Vector>& points, const Vector& u) const {
    return std::any_of(points.begin(), points.end(), [&](const Vector& known) {
      const auto allowed =
          accuracy::resolution * (u.head(n_).array().abs() + 10 * accuracy::half_digits * extent_.array());
      return ((known - u).head(n_).array().abs() <= allowed).all();
    });
  }

  /// Rounding scatters the copies of a multiple root, but between two distinct equilibria the rates must
  /// show.
  bool is_known(const Vector& u) {
    const auto is_same = [&](const Vector& known) {
      const auto gaps = (known - u).head(n_).array().abs();
      const auto sizes = u.head(n_).array().abs();
      if ((gaps <= 10 * accuracy::half_digits * sizes).all()) return true;
      if (!(gaps <= accuracy::resolution * (sizes + extent_.array() / 10)).all()) return false;
      return state_.move_to(Vector(u + 0.37 * (known - u)).data()) && !state_.has_residual();
    };
    return std::any_of(result_.equilibria.begin(), result_.equilibria.end(), is_same) ||
           std::any_of(singular_.begin(), singular_.end(), is_same);
  }

  void try_from(Vector u) {
    state_.settle_hidden(u);
    const Vector typical = u.head(n_).cwiseAbs().cwiseMax(accuracy::resolution * extent_);
    const EquilibriumSolver::Outcome outcome = solver_.solve(u, typical);
    if (outcome == EquilibriumSolver::Outcome::not_found || !box_.contains(u, problem_.own_states())) return;
    if (outcome == EquilibriumSolver::Outcome::not_differentiable) {
      if (is_near(rough_, u) || rough_.size() > most_singular) return;
      rough_.push_back(u);
      result_.notes.warn(
          fmt::format("the rest point {} is not listed: the equations are not differentiable there",
                      problem_.describe_state(u)));
      return;
    }
    if (is_known(u) || is_near(singular_, u)) return;
    (solver_.is_singular(u, typical_sizes(state_, u)) ? singular_ : result_.equilibria).push_back(u);
  }

  SearchResult finish() {
    result_.regular = result_.equilibria;
    if (is_flooded()) {
      result_.notes.fail(
          fmt::format("the equilibria near {} are not isolated, and are not listed; the search stopped there",
                      problem_.describe_state(singular_.back())));
    } else {
      result_.equilibria.insert(result_.equilibria.end(), singular_.begin(), singular_.end());
    }
    std::sort(result_.equilibria.begin(), result_.equilibria.end(), [](const Vector& a, const Vector& b) {
      return std::lexicographical_compare(a.begin(), a.end(), b.begin(), b.end());
    });
    return std::move(result_);
  }

  const Problem& problem_;
  SteadyState& state_;
  EquilibriumSolver solver_;
  const Vector& guess_;
  const Box& box_;
  Index n_;
  Vector extent_;
  SearchResult result_;
  std::vector<Vector> singular_;
  std::vector<Vector> rough_;
};

}  // namespace

bool Box::contains(const Vector& u, Index count) const {
  const auto x = u.head(count).array();
  return (x >= low.head(count).array() - 10 * accuracy::rounding * x.abs() &&
          x <= high.head(count).array() + 10 * accuracy::rounding * x.abs())
      .all();
}

Box Box::widened(const Box& allowed) const {
  return {(widening * low).cwiseMax(allowed.low).cwiseMin(low),
          (widening * high).cwiseMin(allowed.high).cwiseMax(high)};
}

namespace {

bool keeps_states_positive_at(const SteadyState& state, const Vector& sizes) {
  constexpr int histories = 8;
  constexpr Index most_states_tried = 50;
  Evaluator evaluator = state.evaluator();
  const std::vector<Slot>& slots = evaluator.tape().slots;
  std::uint64_t draw = 0;
  const Index own = state.layout().own_states;
  Vector past = sizes;
  for (Index i = 0; i < std::min(own, most_states_tried); ++i) {
    for (int history = 0; history < histories; ++history) {
      // A hidden state has the sign of what it has filtered.
      for (Index k = 0; k < own && own < sizes.size(); ++k) past[k] = 2 * scattered(draw++) * sizes[k];
      evaluator.settle_hidden(past.data());
      for (std::size_t slot = 0; slot < slots.size(); ++slot) {
        const int index = slots[slot].state;
        evaluator.slot(slot) = index < own ? 2 * scattered(draw++) * sizes[index] : past[index];
      }
      evaluator.slot(i) = 0;
      evaluator.run_outputs();
      if (evaluator.output(i) < 0) return false;
    }
  }
  return true;
}

}  // namespace

std::array<Vector, 2> telling_sizes(SteadyState& state, const Vector& guess) {
  return {typical_sizes(state, guess), 10 * nonlinear_sizes(state, guess)};
}

bool keeps_states_positive(const SteadyState& state, const std::array<Vector, 2>& sizes) {
  return keeps_states_positive_at(state, sizes[0]) && keeps_states_positive_at(state, sizes[1]);
}

Box box_of_one_turn(const Problem& problem, const Vector& guess) {
  Box box{problem.box_low, problem.box_high};
  for (const auto [state, period] : problem.phases()) {
    box.low[state] = guess[state] - period / 2;
    box.high[state] = guess[state] + period / 2;
  }
  return box;
}

Box search_box(const Problem& problem, SteadyState& state, const Vector& guess, bool may_be_population) {
  const Index n = problem.states();
  const std::array<Vector, 2> telling = telling_sizes(state, guess);
  const Vector& sizes = telling[0];
  // The nonlinear terms that make further equilibria have begun to matter at the size of a zero.
  const Vector reach = (guess.head(n).array() == 0).select(30 * sizes, 100 * sizes);
  const bool positive = may_be_population && guess.head(problem.own_states()).minCoeff() >= 0 &&
                        keeps_states_positive(state, telling);
  Box box = box_of_one_turn(problem, guess);
  for (Index i = 0; i < n; ++i) {
    const double round = round_size(reach[i]);
    if (std::isinf(box.high[i])) box.high[i] = std::max(box.low[i], 0.0) + round;
    if (std::isinf(box.low[i]))
      box.low[i] = positive && box.high[i] > 0 ? 0 : std::min(box.high[i], 0.0) - round;
  }
  return box;
}

SearchResult search(const Problem& problem, SteadyState& state, const Vector& guess, const Box& box,
                    int first_round) {
  return Search(problem, state, guess, box).run(first_round);
}

SearchResult search_and_widen(const Problem& problem, SteadyState& state, const Vector& guess, Box& box) {
  constexpr int thorough = 1000;
  constexpr int cursory = 200;
  constexpr std::size_t most_outside = 12;
  const Index n = problem.states();
  SearchResult inside = search(problem, state, guess, box, thorough);
  const Box allowed = box_of_one_turn(problem, guess);
  const auto has_room_below = allowed.low.array() == -infinity && box.low.array() < 0;
  const auto has_room_above = allowed.high.array() == infinity;
  if (!inside.notes.complete || !(has_room_below || has_room_above).any()) return inside;

  // A start value may be far too small, beside the size at which its state matters or beside any.
  const Vector extent = box.high.cwiseMax(-box.low).cwiseMax(100 * nonlinear_sizes(state, guess));
  std::vector<Vector> known = inside.regular;
  Box hull = box;
  for (const double factor : {1.0, widening, widening * widening}) {
    const Vector reach = factor * extent;
    const Box wider{has_room_below.select(-reach, box.low), has_room_above.select(reach, box.high)};
    std::vector<Vector> outside = search(problem, state, guess, wider, cursory).regular;
    std::erase_if(outside, [&](const Vector& u) { return hull.contains(u, problem.own_states()); });
    if (outside.size() > most_outside) {
      inside.notes.warn("there are many more equilibria outside this box; --box sets another");
      return inside;
    }
    for (const Vector& u : outside) {
      for (Index i = 0; i < n; ++i) {
        if (u[i] > hull.high[i]) hull.high[i] = round_size(10 * u[i]);
        if (u[i] < hull.low[i]) hull.low[i] = -round_size(-10 * u[i]);
      }
      known.push_back(u);
    }
  }
  if (known.size() == inside.regular.size()) return inside;
  box = hull;
  return Search(problem, state, guess, box).run(thorough, known);
}

}  // namespace hopfline::detail
