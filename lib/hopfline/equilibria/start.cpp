#include "hopfline/equilibria/start.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/continuation/engine.hpp"
#include "hopfline/equilibria/conservation.hpp"
#include "hopfline/equilibria/search.hpp"

namespace hopfline::detail {
namespace {

constexpr Index most_states_searched = 30;
constexpr int search_starts = 48;

Vector with_varied(const Vector& state, const Tape& tape, std::span<const double> parameters) {
  Vector u(state.size() + static_cast<Index>(tape.varied.size()));
  u.head(state.size()) = state;
  for (Index k = state.size(); k < u.size(); ++k) u[k] = parameters[tape.varied[k - state.size()]];
  return u;
}

/// In ratios, so that units do not matter. A species that the user put in is not readily taken for extinct.
double distance(const Vector& guess, const Vector& u, const Vector& largest) {
  double sum = 0;
  for (Index i = 0; i < largest.size(); ++i) {
    if (largest[i] == 0) continue;
    if (guess[i] * u[i] > 0) {
      sum += std::abs(std::log(u[i] / guess[i]));
    } else {
      const double gap = std::abs(u[i] - guess[i]) / largest[i];
      sum += std::log1p(50 * gap) + (guess[i] != 0 && gap > 0.2 ? 2 : 0);
    }
  }
  return sum;
}

std::optional<Vector> solve_near(const Problem& problem, SteadyState& state, const Vector& guess,
                                 Notes& notes) {
  const Index n = problem.states();
  const Box allowed = box_of_one_turn(problem, guess);
  const Vector typical = magnitudes_or_one(guess.head(n));
  Vector u = guess;
  const bool found = EquilibriumSolver(state).solve(u, typical) == EquilibriumSolver::Outcome::found &&
                     Box{problem.box_low, problem.box_high}.contains(u);
  const bool is_near = ((u - guess).head(n).array().abs() <= 0.5 * typical.array()).all();
  if (found && (is_near || n > most_states_searched)) return u;

  // The start values may be wrong by orders of magnitude, so ever wider boxes are searched.
  std::vector<Vector> candidates;
  if (found) candidates.push_back(u);
  Box box = search_box(problem, state, guess);
  for (int widening = 0; widening < 3; ++widening) {
    for (Vector& other : search(problem, state, guess, box, search_starts).equilibria)
      candidates.push_back(std::move(other));
    const Box wider{(1e4 * box.low).cwiseMax(allowed.low).cwiseMin(box.low),
                    (1e4 * box.high).cwiseMin(allowed.high).cwiseMax(box.high)};
    if (wider.low == box.low && wider.high == box.high) break;
    box = wider;
    if (candidates.empty() && widening == 1)
      box.low = (-box.high.cwiseAbs()).cwiseMax(allowed.low).cwiseMin(box.low);
  }
  if (candidates.empty()) return std::nullopt;
  const bool several = std::any_of(candidates.begin(), candidates.end(), [&](const Vector& other) {
    return ((other - candidates[0]).array().abs() > 1e-4 * other.array().abs()).any();
  });
  Vector largest = Vector::Zero(n);
  for (const Vector& candidate : candidates) largest = largest.cwiseMax(candidate.head(n).cwiseAbs());
  u = *std::min_element(candidates.begin(), candidates.end(), [&](const Vector& a, const Vector& b) {
    return distance(guess, a, largest) < distance(guess, b, largest);
  });
  if (several) {
    notes.warn(
        fmt::format("no equilibrium is close to the start values; of several, the nearest is taken: {}. "
                    "`equilibria` lists them, and --init chooses one",
                    problem.describe_state(u)));
  }
  return u;
}

class Arrival : public Monitor {
 public:
  Verdict review(const Step& step) override {
    last = step.to.u;
    return ++steps_ > most_steps ? Verdict::stop(End::step_limit) : Verdict{};
  }

  Vector last;

 private:
  static constexpr int most_steps = 2000;
  int steps_ = 0;
};

/// Follows `equilibrium` along the straight line from the parameters `from` to the problem's.
std::optional<Vector> carry(const Problem& problem, const Vector& equilibrium,
                            const std::vector<double>& from) {
  const Index n = problem.states();
  std::vector<int> moved;
  for (int index = 0; index < static_cast<int>(from.size()); ++index) {
    if (from[index] != problem.parameters[index]) moved.push_back(index);
  }
  const Tape tape(problem.model, problem.model.equations, moved);
  const Layout layout(tape);
  SteadyState state(tape, layout, from);
  const Vector target = with_varied(equilibrium, tape, problem.parameters);
  Node node{with_varied(equilibrium, tape, from), {}};
  const Vector direction = (target - node.u).tail(state.varied_count());
  if (!state.move_to(node.u.data())) return std::nullopt;
  const FamilyScale scale(state, node.u, problem.start_values(from), direction.cwiseAbs());

  struct AnyDelay : LineSystem {
    using LineSystem::LineSystem;
    double margin(const Vector& /*u*/) override { return infinity; }
  } system(state, scale, node.u.tail(direction.size()), direction, 0);
  Corrector corrector(system);
  corrector.rescale(node.u);
  if (!corrector.pin(node.u, n, node.u[n])) return std::nullopt;
  node.tangent = corrector.tangent(direction[0] * Vector::Unit(node.u.size(), n));
  const Bound way{direction.size() - 1, std::min(node.u[n], target[n]), std::max(node.u[n], target[n]),
                  std::abs(direction[0]) / 8};
  Arrival arrival;
  const End end =
      follow(corrector, node, {.bounds = {way}, .first_length = 0.05, .may_close = false}, arrival);
  if (end != End::range || arrival.last.size() == 0 ||
      std::abs(arrival.last[n] - target[n]) > 1e-6 * (way.high - way.low)) {
    return std::nullopt;
  }
  if (arrival.last[n] == target[n]) return arrival.last.head(n);
  // The steps could only close in on the target, where the model is singular or the equilibrium has run off.
  Vector u = with_varied(arrival.last.head(n), tape, problem.parameters);
  const Vector sizes = scale.states.cwiseMax(u.head(n).cwiseAbs());
  if (EquilibriumSolver(state).solve(u, sizes) != EquilibriumSolver::Outcome::found ||
      ((u - arrival.last).head(n).array().abs() > 1e-2 * sizes.array()).any())
    return std::nullopt;
  return u.head(n);
}

std::optional<Vector> carried_from_the_file(const Problem& problem, Notes& notes) {
  const std::vector<double> own = problem.model.parameter_values();
  SteadyState state(problem.tape, problem.layout, own);
  Notes remarks;
  const std::optional<Vector> u =
      solve_near(problem, state, with_varied(problem.start_values(own), problem.tape, own), remarks);
  if (!u) return std::nullopt;
  const std::optional<Vector> carried = carry(problem, u->head(problem.states()), own);
  if (!carried || !Box{problem.box_low, problem.box_high}.contains(*carried)) {
    notes.warn(
        "the file's equilibrium cannot be followed to these parameters, so one near the start values is "
        "solved for");
    return std::nullopt;
  }
  notes.merge(remarks);
  return with_varied(*carried, problem.tape, problem.parameters);
}

/// The family may exist in only part of the range.
std::optional<Vector> elsewhere_in_range(const Problem& problem, SteadyState& state, Vector guess,
                                         Notes& notes) {
  for (const double fraction : {0.5, 0.0, 1.0, 0.25, 0.75}) {
    for (Index k = 0; k < problem.varied_count(); ++k) {
      guess[problem.states() + k] = problem.varied[k].low + fraction * problem.width(k);
    }
    if (!state.move_to(guess.data()) || state.evaluator().shortest_delay() < 0) continue;
    if (std::optional<Vector> u = solve_near(problem, state, guess, notes)) {
      notes.warn(fmt::format("there is no equilibrium at the start's parameters; starting from {}",
                             problem.describe(&guess[problem.states()])));
      return u;
    }
  }
  return std::nullopt;
}

}  // namespace

Vector start_guess(const Problem& problem) {
  return with_varied(problem.start_values(problem.parameters), problem.tape, problem.parameters);
}

Start find_start(const Problem& problem, Notes& notes) {
  const Index n = problem.states();
  const Vector guess = start_guess(problem);
  SteadyState state(problem.tape, problem.layout, problem.parameters);
  refuse_conserved_total(problem, state, guess);

  std::optional<Vector> u;
  if (problem.options.init.empty() && problem.parameters != problem.model.parameter_values()) {
    u = carried_from_the_file(problem, notes);
  }
  if (!u) u = solve_near(problem, state, guess, notes);
  if (!u && problem.varied_count() > 0) u = elsewhere_in_range(problem, state, guess, notes);
  if (!u || !state.move_to(u->data())) {
    if (!problem.proceed("")) throw NumericalFailure(std::string(interrupted_note));
    const std::string where = problem.options.box.empty() ? "" : " in the box";
    const std::string cause = state.move_to(guess.data())
                                  ? "try other start values with --init"
                                  : "at the start values, " + state.evaluator().describe_failure();
    throw NumericalFailure(
        fmt::format("no equilibrium was found{} from {}; {}", where, problem.describe_state(guess), cause));
  }
  if (const std::optional<Place> kink = state.evaluator().kink()) {
    notes.warn(problem.model.messages.at(
        *kink, "the equilibrium lies on this kink, where the derivative is not defined"));
  }
  Vector widths(problem.varied_count());
  for (Index k = 0; k < widths.size(); ++k) widths[k] = problem.width(k);
  FamilyScale scale(state, *u, guess.head(n), widths);
  for (const auto [index, period] : problem.phases) scale.periods.push_back({index, period});
  return {*u, scale};
}

}  // namespace hopfline::detail
