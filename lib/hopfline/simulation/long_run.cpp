#include "hopfline/simulation/long_run.hpp"

#include <algorithm>
#include <deque>
#include <utility>

#include "hopfline/equilibria/steady_state.hpp"
#include "hopfline/error.hpp"
#include "hopfline/numerics/scalar.hpp"
#include "hopfline/simulation/integrator.hpp"

namespace hopfline::detail {
namespace {

constexpr std::size_t enough_maxima = 100;

constexpr std::size_t most_steps = 300'000;
constexpr std::size_t most_extrema = 8000;
// Over a finite time, even the exponent of a periodic orbit is of the order of 1/T.
constexpr double clear_growth = 4;
constexpr double steady_swing = 1e-4;
constexpr double same_extremum = 5e-4;  // Of the swing.

/// The length of the cycle in which the last values repeat, if they do.
std::optional<std::size_t> cycle_length(const std::vector<double>& values, double tolerance) {
  for (std::size_t length = 1; length <= longest_cycle && 3 * length <= values.size(); ++length) {
    bool repeats = true;
    // Against the last cycle, and not the next one, so that a slow drift does not pass for repetition.
    for (std::size_t back = length; repeats && back < values.size(); ++back) {
      repeats =
          std::abs(values[values.size() - 1 - back] - values[values.size() - 1 - back % length]) <= tolerance;
    }
    if (repeats) return length;
  }
  return std::nullopt;
}

struct Turn {
  double value;
  bool is_maximum;
};

/// What a solution does in one window of time.
struct Window {
  explicit Window(Index n)
      : turns(n),
        maxima(n),
        minima(n),
        low(Vector::Constant(n, infinity)),
        high(-low),
        slopes(Vector::Zero(n)) {}

  void add(const Segment& segment) {
    for (Index i = 0; i < low.size(); ++i) {
      const double slope = segment.coefficients(i, 1);
      low[i] = std::min(low[i], segment.coefficients(i, 0));
      high[i] = std::max(high[i], segment.coefficients(i, 0));
      if (slope * slopes[i] < 0 && turns[i].size() < most_extrema) {
        const auto slope_at = [&](double t) { return segment.slope(i, t); };
        const std::optional<double> t = find_zero(slope_at, {segment.start, slope_at(segment.start)},
                                                  {segment.end, slope}, 1e-6 * (segment.end - segment.start));
        turns[i].push_back({segment.value(i, t.value_or(segment.end)), slope < 0});
      }
      if (slope != 0) slopes[i] = slope;
    }
  }

  /// Sorts the turns into maxima and minima, but for the ripples where a state lingers.
  void close(const Integrator& integrator) {
    for (Index i = 0; i < low.size(); ++i) {
      for (const auto& [value, is_maximum] : turns[i]) {
        std::vector<double>& opposite = is_maximum ? minima[i] : maxima[i];
        const double ripple =
            std::max(10 * integrator.allowed_error(i, value), same_extremum * (high[i] - low[i]));
        if (!opposite.empty() && std::abs(value - opposite.back()) < ripple) {
          opposite.pop_back();
        } else {
          (is_maximum ? maxima : minima)[i].push_back(value);
        }
      }
    }
  }

  [[nodiscard]] bool is_steady(Index i, const Vector& peaks) const {
    return high[i] - low[i] <=
           steady_swing * std::max({std::abs(low[i]), std::abs(high[i]), 1e-2 * peaks[i]});
  }

  [[nodiscard]] bool is_steady(const Vector& peaks) const {
    for (Index i = 0; i < low.size(); ++i) {
      if (!is_steady(i, peaks)) return false;
    }
    return true;
  }

  /// Extrema closer than this are the same. The integrator's noise is relative to the state, not to its
  /// swing.
  [[nodiscard]] double resolution(Index i) const {
    const double swing = high[i] - low[i];
    return std::clamp(3e-4 * std::max(std::abs(low[i]), std::abs(high[i])), same_extremum * swing,
                      10 * same_extremum * swing);
  }

  [[nodiscard]] bool has_settled(Index i, const Vector& peaks, bool is_long) const {
    const std::vector<double>& values = maxima[i];
    if (is_steady(i, peaks)) return true;
    if (values.size() < enough_maxima / 4) return false;
    // Two apart, so that the alternation after a period doubling does not hide a trend.
    double scatter = 0;
    for (std::size_t k = 2; k < values.size(); ++k)
      scatter = std::max(scatter, std::abs(values[k] - values[k - 2]));
    const double drift = std::abs(values.back() - values[(values.size() - 1) % 2]);
    // Near a Hopf point a decay can be too slow to show in anything but its steady direction.
    if (cycle_length(values, resolution(i)))
      return is_long || drift <= std::max(2 * scatter, 5e-5 * (high[i] - low[i]));
    return values.size() >= enough_maxima && drift <= 2 * scatter;
  }

  [[nodiscard]] std::vector<double> distinct(std::vector<double> values, Index i, bool steady,
                                             double last) const {
    if (steady || values.empty()) return {last};
    const double tolerance = resolution(i);
    const std::optional<std::size_t> cycle = cycle_length(values, tolerance);
    values.erase(values.begin(), values.end() - static_cast<std::ptrdiff_t>(cycle.value_or(
                                                    std::min(values.size(), 2 * enough_maxima))));
    std::sort(values.begin(), values.end());
    // Noise can make a short cycle repeat only after several rounds.
    if (cycle)
      values.erase(std::unique(values.begin(), values.end(),
                               [&](double a, double b) { return b - a <= 3 * tolerance; }),
                   values.end());
    return values;
  }

  std::vector<std::vector<Turn>> turns;
  std::vector<std::vector<double>> maxima;
  std::vector<std::vector<double>> minima;
  Vector low;
  Vector high;
  Vector slopes;
};

/// The growth rate of the perturbation, as the slope of a line fitted to the logarithm of its norm.
class GrowthMeter {
 public:
  explicit GrowthMeter(Integrator& integrator) : integrator_(integrator), units_(integrator.peaks()) {}

  void start_window() {
    sums_ = {};
    origin_ = last_time_ = integrator_.time();
  }

  void sample() {
    constexpr int points = 6;
    const Index n = units_.size();
    double square = 0;
    double relative_square = 0;
    for (int k = 0; k < points; ++k) {
      for (Index i = 0; i < n; ++i) {
        const double value =
            integrator_.past(n + i, integrator_.time() - k * integrator_.longest_delay() / points);
        square += std::pow(value / units_[i], 2) / points;
        relative_square += std::pow(value / integrator_.peaks()[i], 2) / points;
      }
    }
    const double t = integrator_.time() - origin_;
    const double y = highest_within_a_delay(log_scale_ + std::log(square) / 2);
    const double weight = integrator_.time() - std::exchange(last_time_, integrator_.time());
    sums_ = {sums_[0] + weight, sums_[1] + weight * t, sums_[2] + weight * t * t, sums_[3] + weight * y,
             sums_[4] + weight * t * y};
    if (relative_square > 0 && (relative_square < 1e-4 || relative_square > 1e8)) {
      const double factor = (relative_square < 1 ? 100 : 1) / std::sqrt(relative_square);
      integrator_.rescale_perturbation(factor);
      log_scale_ -= std::log(factor);
    }
  }

  [[nodiscard]] double rate() const {
    return (sums_[0] * sums_[4] - sums_[1] * sums_[3]) / (sums_[0] * sums_[2] - sums_[1] * sums_[1]);
  }

 private:
  /// A few points of the history would miss a spike, and with it all of the perturbation.
  double highest_within_a_delay(double latest) {
    while (!recent_.empty() && recent_.back().value <= latest) recent_.pop_back();
    recent_.push_back({integrator_.time(), latest});
    while (recent_.front().x < integrator_.time() - integrator_.longest_delay()) recent_.pop_front();
    return recent_.front().value;
  }

  Integrator& integrator_;
  std::deque<Sample> recent_;  // Falling.
  Vector units_;
  std::array<double, 5> sums_{};  // Of 1, t, t², y and t y.
  double origin_ = 0;
  double last_time_ = 0;
  double log_scale_ = 0;
};

double time_unit(const Problem& problem, const std::vector<double>& parameters, const Vector& start) {
  SteadyState state(problem.tape, problem.layout, parameters);
  Vector u(start.size() + problem.varied_count());
  u.head(start.size()) = start;
  for (Index k = 0; k < problem.varied_count(); ++k) u[start.size() + k] = parameters[problem.tape.varied[k]];
  const double rate = state.move_to(u.data()) ? state.matrix().rate() : 0;
  return std::max(state.evaluator().longest_delay(), rate > 0 ? 1 / rate : 1);
}

std::optional<SweepPoint> run_from(const Problem& problem, const std::vector<double>& parameters,
                                   const Vector& start, double tolerance) {
  const Index n = problem.states();
  Integrator integrator(problem, parameters, start,
                        {.tolerance = tolerance / 100, .with_perturbation = true});
  GrowthMeter meter(integrator);
  Window window(n);
  const auto run_to = [&](double until) {
    window = Window(n);
    meter.start_window();
    // A smooth solution could cross the window in one step, and leave the meter no line to fit.
    const double longest = (until - integrator.time()) / 16;
    while (integrator.time() < until) {
      if (integrator.steps() % 256 == 0 && !problem.proceed("sweeping")) return false;
      const bool is_last = until - integrator.time() < 1.5 * longest;
      window.add(integrator.step(is_last ? until : integrator.time() + longest));
      if (integrator.steps() % 4 == 0 || integrator.time() == until) meter.sample();
    }
    window.close(integrator);
    return true;
  };
  const auto has_settled = [&] {
    for (Index i = 0; i < n; ++i) {
      if (!window.has_settled(i, integrator.peaks(), integrator.steps() > most_steps)) return false;
    }
    return true;
  };
  constexpr int most_doublings = 40;
  const double unit = time_unit(problem, parameters, start);
  if (!run_to(problem.options.until ? *problem.options.until / 2 : 40 * unit)) return std::nullopt;
  const Vector early_peaks = integrator.peaks();
  // On a cycle, the perturbation takes time to turn along the flow.
  int doublings_for_exponent = 0;
  for (int doubling = 0; doubling < most_doublings; ++doubling) {
    const Vector doubled = 2 * integrator.peaks();
    if (!run_to(2 * integrator.time())) return std::nullopt;
    // A phase that turns steadily doubles with the time, until rounding would hide the rest.
    const auto peaks = integrator.peaks().array();
    const bool drifts =
        (peaks > 1e5 * early_peaks.array() && (peaks / doubled.array() - 1).abs() < 0.005).any();
    const double growth = meter.rate() * integrator.time();
    bool has_more_to_show = growth < -clear_growth / 4 && doublings_for_exponent < 3;
    if (window.is_steady(integrator.peaks())) {
      // It may only be resting beside an unstable state, or creeping on a far slower time scale.
      const bool creeps =
          ((window.high - window.low).array() > 1e-12 * integrator.time() / unit * integrator.peaks().array())
              .any();
      has_more_to_show = growth <= clear_growth && (growth > 0.1 || (growth > -1 && creeps));
    }
    const bool is_settled = has_settled();
    doublings_for_exponent += int{is_settled};
    if (problem.options.until || integrator.steps() > most_steps || drifts ||
        (is_settled && !has_more_to_show))
      break;
  }

  SweepPoint point{0, integrator.time(), {}, {}, meter.rate(), has_settled()};
  for (Index i = 0; i < n; ++i) {
    const bool steady = window.is_steady(i, integrator.peaks());
    point.maxima.push_back(
        window.distinct(window.maxima[i], i, steady, integrator.past(i, integrator.time())));
    point.minima.push_back(
        window.distinct(window.minima[i], i, steady, integrator.past(i, integrator.time())));
  }
  return point;
}

}  // namespace

double checked_tolerance(const Options& options, double usual) {
  const double tolerance = options.tolerance.value_or(usual);
  if (!(tolerance >= 1e-12 && tolerance <= 1e-2)) throw InputError("--tolerance must be from 1e-12 to 1e-2");
  if (options.until && !(*options.until > 0 && *options.until < infinity))
    throw InputError("--until must be positive and finite");
  return tolerance;
}

bool is_at_rest(const Problem& problem, const std::vector<double>& parameters, const Vector& start) {
  const ModelData& model = problem.model;
  const auto varies = [&](NodeId history) { return (model.graph[history].dependence & on_time) != 0; };
  if (problem.tape.explicit_time || std::any_of(model.histories.begin(), model.histories.end(), varies))
    return false;
  Evaluator evaluator(problem.tape, parameters);
  evaluator.set_constant_history(start.data());
  if (!evaluator.run_with_derivatives()) return false;
  Vector terms = Vector::Zero(start.size());
  for (std::size_t k = 0; k < problem.tape.entries.size(); ++k) {
    terms[problem.tape.entries[k].row] +=
        std::abs(evaluator.jacobian(k) * start[problem.tape.entries[k].column]);
  }
  for (Index row = 0; row < start.size(); ++row) {
    if (std::abs(evaluator.output(row)) > 1e-9 * terms[row]) return false;
  }
  return true;
}

int growth_sign(const SweepPoint& point) {
  const double growth = point.lyapunov * point.duration;
  return int{growth > clear_growth} - int{growth < -clear_growth};
}

std::optional<SweepPoint> long_run(const Problem& problem, const std::vector<double>& parameters) {
  const double tolerance = checked_tolerance(problem.options, 1e-4);
  Vector start = problem.start_values(parameters);
  const auto repeats = [](const SweepPoint& point) {
    return std::all_of(point.maxima.begin(), point.maxima.end(),
                       [](const std::vector<double>& maxima) { return maxima.size() <= longest_cycle; });
  };
  std::optional<SweepPoint> point;
  if (!is_at_rest(problem, parameters, start)) point = run_from(problem, parameters, start, tolerance);
  // From an equilibrium or a symmetric start, an unstable solution would pass for the long-run state.
  if (!point || (repeats(*point) && growth_sign(*point) > 0)) {
    start = nudged(start, start.isZero(0) ? Vector::Constant(start.size(), 0.01) : Vector(0.01 * start));
    point = run_from(problem, parameters, start, tolerance);
  }
  if (!point || !point->settled || point->maxima == point->minima || tolerance < 1e-9) return point;
  // The integrator's error can keep a decaying oscillation going, or keep a cycle from repeating.
  const bool is_plausible = growth_sign(*point) > 0 || (growth_sign(*point) == 0 && repeats(*point));
  return is_plausible ? point : run_from(problem, parameters, start, tolerance / 100);
}

}  // namespace hopfline::detail
