#include "hopfline/simulation/integrator.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include <cvode/cvode.h>
#include <fmt/format.h>

#include "hopfline/equilibria/scale.hpp"
#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail {
namespace {

constexpr int highest_bdf_order = 5;
using accuracy::rounding;

// A state whose cube would overflow has blown up, in any unit that a model may use.
constexpr double overflow = 1e100;
// When the steps fail, a state that has grown by this factor is named as the cause.
constexpr double blow_up = 1e6;
// A step this short, relative to the time, is a few thousand roundings long: it only hops over something.
constexpr double tiny_step = 1e-9;

/// Each passage through a delay smooths a discontinuity by one order, so only short sums of delays matter.
std::vector<double> carried_discontinuities(const Evaluator& evaluator) {
  constexpr std::size_t most = 2000;
  std::set<double> times;
  std::set<double> level = {0};
  for (int order = 0;
       order < highest_bdf_order && (order == 0 || level.size() * evaluator.tape().delays.size() < most);
       ++order) {
    std::set<double> next;
    for (const double time : level) {
      for (std::size_t lag = 1; lag < evaluator.tape().delays.size(); ++lag) {
        if (evaluator.delay(lag) > 0) next.insert(time + evaluator.delay(lag));
      }
    }
    times.insert(next.begin(), next.end());
    level = std::move(next);
  }
  return {times.rbegin(), times.rend()};
}

/// The start values, and for those that are zero the sizes that the equations suggest.
Vector start_sizes(const Problem& problem, const std::vector<double>& parameters, const Vector& start) {
  if ((start.array() != 0).all()) return start.cwiseAbs();
  SteadyState state(problem.tape, problem.layout, parameters);
  return typical_sizes(state, with_varied(start, problem.tape, parameters));
}

}  // namespace

Integrator::Integrator(const Problem& problem, std::vector<double> parameters, const Vector& start,
                       const IntegratorSettings& settings)
    : problem_(problem),
      settings_(settings),
      n_(problem.states()),
      evaluator_(problem.tape, parameters),
      has_own_history_(n_),
      start_(settings.with_perturbation ? 2 * n_ : n_),
      first_sizes_(start_sizes(problem, parameters, start)),
      magnitudes_(start, first_sizes_),
      discontinuities_(carried_discontinuities(evaluator_)),
      lu_(problem.layout.pattern),
      iteration_matrix_(problem.layout.pattern.positions.size(), 1),
      bridge_(start_.size(),
              [this](VectorView vector) {
                for (Index first = 0; first < vector.size(); first += n_) lu_.solve(&vector[first]);
                return true;
              }),
      state_(bridge_.make_vector()),
      work_(bridge_.make_vector()) {
  const ModelData& model = problem.model;
  for (Index i = 0; i < n_; ++i) has_own_history_[i] = model.has_own_history(i);
  if (std::find(has_own_history_.begin(), has_own_history_.end(), true) != has_own_history_.end()) {
    history_tape_ = std::make_unique<Tape>(model, model.histories, std::vector<int>{});
    history_evaluator_.emplace(*history_tape_, parameters);
  }
  noise_.setZero(n_);
  start_.head(n_) = start;
  for (Index i = n_; i < start_.size(); ++i) start_[i] = (0.5 + scattered(i)) * peaks()[i - n_];
  view(state_) = start_;
  set_up_cvode();
}

Integrator::~Integrator() { CVodeFree(&cvode_); }

void Integrator::set_up_cvode() {
  const CVRhsFn rates = [](double t, N_Vector y, N_Vector result, void* self) {
    Integrator& integrator = *static_cast<Integrator*>(self);
    return integrator.bridge_.guard(
        [&] { return integrator.rates(t, view(y).data(), view(result).data()) ? 0 : 1; });
  };
  const CVLsLinSysFn factor = [](double t, N_Vector y, N_Vector, SUNMatrix, int, int* is_current,
                                 double gamma, void* self, N_Vector, N_Vector, N_Vector) {
    Integrator& integrator = *static_cast<Integrator*>(self);
    *is_current = SUNTRUE;
    return integrator.bridge_.guard([&] {
      integrator.factor(t, view(y).data(), gamma);
      return 0;
    });
  };
  const CVEwtFn weights = [](N_Vector y, N_Vector result, void* self) {
    static_cast<Integrator*>(self)->error_weights(view(y).data(), view(result).data());
    return 0;
  };
  cvode_ = CVodeCreate(CV_BDF, bridge_.context());
  const bool ready = cvode_ != nullptr && CVodeInit(cvode_, rates, 0, state_) == CV_SUCCESS &&
                     CVodeSetUserData(cvode_, this) == CV_SUCCESS &&
                     CVodeWFtolerances(cvode_, weights) == CV_SUCCESS &&
                     CVodeSetLinearSolver(cvode_, bridge_.solver(), bridge_.matrix()) == CV_SUCCESS;
  if (!ready) {
    CVodeFree(&cvode_);
    throw NumericalFailure("CVODE could not be set up");
  }
  SundialsBridge::silence_cvode(cvode_);
  CVodeSetLinSysFn(cvode_, factor);
  CVodeSetMaxErrTestFails(cvode_, 30);
  CVodeSetMaxConvFails(cvode_, 30);
  if (settings_.longest_step < infinity) CVodeSetMaxStep(cvode_, settings_.longest_step);
}

void Integrator::restart() {
  CVodeReInit(cvode_, time_, state_);
  restarted_at_ = time_;
}

double Integrator::initial(Index component, double t) const {
  if (component >= n_ || !has_own_history_[component] || !history_evaluator_) return start_[component];
  history_evaluator_->set_time(t);
  history_evaluator_->run_outputs();
  return history_evaluator_->output(component);
}

double Integrator::past(Index component, double t) const {
  if (t < 0) return initial(component, t);
  return history_.size() == 0 ? start_[component] : history_.at(t).value(component, t);
}

double Integrator::overlap(int lag, double t) const {
  const double delay = evaluator_.delay(lag);
  return delay == 0 ? 1 : std::max(0.0, 1 - delay / (t - time_));
}

double Integrator::lagged(Index component, int lag, double t, const double* y) const {
  const double delay = evaluator_.delay(lag);
  if (delay == 0) return y[component];
  // The history may jump at 0, and a step that ends on the jump must see its left side.
  if (restarted_at_ < delay * (1 - rounding) && t - delay <= rounding * delay)
    return initial(component, std::min(t - delay, 0.0));
  const double value = past(component, std::max(t - delay, 0.0));
  return t - delay <= time_ ? value : value + overlap(lag, t) * (y[component] - past(component, t));
}

bool Integrator::load(double t, const double* y, bool with_derivatives) {
  const std::vector<Slot>& slots = problem_.tape.slots;
  for (std::size_t slot = 0; slot < slots.size(); ++slot)
    evaluator_.slot(slot) = lagged(slots[slot].state, slots[slot].lag, t, y);
  evaluator_.set_time(t);
  if (with_derivatives && evaluator_.run_with_derivatives()) return true;
  if (evaluator_.run_outputs()) return true;
  last_failure_ = evaluator_.describe_failure();
  return false;
}

bool Integrator::rates(double t, const double* y, double* result) {
  if (!load(t, y, settings_.with_perturbation)) return false;
  for (Index row = 0; row < n_; ++row) result[row] = evaluator_.output(row);
  if (!settings_.with_perturbation) return true;
  std::fill_n(result + n_, n_, 0);
  for (std::size_t k = 0; k < problem_.tape.entries.size(); ++k) {
    const auto [row, slot, column, lag] = problem_.tape.entries[k];
    result[n_ + row] += evaluator_.jacobian(k) * lagged(n_ + column, lag, t, y);
  }
  return true;
}

void Integrator::factor(double t, const double* y, double gamma) {
  load(t, y, true);
  for (std::size_t k = 0; k < problem_.tape.entries.size(); ++k) {
    const double entry = -gamma * overlap(problem_.tape.entries[k].lag, t) * evaluator_.jacobian(k);
    iteration_matrix_[k] = std::isfinite(entry) ? entry : 0;
  }
  lu_.set_scales(peaks().cwiseInverse(), peaks());
  lu_.factor(iteration_matrix_);
}

double Integrator::allowed_error(Index state, double value) const {
  return settings_.tolerance * (std::abs(value) + magnitudes_.floor(state)) + 100 * noise_[state];
}

void Integrator::error_weights(const double* y, double* weights) const {
  for (Index i = 0; i < n_; ++i) weights[i] = 1 / allowed_error(i, y[i]);
  // The caller keeps the perturbation near the size of the states.
  for (Index i = n_; i < start_.size(); ++i)
    weights[i] = 1 / (10 * settings_.tolerance * (std::abs(y[i]) + 0.1 * peaks()[i - n_]));
}

void Integrator::rescale_perturbation(double factor) {
  history_.rescale(n_, factor);
  start_.tail(n_) *= factor;
  view(state_).tail(n_) *= factor;
  restart();
}

Segment& Integrator::begin_segment(double start) {
  Segment& segment = history_.append(start - std::max(longest_delay(), settings_.memory));
  segment.start = start;
  segment.end = time_;
  if (segment.coefficients.size() == 0) segment.coefficients.setZero(start_.size(), highest_bdf_order + 1);
  return segment;
}

bool Integrator::has_kinks() const {
  return !problem_.tape.kinks.empty() ||
         (history_tape_ && !history_tape_->kinks.empty() && time_ < longest_delay());
}

/// Within the step that CVODE has just taken, before it is stored.
Probe Integrator::probe(double t) {
  Probe result;
  CVodeGetDky(cvode_, t, 0, work_);
  Vector weights(start_.size());
  error_weights(view(work_).data(), weights.data());
  const bool is_finite = load(t, view(work_).data(), false);
  evaluator_.append_switches(result.switches);
  CVodeGetDky(cvode_, t, 1, work_);
  for (Index i = 0; i < n_ && is_finite; ++i)
    result.defect = std::max(result.defect, std::abs(evaluator_.output(i) - view(work_)[i]) * weights[i]);
  for (std::size_t lag = 1; history_evaluator_ && lag < problem_.tape.delays.size(); ++lag) {
    history_evaluator_->set_time(std::min(t - evaluator_.delay(lag), 0.0));
    history_evaluator_->run_outputs();
    history_evaluator_->append_switches(result.switches);
  }
  return result;
}

/// Puts the state back to the end of the last stored step.
void Integrator::rewind() {
  for (Index i = 0; i < start_.size(); ++i) view(state_)[i] = past(i, time_);
}

/// No step that holds a jump of the right-hand side passes the error test, so the steps vanish before it. An
/// Euler step at the level of rounding gets across.
bool Integrator::hop(double stop) {
  constexpr int most_close_hops = 50;
  const double length = std::min(rounding * std::max(time_, accuracy::visible * stop), stop - time_);
  close_hops_ = time_ - last_hop_ < accuracy::same_point * stop ? close_hops_ + 1 : 0;
  last_hop_ = time_;
  rewind();
  Eigen::Map<Vector> y = view(state_);
  if (!has_kinks() || !rates(time_, y.data(), view(work_).data())) return false;
  if (close_hops_ > most_close_hops)
    fail("the solution slides along a discontinuity, which is not supported");
  magnitudes_.jump(y, length * view(work_));
  y += length * view(work_);
  const double start = std::exchange(time_, time_ + length);
  Segment& segment = begin_segment(start);
  segment.order = 1;
  segment.coefficients.leftCols<2>() << y, view(work_);
  restart();
  return true;
}

void Integrator::store_step(double start) {
  Segment& segment = begin_segment(start);
  CVodeGetLastOrder(cvode_, &segment.order);
  double factorial = 1;
  for (int k = 0; k <= segment.order; factorial *= ++k) {
    CVodeGetDky(cvode_, time_, k, work_);
    segment.coefficients.col(k) = view(work_) / factorial;
  }
  magnitudes_.follow(segment);
  if (magnitudes_.has_underflow() && load(time_, view(state_).data(), true)) {
    if (const std::optional<Index> lost = magnitudes_.find_lost_return(segment, evaluator_)) {
      throw NumericalFailure(
          fmt::format("the simulation stops at t = {:.8g}: {} grows again after falling below {:g}, where "
                      "its size was lost; write the model in its logarithm",
                      time_, problem_.model.states[*lost], Magnitudes::underflow));
    }
  }
  if (steps_ % 8 == 0) {
    const std::vector<double> errors = evaluator_.rounding_errors();
    for (Index i = 0; i < n_; ++i)
      noise_[i] = std::min((time_ - start) * errors[i], rounding / 10 * peaks()[i]);
  }
}

void Integrator::fail(const std::string& otherwise) const {
  Index worst = 0;

  const double growth = view(state_).head(n_).cwiseAbs().cwiseQuotient(first_sizes_).maxCoeff(&worst);
  if (growth > blow_up) {
    throw NumericalFailure(fmt::format("the solution blows up at t = {:.8g}: {} = {:.3g}", time_,
                                       problem_.model.states[worst], view(state_)[worst]));
  }
  throw NumericalFailure(fmt::format("the simulation stops at t = {:.8g}: {}", time_,
                                     last_failure_.empty() ? otherwise : last_failure_));
}

/// A solution at rest takes long steps, which must not pass over a spike that a delay brings back.
double Integrator::furthest_end() const {
  constexpr std::ptrdiff_t most_segments = 30;
  constexpr double history_samples = 250;
  double longest = infinity;
  if (history_tape_ && history_tape_->explicit_time && time_ < longest_delay())
    longest = longest_delay() / history_samples;
  for (std::size_t lag = 1; lag < problem_.tape.delays.size(); ++lag) {
    const double then = time_ - evaluator_.delay(lag);
    longest = std::min(longest, std::max(history_.end_after(then, most_segments) - then, tiny_step * time_));
  }
  return time_ + longest;
}

const Segment& Integrator::step(double until) {
  count_work(1000 + 10.0 * static_cast<double>(problem_.tape.instructions.size()));
  while (!discontinuities_.empty() && discontinuities_.back() <= time_ + rounding * until)
    discontinuities_.pop_back();
  if (missed_pulse_ > time_ * (1 + rounding)) until = std::min(until, missed_pulse_);
  if (const double furthest = furthest_end(); furthest < until * (1 - tiny_step / 10)) until = furthest;
  const bool jump_ahead = !discontinuities_.empty() && discontinuities_.back() < until * (1 - rounding);
  const double stop = jump_ahead ? discontinuities_.back() : until;
  const double start = time_;
  double reached = start;
  CVodeSetStopTime(cvode_, stop);
  const int outcome = CVode(cvode_, stop, state_, &reached, CV_ONE_STEP);
  bridge_.rethrow();
  if (outcome < 0 || !(reached > start)) {
    if (!hop(stop)) fail("the step size vanishes; the solution or its derivative may blow up");
    return history_.last();
  }
  if (has_kinks() && reached - start > tiny_step / 10 * reached) {
    const std::optional<double> pulse = pulses_.find([this](double t) { return probe(t); }, start, reached);
    if (pulse && *pulse > start * (1 + 10 * rounding)) {
      missed_pulse_ = *pulse;
      rewind();
      restart();
      return step(until);
    }
  }
  time_ = reached;
  store_step(start);
  if (peaks().maxCoeff() > overflow) fail("a state overflows");
  if (constexpr std::size_t stretch = 50'000; ++steps_ % stretch == 0) {
    if (time_ - checkpoint_ < accuracy::same_point * time_)
      fail("the steps stay tiny; the solution may be sliding along a discontinuity");
    checkpoint_ = time_;
  }
  if (time_ - start > tiny_step * time_) last_failure_.clear();
  if (jump_ahead && outcome == CV_TSTOP_RETURN) restart();
  return history_.last();
}

}  // namespace hopfline::detail
