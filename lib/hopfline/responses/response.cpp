#include "hopfline/responses/response.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/equilibria/search.hpp"
#include "hopfline/equilibria/start.hpp"
#include "hopfline/orbits/troughs.hpp"
#include "hopfline/responses/homotopy.hpp"

namespace hopfline::detail {
namespace {

Matrix profile_of(const Snapshot& orbit) {
  return in_states(
      *orbit.coordinates,
      orbit.node.u.head(orbit.profile_size()).reshaped(orbit.coordinates->units.size(), orbit.mesh.nodes()));
}

bool is_in_box(const Problem& problem, const Snapshot& orbit) {
  const Box box{problem.box_low, problem.box_high};
  const Matrix profile = profile_of(orbit);
  return box.contains(profile.rowwise().minCoeff()) && box.contains(profile.rowwise().maxCoeff());
}

/// Whether the forcing leaves these states where they are.
bool is_unmoved(const Problem& problem, const std::vector<double>& parameters, const Vector& states) {
  const Snapshot orbit = constant_response(problem, parameters, states);
  Collocation equations(problem, orbit.coordinates, orbit.mesh);
  return equations.evaluate(orbit.node.u, false) && equations.residual.isZero(0);
}

/// A response is measured against itself. Where it is zero, or next to that, the nonlinear size serves.
Vector sizes_of(const Snapshot& orbit, const Vector& nonlinear) {
  const Eigen::ArrayXd peaks = profile_of(orbit).cwiseAbs().rowwise().maxCoeff();
  return (peaks < accuracy::located * nonlinear.array())
      .select(nonlinear, peaks.max(accuracy::resolution * nonlinear.array()));
}

/// Seeks a response at one place.
class ResponseFinder {
 public:
  ResponseFinder(const Problem& problem, const std::vector<double>& parameters)
      : problem_(problem),
        parameters_(parameters),
        averaged_(problem, parameters),
        state_(averaged_.problem.tape, averaged_.problem.layout, parameters),
        guess_(start_guess(averaged_.problem)) {
    state_.settle_hidden(guess_);
  }

  std::optional<Response> find(Notes& notes) {
    const Index n = problem_.states();
    if (problem_.forcing->is_linear) guess_.head(n).setZero();
    if (problem_.forcing->is_linear || is_unmoved(problem_, parameters_, guess_.head(n)))
      return completed(constant_response(problem_, parameters_, guess_.head(n)), scale_at(guess_));
    Notes remarks;
    if (const std::optional<Vector> u = equilibrium(remarks)) {
      const FamilyScale scale = scale_at(*u);
      if (std::optional<Response> found =
              completed(switch_on_forcing(problem_, averaged_, u->head(n), scale.largest), scale)) {
        // The average is taken for these parameters alone, so that says nothing about the model.
        remarks.retract("cannot be followed to these parameters");
        for (const std::string& remark : remarks.warnings)
          notes.warn("with the forcing averaged out, " + remark);
        return found;
      }
    }
    const FamilyScale scale = scale_at(guess_);
    const double pull = std::max(scale.rate, 1 / problem_.forcing->period(parameters_));
    return completed(switch_on_forcing(problem_, averaged_, guess_.head(n), scale.largest, pull), scale);
  }

 private:
  FamilyScale scale_at(const Vector& u) {
    return {state_, u, guess_.head(problem_.states()), problem_.widths()};
  }

  std::optional<Vector> equilibrium(Notes& remarks) const {
    try {
      const Vector u = find_start(averaged_.problem, remarks).u;
      if (u.tail(problem_.varied_count()) == guess_.tail(problem_.varied_count())) return u;
    } catch (const Interrupted&) {
      throw;
    } catch (const NumericalFailure&) {
      // A forced model need have no equilibrium on average.
    }
    return std::nullopt;
  }

  [[nodiscard]] std::optional<Response> completed(std::optional<Snapshot> orbit, FamilyScale scale) const {
    if (!orbit || !(problem_.forcing->is_linear || is_in_box(problem_, *orbit))) return std::nullopt;
    scale.states = sizes_of(*orbit, scale.largest);
    scale.largest = scale.largest.cwiseMax(scale.states);
    const Index populations = has_meaningless_negative_part(problem_) ? problem_.own_states() : 0;
    return Response{{Birth::Origin::cycle, std::move(*orbit), {scale.states, scale.largest, populations}},
                    scale};
  }

  const Problem& problem_;
  const std::vector<double>& parameters_;
  Averaged averaged_;
  SteadyState state_;
  Vector guess_;
};

}  // namespace

Response find_response(const Problem& problem, Notes& notes) {
  if (std::optional<Response> found = ResponseFinder(problem, problem.parameters).find(notes))
    return std::move(*found);
  // The family may exist in only part of the window.
  for (const double share : {0.47, 0.03, 0.97, 0.24, 0.76}) {
    std::vector<double> values;
    for (const Range& range : problem.varied) values.push_back(std::lerp(range.low, range.high, share));
    const std::vector<double> parameters = problem.parameters_at(values);
    std::optional<Response> found =
        problem.has_valid_delays(values) ? ResponseFinder(problem, parameters).find(notes) : std::nullopt;
    if (!found) continue;
    notes.warn(fmt::format("no periodic response was found at the start's parameters; starting from {}",
                           problem.describe(as_vector(values))));
    return std::move(*found);
  }
  throw NumericalFailure(fmt::format(
      "no response with the period of the forcing was found{} from {}; try other start values with "
      "--init, or `orbits --from-simulation`",
      problem.options.box.empty() ? "" : " in the box", problem.describe_state(start_guess(problem))));
}

std::vector<Birth> search_responses(const Problem& problem, const FamilyScale& scale,
                                    std::span<const double> values) {
  constexpr int starts = 24;
  constexpr std::size_t most_equilibria = 16;
  const std::vector<double> parameters = problem.parameters_at(values);
  const Averaged averaged(problem, parameters);
  const Problem& steady = averaged.problem;
  SteadyState state(steady.tape, steady.layout, parameters);
  const Index n = problem.states();
  Vector guess = start_guess(steady);
  guess.head(n) = (guess.head(n).array() == 0).select(scale.largest, guess.head(n));
  state.move_to(guess.data());
  std::vector<Vector> equilibria =
      search(steady, state, guess, search_box(steady, state, guess, false), starts).regular;
  equilibria.resize(std::min(equilibria.size(), most_equilibria));
  std::vector<std::optional<Snapshot>> orbits;
  for (const Vector& u : equilibria)
    orbits.push_back(switch_on_forcing(problem, averaged, u.head(n), scale.largest));
  orbits.push_back(switch_on_forcing(problem, averaged, steady.start_values(parameters), scale.largest,
                                     std::max(scale.rate, 1 / problem.forcing->period(parameters))));
  std::vector<Birth> found;
  for (std::optional<Snapshot>& orbit : orbits) {
    if (orbit && is_in_box(problem, *orbit))
      found.push_back({Birth::Origin::cycle, std::move(*orbit), {scale.states, scale.largest}});
  }
  return found;
}

Snapshot orbit_through(const Problem& problem, const OrbitScale& scale, const Orbit& orbit,
                       std::span<const double> values) {
  const Index n = problem.states();
  const int degree = problem.options.mesh ? problem.options.mesh->degree : usual_degree;
  const Index nodes = std::ssize(orbit.times) - 1;
  const Vector widths = Vector::NullaryExpr(nodes / degree, [&](Index k) {
    return std::max(orbit.times[(k + 1) * degree] - orbit.times[k * degree],
                    accuracy::rounding * orbit.period);
  });
  Vector u(n * nodes + 1 + problem.varied_count());
  u << as_vector(orbit.profile).tail(n * nodes), orbit.period,
      Eigen::Map<const Vector>(values.data(), std::ssize(values));
  if (problem.is_forced_and_linear()) u.head(n * nodes).setZero();
  Snapshot guess{std::make_shared<Coordinates>(problem.model, problem.tape.varied, Vector::Zero(n)),
                 Mesh(1, degree, orbit.multiple).with_widths(widths),
                 {u, Vector::Unit(u.size(), u.size() - 1)}};
  guess.convert(suitable_coordinates(problem, guess, scale.states));
  return guess;
}

}  // namespace hopfline::detail
