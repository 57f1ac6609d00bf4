#include "hopfline/simulation/rest.hpp"

#include <algorithm>

#include "hopfline/simulation/frozen_roots.hpp"
#include "hopfline/simulation/stretch.hpp"

namespace hopfline::detail {

namespace {

bool is_at_rest_at(const Problem& problem, const std::vector<double>& parameters, const Vector& start,
                   double time) {
  Evaluator evaluator(problem.tape, parameters);
  evaluator.set_constant_history(start.data());
  evaluator.set_time(time);
  if (!evaluator.run_with_derivatives()) return false;
  Vector terms = Vector::Zero(start.size());
  for (std::size_t k = 0; k < problem.tape.entries.size(); ++k) {
    terms[problem.tape.entries[k].row] +=
        std::abs(evaluator.jacobian(k) * start[problem.tape.entries[k].column]);
  }
  for (Index row = 0; row < start.size(); ++row) {
    if (std::abs(evaluator.output(row)) > accuracy::half_digits / 10 * terms[row]) return false;
  }
  return true;
}

}  // namespace

bool is_at_rest(const Problem& problem, const std::vector<double>& parameters, const Vector& start) {
  if ((problem.tape.explicit_time && !problem.forcing) || problem.model.histories != problem.model.starts)
    return false;
  const std::vector<double> times = problem.telling_times(parameters);
  return std::all_of(times.begin(), times.end(),
                     [&](double time) { return is_at_rest_at(problem, parameters, start, time); });
}

std::optional<Complex> root_at_rest(const Dynamics& dynamics, Vector states, bool only_unstable) {
  // A population that has died out stays positive, since a ratio of two would be 0/0. Its square is a number.
  constexpr double trace = 1e-100;
  for (Index i = 0; i < states.size(); ++i) {
    const double least = trace * dynamics.coordinates()->units[i];
    if (std::abs(states[i]) < std::abs(least)) states[i] = least;
  }
  const SharedCoordinates& plain = dynamics.plain_coordinates();
  Evaluator equations(plain->tape, dynamics.parameters);
  equations.set_constant_history(states.data());
  equations.set_time(dynamics.time());
  FrozenRoots roots(plain);
  if (!equations.run_with_derivatives() || !roots.freeze(equations)) return std::nullopt;
  return only_unstable ? roots.most_unstable() : roots.rightmost();
}

std::optional<double> growth_at_rest(const Dynamics& dynamics, Vector states, double duration) {
  // In the logarithm of a population that is dying out, a perturbation would not decay.
  states =
      (states.array().abs() < accuracy::resolution * dynamics.magnitudes().peaks().array()).select(0, states);
  RunSettings settings = dynamics.settings;
  settings.has_constant_history = true;
  try {
    Integrator run(dynamics.problem, dynamics.parameters, states, settings);
    run.set_perturbed(true);
    run_stretch(run, duration, false, {});
    return run_stretch(run, 2 * duration, true, {}).growth.value_or(Growth{}).exponent;
  } catch (const Interrupted&) {
    throw;
  } catch (const NumericalFailure&) {
    return std::nullopt;
  }
}

}  // namespace hopfline::detail
