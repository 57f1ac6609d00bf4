#include "hopfline/atlas/all_equilibria.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/branches/line.hpp"
#include "hopfline/branches/switching.hpp"
#include "hopfline/equilibria/search.hpp"
#include "hopfline/equilibria/start.hpp"
#include "hopfline/runtime/failure.hpp"

namespace hopfline::detail {

void AllEquilibria::search_at(int places, bool with_ends, Notes& notes) {
  constexpr int starts = 24;
  constexpr double off_round = 0.4719;  // Models are degenerate at round values.
  SteadyState state(problem_.tape, problem_.layout, problem_.parameters);
  Vector guess = start_guess(problem_);
  const Index n = problem_.states();
  guess.head(n) = (guess.head(n).array() == 0).select(scale_.states, guess.head(n));
  const Box allowed = box_of_one_turn(problem_, guess);
  for (int place = 0; place < places + (with_ends ? 2 : 0); ++place) {
    const double margin = off_round * accuracy::resolution;
    const double share = place < places    ? (place + off_round) / places
                         : place == places ? margin
                                           : 1 - margin;
    guess[n] = problem_.varied[0].low + share * problem_.width(0);
    if (!problem_.has_valid_delays({&guess[n], 1})) continue;
    state.move_to(guess.data());
    Box box = search_box(problem_, state, guess, false);
    // The start values may be wrong by orders of magnitude.
    if (place % 3 == 1) box = box.widened(allowed);
    const SearchResult found = search(problem_, state, guess, box, starts);
    if (problem_.has_stopped()) throw Interrupted();
    if (!found.notes.complete && notes.complete)
      notes.fail(fmt::format("at {}, {}", problem_.describe(guess.tail(1)), found.notes.warnings.back()));
    for (const Vector& u : found.regular) {
      if (state.move_to(u.data()) && state.evaluator().shortest_delay() >= 0) follow(u);
    }
  }
}

void AllEquilibria::follow(const Vector& u) {
  Vector sizes = scale_.sizes(u);
  const Scaling scaling{sizes, sizes.cwiseInverse(), scale_.periods};
  if (std::any_of(curves.begin(), curves.end(),
                  [&](const Curve& curve) { return curve.passes_through(u, scaling); }))
    return;
  const SteadySettings settings{{problem_, problem_.marks, longest_change_}, scale_};
  curves.push_back(trace_line(settings, {u, {}}, 0));
  add_further_branches(settings, curves, curves.size() - 1, 0);
}

}  // namespace hopfline::detail
