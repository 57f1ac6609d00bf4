// The analyses at fixed parameters: `roots` and `equilibria`.
#include <algorithm>

#include <fmt/format.h>

#include "hopfline/analyses.hpp"
#include "hopfline/equilibria/conservation.hpp"
#include "hopfline/equilibria/search.hpp"
#include "hopfline/equilibria/start.hpp"
#include "hopfline/equilibria/steady_quadratures.hpp"
#include "hopfline/equilibria/symmetry.hpp"
#include "hopfline/error.hpp"
#include "hopfline/problem/analysis.hpp"
#include "hopfline/proof/prover.hpp"
#include "hopfline/spectrum/quasi_polynomial.hpp"
#include "hopfline/spectrum/rightmost.hpp"

namespace hopfline {
namespace detail {
namespace {

constexpr std::size_t stable_roots_shown = 6;

void note_doubts(const Spectrum& spectrum, const std::string& where, Notes& notes) {
  if (!spectrum.confirmed) {
    notes.fail(fmt::format(
        "the roots found{} do not match the count by the argument principle; some may be missing", where));
  }
  if (std::any_of(spectrum.roots.begin(), spectrum.roots.end(),
                  [](const RefinedRoot& root) { return root.is_on_axis(); })) {
    notes.warn(
        fmt::format("a root{} is on the imaginary axis to within rounding, so the linearization does not "
                    "decide stability",
                    where));
  }
}

/// Each stage of a gamma kernel adds a root at its own rate wherever the model does not feel it.
int own_multiplicity(const Problem& problem, const RefinedRoot& root) {
  const auto adds_it = [&](const HiddenState& stage) {
    return modulus(root.value + stage.rate) <= root.radius();
  };
  return root.multiplicity -
         static_cast<int>(std::count_if(problem.model.hidden.begin(), problem.model.hidden.end(), adds_it));
}

std::vector<Root> listed(const Problem& problem, const Spectrum& spectrum, double right_of) {
  std::vector<Root> roots;
  for (const RefinedRoot& root : spectrum.roots) {
    const int multiplicity = own_multiplicity(problem, root);
    if (root.value.real() <= right_of || multiplicity <= 0) continue;
    roots.push_back({root.value, multiplicity});
    if (!root.is_real()) roots.push_back({std::conj(root.value), multiplicity});
  }
  std::stable_sort(roots.begin(), roots.end(),
                   [](const Root& a, const Root& b) { return a.value.real() > b.value.real(); });
  return roots;
}

/// Drops all but the first few stable roots.
void trim(RootsResult& result) {
  std::vector<Root>& roots = result.roots;
  std::size_t kept = stable_roots_shown + std::count_if(roots.begin(), roots.end(), [](const Root& root) {
                       return root.value.real() > 0;
                     });
  while (kept < roots.size() && roots[kept].value.real() == roots[kept - 1].value.real()) ++kept;
  if (kept >= roots.size()) return;
  result.right_of = (roots[kept - 1].value.real() + roots[kept].value.real()) / 2;
  roots.resize(kept);
}

/// A rotation hides solutions even where the equilibria that were found are isolated.
void note_symmetry(const Problem& problem, SteadyState& state, const Vector& guess, bool is_singular,
                   Notes& notes) {
  const std::optional<Symmetry> symmetry = find_symmetry(problem, state, guess);
  if (symmetry && (is_singular || symmetry->has_fixed_point))
    notes.warn(problem.model.messages.at({}, symmetry->message));
}

void find_roots(const Problem& problem, RootsResult& result, Notes& notes) {
  const Start start = find_start(problem, notes);
  const Vector& u = start.u;
  SteadyState state(problem.tape, problem.layout, problem.parameters);
  state.move_to(u.data());
  std::optional<double> line = problem.options.right_of;
  const double deepest = problem.discretisations->deepest_line(problem.parameters);
  if (line && *line < -deepest) {
    line = -deepest;
    notes.fail(fmt::format(
        "the tail of a gamma kernel of this shape limits the roots to those right of {:.4g}", -deepest));
  }
  const Spectrum spectrum = line ? roots_right_of(state.root_matrix(), *line)
                                 : rightmost_roots(state.root_matrix(), stable_roots_shown, deepest);
  confirm_quadratures(problem, state, u, spectrum);
  note_doubts(spectrum, "", notes);
  result.state.assign(u.begin(), u.end());
  note_negative_populations(problem, start, {}, notes);
  result.unstable = spectrum.unstable();
  result.right_of = line.value_or(spectrum.edge);
  result.roots = listed(problem, spectrum, result.right_of);
  if (!line) trim(result);
  for (int lag = 1; lag < std::ssize(problem.tape.lags); ++lag) {
    if (!problem.tape.is_node(lag))
      result.delays.push_back({problem.tape.lags[lag].name, state.evaluator().delay(lag)});
  }
  if (result.delays.size() + 1 == problem.tape.lags.size())
    result.characteristic = expand_determinant(state.root_matrix());
  if (!result.characteristic.empty() && problem.has_one_free_delay()) {
    CrossingFrequencies frequencies = crossing_frequencies(result.characteristic);
    result.crossings = std::move(frequencies.crossings);
    if (!frequencies.is_certain)
      notes.warn(
          "rounding may hide a critical delay, since the rates differ widely or a crossing is degenerate; "
          "`branch` along the delay finds them all");
  }
  if (spectrum.has_zero_root()) note_symmetry(problem, state, u, true, notes);
}

void find_equilibria(const Problem& problem, EquilibriaResult& result, Notes& notes) {
  SteadyState state(problem.tape, problem.layout, problem.parameters);
  Vector guess = start_guess(problem);
  confirm_quadratures(problem, state, guess);
  refuse_conserved_total(problem, state, guess);
  // Without start values, a network that excites itself would pass for a population.
  const bool may_be_population = !guess.isZero(0);
  Vector solved = guess;
  if (EquilibriumSolver(state).solve(solved, typical_sizes(state, guess)) ==
      EquilibriumSolver::Outcome::found) {
    guess = (solved.array().abs() > guess.array().abs() && solved.array() * guess.array() >= 0)
                .select(solved, guess);
  }
  Box box = search_box(problem, state, guess, may_be_population);
  const SearchResult found = search_and_widen(problem, state, guess, box);
  for (Index i = 0; i < problem.states(); ++i)
    result.box.push_back({problem.model.states[i], box.low[i], box.high[i]});
  for (const Period& phase : problem.phases())
    notes.warn(fmt::format("the equations are periodic in {}, so the box holds one turn of it",
                           problem.model.states[phase.index]));
  notes.merge(found.notes);
  if (!problem.has_stopped())
    note_symmetry(problem, state, guess, !found.notes.complete || found.equilibria.empty(), notes);
  for (const Vector& u : found.equilibria) {
    state.move_to(u.data());
    if (const NamedNode* const lag = state.evaluator().negative_lag()) {
      notes.warn(problem.model.messages.at(
          lag->place, fmt::format("the rest point {} is not listed: this lag is negative there",
                                  problem.describe_state(u))));
      continue;
    }
    const Spectrum spectrum =
        rightmost_roots(state.root_matrix(), 1 + static_cast<int>(problem.model.hidden.size()),
                        problem.discretisations->deepest_line(problem.parameters));
    confirm_quadratures(problem, state, u, spectrum);
    note_doubts(spectrum, " at " + problem.describe_state(u), notes);
    if (const std::optional<Place> kink = state.evaluator().kink()) {
      notes.warn(problem.model.messages.at(
          *kink, fmt::format("the equilibrium {} lies on this kink", problem.describe_state(u))));
    }
    const std::vector<Root> roots = listed(problem, spectrum, spectrum.edge);
    result.equilibria.push_back({{u.begin(), u.end()},
                                 spectrum.unstable(),
                                 roots.empty() ? std::nullopt : std::optional(roots[0].value)});
  }
}

template <class Result>
Result at_fixed_parameters(const Problem& problem, void (*find)(const Problem&, Result&, Notes&)) {
  problem.require_autonomous();
  Result result;
  static_cast<Summary&>(result) = problem.summary();
  Notes notes;
  try {
    find(problem, result, notes);
  } catch (const TooLarge& failure) {
    throw InputError(failure.what());
  } catch (const NumericalFailure& failure) {
    notes.fail(failure.what());
  }
  notes.add_to(result);
  return result;
}

}  // namespace
}  // namespace detail

RootsResult roots(const Model& model, const Options& options) {
  if (options.right_of && !std::isfinite(*options.right_of)) throw InputError("--right-of must be finite");
  RootsResult result = detail::analyse(model, {}, options, [](const detail::Problem& problem) {
    return detail::at_fixed_parameters(problem, detail::find_roots);
  });
  if (options.prove) detail::prove_equilibrium(model, options, result);
  return result;
}

EquilibriaResult equilibria(const Model& model, const Options& options) {
  return detail::analyse(model, {}, options, [](const detail::Problem& problem) {
    return detail::at_fixed_parameters(problem, detail::find_equilibria);
  });
}

}  // namespace hopfline
