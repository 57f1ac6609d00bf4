#include "hopfline/simulation/long_run.hpp"

#include <algorithm>
#include <utility>

#include "hopfline/equilibria/scale.hpp"
#include "hopfline/error.hpp"
#include "hopfline/simulation/rest.hpp"
#include "hopfline/simulation/stretch.hpp"

namespace hopfline::detail {
namespace {

constexpr std::size_t maxima_of_a_transient = 200;
constexpr double first_units = 40;    // Of the model's time scale, in the first stretch.
constexpr double longest_run = 1e14;  // In the model's time scale, of which a step is then a few roundings.
// A state that has grown steadily by this factor leaves too few digits for its changes.
constexpr double longest_drift = 1e5;
// Below the finest, the local errors that it asks for would be rounding.
constexpr double finest_tolerance = 1e-12;
constexpr double coarsest_tolerance = accuracy::visible;

double time_unit(const Problem& problem, const std::vector<double>& parameters, const Vector& start) {
  SteadyState state(problem.tape, problem.layout, parameters);
  const double rate = typical_rate(state, with_varied(start, problem.tape, parameters));
  return std::max({state.evaluator().longest_delay(), 1 / rate,
                   problem.forcing ? problem.forcing->period(parameters) : 0});
}

/// The states that a steady stretch tends to.
Vector resting_states(const SweepPoint& point) {
  Vector states(point.maxima.size());
  for (Index i = 0; i < states.size(); ++i) states[i] = point.maxima[i][0];
  return states;
}

/// Gives a periodic motion its multiple, and each state as many stroboscopic values.
void lock(double forcing_period, SweepPoint& point) {
  point.multiple = static_cast<int>(std::lround(point.period.value_or(0) / forcing_period));
  for (std::vector<double>& values : point.stroboscopic) {
    for (std::size_t k = 0; std::ssize(values) < point.multiple; ++k) values.push_back(values[k]);
  }
}

/// One run from one start, stretch by stretch.
class Run {
 public:
  Run(const Problem& problem, const std::vector<double>& parameters, const Vector& start,
      const RunSettings& settings, const Persistence& persistence)
      : integrator_(std::make_unique<Integrator>(problem, parameters, start, settings)),
        until_(problem.options.until),
        unit_(time_unit(problem, parameters, start)),
        persistence_(persistence) {}

  LongRun finish() && {
    if (until_) {
      run_stretch(*integrator_, *until_ / 4, false, {});
      integrator_->set_perturbed(true);
    }
    now_ =
        run_stretch(*integrator_, until_ ? *until_ / 2 : first_units * unit_, false, persistence_.gives_up);
    early_peaks_ = now_.peaks;
    std::optional<SweepPoint> point = now_.is_given_up ? outcome() : std::nullopt;
    while (!point) {
      refuse_runaway_lag();
      refuse_linear_growth();
      run_on();
      point = outcome();
    }
    return {std::move(*point), std::move(integrator_), now_.maxima_seen()};
  }

 private:
  /// A state such as the distance travelled grows with the time, until rounding would hide the rest.
  [[nodiscard]] bool drifts() const {
    if (peaks_before_.size() == 0) return false;
    const double stretching = integrator_->time() / (integrator_->time() - now_.duration);
    const auto peaks = now_.peaks.array();
    return (peaks > longest_drift * early_peaks_.array() &&
            (peaks / (stretching * peaks_before_.array()) - 1).abs() < accuracy::visible / 2)
        .any();
  }

  /// A lag that keeps pace with the time never lets go of the start, so there is no long run.
  void refuse_runaway_lag() const {
    constexpr double many_units = 300;
    const double time = integrator_->time();
    const Evaluator& equations = integrator_->dynamics().evaluator();
    for (const MovingLag& moving : equations.tape().moving_lags) {
      if (time < many_units * unit_ || equations.delay(moving.lag) < time / 2) continue;
      throw NumericalFailure(equations.tape().model->messages.at(equations.tape().lags[moving.lag].place,
                                                                 "this lag grows without bound"));
    }
  }

  /// An orderly run is looked at often, and without the perturbation, which would double its cost.
  void run_on() {
    const bool is_last = until_ || drifts() || integrator_->steps() > persistence_.most_steps ||
                         integrator_->time() > longest_run * unit_;
    constexpr double maxima_for_a_trend = 10;
    const auto maxima = static_cast<double>(now_.maxima_seen());
    const bool is_irregular = !now_.is_orderly() && maxima >= maxima_for_a_trend && peaks_before_.size() > 0;
    integrator_->set_perturbed(is_last || needs_growth_ || is_irregular);
    const double time = integrator_->time();
    const auto time_for = [&](double wanted) { return 1.3 * wanted * now_.duration / maxima; };
    double duration = time;
    if (!until_ && is_irregular && !is_last) {
      duration = std::clamp(time_for(maxima_of_chaos), time, 4 * time);
    } else if (!until_ && (is_last || !needs_growth_)) {
      duration = std::clamp(time_for(maxima_for_a_trend), time / 5, time);
    }
    peaks_before_ = now_.peaks;
    now_ = run_stretch(*integrator_, time + duration, is_last, persistence_.gives_up);
  }

  [[nodiscard]] std::optional<Complex> exponent_at_rest(const Vector& states) const {
    const Dynamics& dynamics = integrator_->dynamics();
    if (!dynamics.problem.forcing) return root_at_rest(dynamics, states, false);
    return growth_at_rest(dynamics, states, first_units * unit_);
  }

  /// No term would ever check it, so there is no need to wait for an overflow.
  void refuse_linear_growth() const {
    if (integrator_->dynamics().problem.is_forced_and_linear() &&
        (now_.peaks.array() * accuracy::same_point > early_peaks_.array()).all())
      throw NumericalFailure("the solution of this linear model grows without bound");
  }

  /// Whether a motion fails to repeat though its perturbation does not grow. Under forcing that decays.
  [[nodiscard]] bool may_be_noisy() const {
    if (!now_.growth || now_.growth->total >= Growth::none) return false;
    return now_.growth->total > -Growth::none ? now_.maxima_seen() > maxima_of_a_transient
                                              : integrator_->dynamics().problem.forcing != nullptr;
  }

  /// Nothing if the run should go on.
  std::optional<SweepPoint> outcome() {
    const Behaviour behaviour = now_.behaviour(unit_, persistence_.patience);
    const Growth growth = now_.growth.value_or(Growth{});
    const Forcing* const forcing = integrator_->dynamics().problem.forcing.get();
    SweepPoint point{
        0, integrator_->time(), {}, {}, growth.exponent, behaviour != Behaviour::not_settled, behaviour};
    for (const Motion& motion : now_.motions) {
      if (motion.is_running)
        point.running.push_back(integrator_->dynamics().problem.model.states[point.maxima.size()]);
      point.maxima.push_back(motion.maxima);
      point.minima.push_back(motion.minima);
      if (forcing != nullptr) point.stroboscopic.push_back(motion.stroboscopic);
    }
    bool is_known = point.settled;
    if (behaviour == Behaviour::steady) {
      const std::optional<Complex> root = exponent_at_rest(resting_states(point));
      if (root) point.lyapunov = root->real();
      // The equilibrium is not reached exactly, so a root that would be zero there is up to about 1 / T.
      point.is_unstable =
          point.lyapunov * now_.duration > (root && forcing == nullptr ? accuracy::resolution : Growth::none);
      needs_growth_ = !root && !now_.growth;
      is_known = !needs_growth_;
    } else if (behaviour == Behaviour::periodic) {
      point.period = now_.period();
      for (const Motion& motion : now_.motions) {
        if (motion.is_running)
          point.turns.push_back(static_cast<int>(std::lround(motion.turn_rate * point.period.value_or(0))));
      }
      point.is_unstable = growth.total > Growth::none;
      // An autonomous flow neither grows nor decays. Any other value is the error of a finite time.
      if (!point.is_unstable && forcing == nullptr) point.lyapunov = 0;
      if (forcing != nullptr) lock(forcing->period(integrator_->dynamics().parameters), point);
      needs_growth_ = now_.growth ? growth.total > Growth::none / 2 && growth.total < Growth::lasting
                                  : forcing != nullptr || now_.may_be_confined();
      is_known = !needs_growth_;
    } else if (may_be_noisy() && !std::exchange(is_tightened_, true)) {
      // The integrator's errors can keep a cycle from repeating.
      integrator_->set_tolerance(std::max(integrator_->dynamics().tolerance() / 100, 100 * epsilon));
      is_known = false;
    }
    return is_known || now_.is_last ? std::optional(point) : std::nullopt;
  }

  std::unique_ptr<Integrator> integrator_;
  std::optional<double> until_;
  double unit_;
  const Persistence& persistence_;

  Stretch now_;
  Vector peaks_before_;
  Vector early_peaks_;
  bool needs_growth_ = false;
  bool is_tightened_ = false;
};

}  // namespace

double checked_tolerance(const Options& options, double usual) {
  const double tolerance = options.tolerance.value_or(usual);
  if (!(tolerance >= finest_tolerance && tolerance <= coarsest_tolerance))
    throw InputError("--tolerance must be from 1e-12 to 1e-2");
  if (options.until && !(*options.until > 0 && *options.until < infinity))
    throw InputError("--until must be positive and finite");
  return tolerance;
}

LongRun long_run(const Problem& problem, const std::vector<double>& parameters,
                 const Persistence& persistence, const std::optional<Vector>& history) {
  RunSettings settings{.tolerance = checked_tolerance(problem.options, accuracy::resolution) / 100};
  settings.has_constant_history = history.has_value();
  Vector start = history ? *history : problem.start_values(parameters);
  const auto disturbed = [&](const Vector& states) {
    SteadyState state(problem.tape, problem.layout, parameters);
    // A species that is absent stays so, unless all are.
    return nudged(
        states, accuracy::visible * (states.isZero(0)
                                         ? typical_sizes(state, with_varied(states, problem.tape, parameters))
                                         : states));
  };
  if (is_at_rest(problem, parameters, start)) start = disturbed(start);
  LongRun run = Run(problem, parameters, start, settings, persistence).finish();
  // From a symmetric start, an unstable solution would pass for the long-run state.
  if (run.point.is_unstable) {
    const bool is_steady = run.point.behaviour == Behaviour::steady;
    settings.has_constant_history = history || is_steady;
    run = Run(problem, parameters, disturbed(is_steady ? resting_states(run.point) : start), settings,
              persistence)
              .finish();
  }
  return run;
}

}  // namespace hopfline::detail
