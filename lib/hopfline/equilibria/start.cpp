#include "hopfline/equilibria/start.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/continuation/engine.hpp"
#include "hopfline/equilibria/conservation.hpp"
#include "hopfline/equilibria/search.hpp"
#include "hopfline/equilibria/steady_quadratures.hpp"
#include "hopfline/equilibria/steady_system.hpp"
#include "hopfline/equilibria/symmetry.hpp"

namespace hopfline::detail {
namespace {

constexpr Index most_states_searched = 30;
constexpr int search_starts = 48;

/// In ratios, so that units do not matter. `largest` holds each state's greatest size among the candidates.
double remoteness(const Vector& guess, const Vector& u, const Vector& largest) {
  // A state that has to vanish or change its sign costs as much as a factor of 50 for each `largest` of the
  // way, and a further factor e² if its start value was of some size.
  constexpr double cost_of_the_way = 50;
  constexpr double some_size = 0.2;
  double sum = 0;
  for (Index i = 0; i < largest.size(); ++i) {
    if (largest[i] == 0) continue;
    if (guess[i] * u[i] > 0) {
      sum += std::abs(std::log(u[i] / guess[i]));
    } else {
      const double gap = std::abs(u[i] - guess[i]) / largest[i];
      sum += std::log1p(cost_of_the_way * gap) + (guess[i] != 0 && gap > some_size ? 2 : 0);
    }
  }
  return sum;
}

/// Whether each state of the equilibrium u is within half of its start value. Where that is zero, or the
/// state is, the two must differ by little beside the size at which the state matters.
bool is_close(SteadyState& state, const Vector& guess, const Vector& u) {
  const Index n = state.states();
  const Eigen::ArrayXd gaps = (u - guess).head(n).array().abs();
  const Eigen::ArrayXd halves = guess.head(n).array().abs() / 2;
  if ((gaps <= halves).all()) return true;
  const Vector nonlinear = nonlinear_sizes(state, u);
  const Eigen::ArrayXd sizes =
      nonlinear.cwiseMin(state.influence_on_others(Vector::Zero(state.varied_count())));
  const auto vanishes = u.head(n).array().abs() < accuracy::visible * halves;
  const Eigen::ArrayXd slack =
      (halves == 0).select(nonlinear.array() / 2, vanishes.select(2 * accuracy::visible * sizes, halves));
  return (gaps <= slack).all();
}

/// A lag that depends on the states may be negative at a rest point, which is then no solution.
bool has_negative_moving_lag(SteadyState& state, const Vector& u) {
  const Tape& tape = state.evaluator().tape();
  return !tape.moving_lags.empty() && state.move_to(u.data()) &&
         std::any_of(tape.moving_lags.begin(), tape.moving_lags.end(),
                     [&](const MovingLag& moving) { return state.evaluator().delay(moving.lag) < 0; });
}

/// The start values may be wrong by orders of magnitude, so ever wider boxes are searched.
std::vector<Vector> search_widely(const Problem& problem, SteadyState& state, const Vector& guess) {
  const Box allowed = box_of_one_turn(problem, guess);
  std::vector<Vector> found;
  Box box = search_box(problem, state, guess);
  for (int round = 0; round < 3; ++round) {
    for (Vector& u : search(problem, state, guess, box, search_starts).equilibria) {
      if (!has_negative_moving_lag(state, u)) found.push_back(std::move(u));
    }
    if (problem.has_stopped()) throw Interrupted();
    const Box wider = box.widened(allowed);
    if (wider.low == box.low && wider.high == box.high) break;
    box = wider;
    if (found.empty() && round == 1) box.low = (-box.high.cwiseAbs()).cwiseMax(allowed.low).cwiseMin(box.low);
  }
  return found;
}

/// In a model of populations, keeps the candidates in which every species of the start is present, if there
/// are any. Returns whether that rules some out.
bool keep_every_species(const Problem& problem, SteadyState& state, const Vector& guess,
                        std::vector<Vector>& candidates) {
  const auto lacks_a_species = [&](const Vector& u) {
    const Eigen::ArrayXd start = guess.head(problem.own_states());
    return (start > 0 && u.head(start.size()).array() <= accuracy::located * start).any();
  };
  if (!is_population(problem, state, guess) ||
      std::all_of(candidates.begin(), candidates.end(), lacks_a_species))
    return false;
  return std::erase_if(candidates, lacks_a_species) > 0;
}

/// A multiple root is found only roughly. Beside one at zero, that would be a start on a side branch.
void clear_traces(SteadyState& state, const Vector& guess, Vector& u) {
  const Index n = state.states();
  const Vector sizes = typical_sizes(state, guess);
  Vector cleared = u;
  cleared.head(n) = (u.head(n).array().abs() < accuracy::resolution * sizes.array()).select(0, u.head(n));
  EquilibriumSolver solver(state);
  if (cleared == u || !solver.is_singular(u, sizes)) return;
  if (solver.solve(cleared, sizes) == EquilibriumSolver::Outcome::found &&
      ((cleared - u).head(n).array().abs() <
       accuracy::resolution * sizes.array().max(u.head(n).array().abs()))
          .all())
    u = cleared;
}

/// A small inoculum is close to an equilibrium without that species, but may be meant to take hold.
void mention_invasion(const Problem& problem, SteadyState& state, const Vector& guess, const Vector& u,
                      Notes& notes) {
  const Eigen::ArrayXd states = states_of(problem.tape, u);
  if ((states == 0).all() || !(states == 0 && states_of(problem.tape, guess).array() > 0).any()) return;
  Vector grown = guess;
  grown.head(states.size()) = (states == 0).select(nonlinear_sizes(state, u), states_of(problem.tape, guess));
  std::vector<Vector> candidates = search_widely(problem, state, grown);
  candidates.push_back(u);
  if (!keep_every_species(problem, state, guess, candidates)) return;
  notes.warn(
      fmt::format("the start values are close to {}, which is taken; --init can choose one with every "
                  "species, such as {}",
                  problem.describe_state(u), problem.describe_state(candidates[0])));
}

std::optional<Vector> solve_near(const Problem& problem, SteadyState& state, const Vector& guess,
                                 Notes& notes) {
  const Index n = problem.states();
  Vector u = guess;
  const bool found =
      EquilibriumSolver(state).solve(u, typical_sizes(state, guess)) == EquilibriumSolver::Outcome::found &&
      Box{problem.box_low, problem.box_high}.contains(u) && !has_negative_moving_lag(state, u);
  if (found && n > most_states_searched) return u;
  if (found && is_close(state, guess, u)) {
    mention_invasion(problem, state, guess, u, notes);
    return u;
  }

  std::vector<Vector> candidates = search_widely(problem, state, guess);
  if (found) candidates.insert(candidates.begin(), u);
  if (candidates.empty()) return std::nullopt;
  for (Vector& candidate : candidates) clear_traces(state, guess, candidate);
  const bool had_several = std::any_of(candidates.begin(), candidates.end(), [&](const Vector& other) {
    return ((other - candidates[0]).array().abs() > accuracy::resolution * other.array().abs()).any();
  });
  const bool is_for_species = keep_every_species(problem, state, guess, candidates);
  Vector largest = Vector::Zero(n);
  for (const Vector& candidate : candidates) largest = largest.cwiseMax(candidate.head(n).cwiseAbs());
  u = *std::min_element(candidates.begin(), candidates.end(), [&](const Vector& a, const Vector& b) {
    return remoteness(guess, a, largest) < remoteness(guess, b, largest);
  });
  if (is_close(state, guess, u)) return u;
  if (const std::optional<Symmetry> symmetry = find_symmetry(problem, state, guess);
      symmetry && symmetry->has_fixed_point)
    notes.warn(problem.model.messages.at({}, symmetry->message));
  if (had_several) {
    notes.warn(
        fmt::format("no equilibrium is close to the start values; of several, the nearest{} is taken: {}. "
                    "`equilibria` lists them, and --init chooses one",
                    is_for_species ? " with every species of the start" : "", problem.describe_state(u)));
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
      std::abs(arrival.last[n] - target[n]) > accuracy::same_point * (way.high - way.low)) {
    return std::nullopt;
  }
  if (arrival.last[n] == target[n]) return arrival.last.head(n);
  // The steps could only close in on the target, where the model is singular or the equilibrium has run off.
  Vector u = with_varied(arrival.last.head(n), tape, problem.parameters);
  const Vector sizes = scale.states.cwiseMax(u.head(n).cwiseAbs());
  if (EquilibriumSolver(state).solve(u, sizes) != EquilibriumSolver::Outcome::found ||
      ((u - arrival.last).head(n).array().abs() > accuracy::visible * sizes.array()).any())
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
  const auto has_negative_lag = [&](const Vector& states) {
    if (problem.tape.moving_lags.empty()) return false;
    SteadyState there(problem.tape, problem.layout, problem.parameters);
    return has_negative_moving_lag(there, with_varied(states, problem.tape, problem.parameters));
  };
  if (!carried || !Box{problem.box_low, problem.box_high}.contains(*carried) || has_negative_lag(*carried)) {
    notes.warn(
        "the file's equilibrium cannot be followed to these parameters, so one near the start values is "
        "solved for");
    return std::nullopt;
  }
  notes.merge(remarks);
  return with_varied(*carried, problem.tape, problem.parameters);
}

/// Whether the equilibria near u are not isolated, at its own parameters and at those nearby.
bool is_in_continuum(const Problem& problem, SteadyState& state, Vector u) {
  const Vector sizes = typical_sizes(state, u);
  EquilibriumSolver solver(state);
  if (problem.varied_count() == 0 || !solver.is_singular(u, sizes)) return false;
  const double rate = typical_rate(state, u);
  for (Index k = 0; k < problem.varied_count(); ++k) {
    double& value = u[problem.states() + k];
    value += std::copysign((1 + scattered(k)) * accuracy::resolution * problem.width(k),
                           problem.varied[k].low + problem.width(k) / 2 - value);
  }
  return solver.lies_on_continuum(u, sizes, rate);
}

/// The family may exist in only part of the range.
std::optional<Vector> elsewhere_in_range(const Problem& problem, SteadyState& state, Vector guess,
                                         Notes& notes) {
  for (const double fraction : {0.5, 0.0, 1.0, 0.25, 0.75}) {
    for (Index k = 0; k < problem.varied_count(); ++k)
      guess[problem.states() + k] = problem.varied[k].low + fraction * problem.width(k);
    if (!state.move_to(guess.data()) ||
        !problem.has_valid_delays(as_list(parameters_of(problem.tape, guess))))
      continue;
    Notes remarks;
    std::optional<Vector> u = solve_near(problem, state, guess, remarks);
    if (!u || is_in_continuum(problem, state, *u)) continue;
    notes.warn(fmt::format("there is no isolated equilibrium at the start's parameters; starting from {}",
                           problem.describe(parameters_of(problem.tape, guess))));
    notes.merge(remarks);
    return u;
  }
  return std::nullopt;
}

/// `continuum` is a point of the one that was found in place of an isolated equilibrium, if any was.
[[noreturn]] void explain_no_start(const Problem& problem, SteadyState& state, const Vector& guess,
                                   const std::optional<Vector>& continuum) {
  if (const std::optional<Symmetry> symmetry = find_symmetry(problem, state, guess))
    throw NumericalFailure(problem.model.messages.at({}, symmetry->message));
  if (continuum) {
    throw NumericalFailure(
        fmt::format("the equilibria near {} form a continuum, and none that is isolated was found; "
                    "try other start values with --init",
                    problem.describe_state(*continuum)));
  }
  if (Vector u = guess;
      EquilibriumSolver(state).solve(u, typical_sizes(state, guess)) == EquilibriumSolver::Outcome::found &&
      has_negative_moving_lag(state, u)) {
    throw NumericalFailure(problem.model.messages.at(
        state.evaluator().negative_lag()->place,
        fmt::format("this lag is negative at the rest point {}, and no other was found",
                    problem.describe_state(u))));
  }
  const std::string where = problem.options.box.empty() ? "" : " in the box";
  const std::string cause = state.move_to(guess.data())
                                ? "try other start values with --init"
                                : "at the start values, " + state.evaluator().describe_failure();
  throw NumericalFailure(
      fmt::format("no equilibrium was found{} from {}; {}", where, problem.describe_state(guess), cause));
}

}  // namespace

Vector start_guess(const Problem& problem) {
  return with_varied(problem.start_values(problem.parameters), problem.tape, problem.parameters);
}

bool is_population(const Problem& problem, SteadyState& state, const Vector& guess) {
  const ConstVectorView start = guess.head(problem.own_states());
  if (start.minCoeff() < 0 || start.isZero(0) || !problem.phases().empty()) return false;
  const std::array<Vector, 2> sizes = telling_sizes(state, guess);
  const std::vector<double> times = problem.telling_times(problem.parameters);
  return std::all_of(times.begin(), times.end(), [&](double time) {
    state.set_time(time);
    return keeps_states_positive(state, sizes);
  });
}

void note_negative_populations(const Problem& problem, const Start& start, std::span<const Branch> branches,
                               Notes& notes) {
  const Index own = problem.own_states();
  std::optional<Index> negative;
  bool are_all = true;
  const auto look_at = [&](ConstVectorView state) {
    Index lowest = 0;
    const bool is_negative = state.head(own).cwiseQuotient(start.scale.states.head(own)).minCoeff(&lowest) <
                             -accuracy::half_digits;
    if (is_negative && !negative) negative = lowest;
    are_all = are_all && is_negative;
  };
  for (const Branch& branch : branches) {
    for (const Point& point : branch.points) {
      if (!point.state.empty()) look_at(as_vector(point.state));
    }
  }
  look_at(start.u);
  if (!negative || !has_meaningless_negative_part(problem)) return;
  const std::string_view which = problem.varied.empty() ? "this equilibrium has"
                                 : are_all              ? "all of these equilibria have"
                                                        : "some of these equilibria have";
  notes.warn(fmt::format("{} a negative population, such as {}; --box 0:inf keeps to those that have none",
                         which, problem.model.states[*negative]));
}

bool has_meaningless_negative_part(const Problem& problem) {
  SteadyState state(problem.tape, problem.layout, problem.parameters);
  const Vector guess = start_guess(problem);
  if (!problem.options.box.empty() || !is_population(problem, state, guess)) return false;
  const Vector u = nudged(guess, typical_sizes(state, guess));
  for (const double time : problem.telling_times(problem.parameters)) {
    state.set_time(time);
    state.move_to(u.data());
    const Evaluator positive = state.evaluator();
    state.move_to(
        (Vector(u.size()) << -u.head(problem.states()), u.tail(problem.varied_count())).finished().data());
    for (Index row = 0; row < problem.states(); ++row) {
      if (state.evaluator().output(row) != -positive.output(row)) return true;
    }
  }
  return false;
}

Start find_start(const Problem& problem, Notes& notes) {
  const Index n = problem.states();
  const Vector guess = start_guess(problem);
  SteadyState state(problem.tape, problem.layout, problem.parameters);
  confirm_quadratures(problem, state, guess);
  refuse_conserved_total(problem, state, guess);

  std::optional<Vector> u;
  if (problem.options.init.empty() && problem.parameters != problem.model.parameter_values()) {
    u = carried_from_the_file(problem, notes);
  }
  if (!u) u = solve_near(problem, state, guess, notes);
  if (u) clear_traces(state, guess, *u);
  std::optional<Vector> continuum;
  if (u && is_in_continuum(problem, state, *u)) std::swap(u, continuum);
  if (!u && problem.varied_count() > 0) u = elsewhere_in_range(problem, state, guess, notes);
  if (!u || !state.move_to(u->data())) explain_no_start(problem, state, guess, continuum);
  if (const std::optional<Place> kink = state.evaluator().kink()) {
    notes.warn(problem.model.messages.at(
        *kink, "the equilibrium lies on this kink, where the derivative is not defined"));
  }

  FamilyScale scale(state, *u, guess.head(n), problem.widths());
  scale.periods = problem.phases();
  return {*u, scale};
}

}  // namespace hopfline::detail
