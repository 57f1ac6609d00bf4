#include "hopfline/simulation/integrator.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail {
namespace {

using accuracy::rounding;

// A state whose cube would overflow has blown up, in any unit that a model may use.
constexpr double overflow = 1e100;
// When the steps fail, a state that has grown by this factor is named as the cause.
constexpr double blow_up = 1e6;
// A step this short, relative to the time, is a few thousand roundings long: it only hops over something.
constexpr double tiny_step = 1e-9;
// A state below this share of its peak is taken in its logarithm. Above it, the exponentials would cost more
// than they save.
constexpr double deep = accuracy::half_digits;
// One that is smaller still has been there before, and its logarithm could not be kept.
constexpr double least_for_logarithm = 1e-200;
// Implicit steps start short and of order 1. In so many they reach their full length, and are judged.
constexpr int lap = 60;
// Explicit steps that are held back before a trial of implicit ones. With the most, failed trials cost 5%.
constexpr int first_patience = 10;
constexpr int most_patience = 40 * lap;
// Steps from one review to the next, at which a review costs a few percent.
constexpr std::size_t review_interval = 40;

}  // namespace

Integrator::Integrator(const Problem& problem, std::vector<double> parameters, const Vector& start,
                       const RunSettings& settings)
    : dynamics_(problem, std::move(parameters), start, settings),
      explicit_(dynamics_),
      roots_(std::make_unique<FrozenRoots>(dynamics_.coordinates())),
      discontinuities_(dynamics_.evaluator()),

      patience_(first_patience) {
  if (!problem.tape.moving_lags.empty()) lags_ = std::make_unique<LagWatch>(dynamics_);
  if (problem.discretisations->has_quadratures()) quadratures_.emplace(dynamics_);
}

Vector Integrator::states() const {
  Vector states(dynamics_.states());
  for (Index i = 0; i < states.size(); ++i)
    states[i] = dynamics_.coordinates()->to_state(i, dynamics_.present()[i]);
  return states;
}

void Integrator::set_perturbed(bool is_perturbed) {
  if (is_perturbed == dynamics_.is_perturbed()) return;
  dynamics_.set_perturbed(is_perturbed);
  implicit_.reset();
  use_implicit(is_implicit_);
}

void Integrator::rescale_perturbation(double factor) {
  dynamics_.rescale_perturbation(factor);
  method().restart();
}

void Integrator::use_implicit(bool is_implicit) {
  if (is_implicit && !implicit_) implicit_ = std::make_unique<Bdf>(dynamics_);
  is_implicit_ = is_implicit;
  method().restart();
  held_back_ = implicit_steps_ = 0;
  next_review_ = steps_;
}

void Integrator::choose_method() {
  if (!is_implicit_) {
    held_back_ = std::max(0, held_back_ + (explicit_.is_held_back() ? 1 : -1));
    if (held_back_ < patience_) return;
    trial_start_ = time();
    explicit_pace_ = time() - dynamics_.history().recent().start;
    return use_implicit(true);
  }
  if (++implicit_steps_ % lap != 0) return;
  const double pace = (time() - std::exchange(lap_start_, time())) / lap;
  if (implicit_steps_ == lap) return;
  // An explicit step costs about as much, and is stable up to this many times 1 / rate.
  constexpr double stable_angle = 3;
  if (pace > std::min(dynamics_.shortest_delay(), stable_angle / roots_->rate())) return;
  // Each trial that gains nothing makes the next wait longer.
  const bool has_gained = time() - trial_start_ > implicit_steps_ * explicit_pace_;
  patience_ = has_gained ? first_patience : std::min(4 * patience_, most_patience);
  use_implicit(false);
}

void Integrator::change_coordinates(const Vector& units) {
  dynamics_.change_coordinates(units);
  renew_methods();
}

bool Integrator::change_level(int level) {
  if (level == dynamics_.level()) return false;
  dynamics_.change_level(level);
  renew_methods();
  review();
  return true;
}

void Integrator::renew_methods() {
  roots_ = std::make_unique<FrozenRoots>(dynamics_.coordinates());
  implicit_.reset();
  use_implicit(is_implicit_);
  // The equations are compiled anew, which must not cost more than the steps between.
  next_logarithms_ = steps_ + review_interval;
}

void Integrator::drop_noisy_logarithms() {
  Vector units = dynamics_.coordinates()->units;
  for (Index i = 0; i < units.size(); ++i) {
    if (dynamics_.is_lost_in_rounding(i)) {
      units[i] = 0;
      dynamics_.forget_sign(i);
    }
  }
  if (units != dynamics_.coordinates()->units) change_coordinates(units);
}

void Integrator::take_logarithms() {
  const auto is_below = [&](Index i, double share) {
    const double value = std::abs(dynamics_.present()[i]);
    return !dynamics_.coordinates()->is_logarithm(i) && dynamics_.magnitudes().keeps_sign(i) &&
           value > least_for_logarithm && value < share * peaks()[i];
  };
  bool is_due = false;
  for (Index i = 0; i < dynamics_.states(); ++i) is_due = is_due || is_below(i, deep);
  if (!is_due) return;
  Vector units = dynamics_.coordinates()->units;
  for (Index i = 0; i < units.size(); ++i) {
    if (is_below(i, accuracy::resolution)) units[i] = std::copysign(peaks()[i], dynamics_.present()[i]);
  }
  change_coordinates(units);
}

/// A logarithm cannot follow a state through zero, or up from nothing when an inflow starts. One that has
/// underflowed is kept unless its own rate at t is the trouble, since its size would be lost.
bool Integrator::drop_logarithms(double t) {
  const SharedCoordinates coordinates = dynamics_.coordinates();
  const Evaluator& equations = dynamics_.linearize(t, dynamics_.present().data());
  const Vector values = states();
  Vector units = coordinates->units;
  for (Index i = 0; i < units.size(); ++i) {
    const bool is_calm = std::abs(equations.output(i)) * (t - time()) < accuracy::same_point;
    if (std::abs(values[i]) > Magnitudes::underflow || !is_calm || dynamics_.failed_state == i) units[i] = 0;
  }
  if (units == coordinates->units) return false;
  change_coordinates(units);
  return true;
}

/// An inflow that is itself too small for a double has no ratio to the state. Then the steps fail as soon as
/// they lengthen, and yet never vanish.
void Integrator::watch_failures() {
  constexpr int steps_to_recover = 10;
  constexpr int most_trouble = 10 * steps_to_recover;
  trouble_ = dynamics_.failed_state ? trouble_ + steps_to_recover : std::max(trouble_ - 1, 0);
  if (trouble_ > most_trouble) {
    drop_logarithms(time());
    trouble_ = 0;
  }
  dynamics_.failed_state.reset();
}

void Integrator::review() {
  const double length = steps_ > 0 ? time() - dynamics_.history().recent().start : 0;
  const Evaluator& equations = dynamics_.linearize(time(), dynamics_.present().data());
  dynamics_.allow_for_rounding(length);
  if (roots_->freeze(equations)) {
    // A start beside an equilibrium has small rates, which say nothing of the step that it needs.
    resolving_length_ = steps_ == 0 ? 1 / roots_->rate() : roots_->longest_step(method(), length, steps_);
  }
  may_have_damped_ = may_have_damped_ || roots_->has_failed();
  reviewed_length_ = length;
  next_review_ = steps_ + (is_implicit_ ? review_interval / 2 : review_interval);
}

/// Within the step that is pending.
Probe Integrator::probe(double t) {
  Probe result;
  probed_.resize(dynamics_.present().size(), 2);
  for (Index i = 0; i < probed_.rows(); ++i) probed_(i, 0) = pending_.value(i, t);
  const bool is_finite = dynamics_.rates(t, &probed_(0, 0), &probed_(0, 1));
  dynamics_.append_switches(t, result.switches);
  for (Index i = 0; i < dynamics_.states() && is_finite; ++i) {
    const double magnitude =
        std::max(std::abs(dynamics_.present()[i]), std::abs(pending_.coefficients(0, i)));
    result.defect = std::max(result.defect, std::abs(probed_(i, 1) - pending_.slope(i, t)) /
                                                dynamics_.allowed_error(i, magnitude));
  }
  return result;
}

/// No step that holds a jump of the right-hand side passes the error test, so the steps vanish before it. An
/// Euler step at the level of rounding gets across.
bool Integrator::hop(double stop) {
  constexpr int most_close_hops = 50;
  const double length = std::min(rounding * std::max(time(), accuracy::visible * stop), stop - time());
  if (drop_logarithms(time() + length)) return false;
  close_hops_ = time() - last_hop_ < accuracy::same_point * stop ? close_hops_ + 1 : 0;
  last_hop_ = time();
  const Vector& y = dynamics_.present();
  Vector change(y.size());
  // A moving lag brings back a jump in the history.
  const bool may_jump = dynamics_.has_kinks() || lags_;
  if (!may_jump || !dynamics_.rates(time(), y.data(), change.data()))
    fail("the step size vanishes; the solution or its derivative may blow up");
  if (close_hops_ > most_close_hops)
    fail("the solution slides along a discontinuity, which is not supported");
  change *= length;
  for (Index i = 0; i < dynamics_.states(); ++i) {
    if (std::abs(change[i]) > accuracy::same_point * std::abs(y[i])) dynamics_.start_afresh(i);
  }
  pending_.set_span(time(), time() + length);
  pending_.detail = 1;
  pending_.coefficients.setZero();
  pending_.coefficients.row(0) = y + change;
  pending_.coefficients.row(1) = change;
  return true;
}

void Integrator::fail(const std::string& otherwise) const {
  Index worst = 0;
  const Vector values = states();
  if (values.cwiseAbs()
          .cwiseQuotient(dynamics_.first_sizes)
          .head(dynamics_.problem.own_states())
          .maxCoeff(&worst) > blow_up) {
    throw NumericalFailure(fmt::format("the solution blows up at t = {:.8g}: {} = {:.3g}", time(),
                                       dynamics_.problem.model.states[worst], values[worst]));
  }
  throw NumericalFailure(fmt::format("the simulation stops at t = {:.8g}: {}", time(),
                                     dynamics_.last_failure.empty() ? otherwise : dynamics_.last_failure));
}

double Integrator::next_stop(double until) {
  if (discontinuities_.reach(time(), is_implicit_ ? Bdf::highest_order : Segment::terms)) method().restart();
  double stop = discontinuities_.next() < until * (1 - rounding) ? discontinuities_.next() : until;
  if (lags_) stop = std::min(stop, lags_->last_time());
  if (missed_pulse_ > time() * (1 + rounding)) stop = std::min(stop, missed_pulse_);
  return stop;
}

/// Fills in the pending step, or else changes something that the next try needs.
bool Integrator::try_step(double until) {
  const double start = time();
  if (lags_) lags_->begin_step();
  dynamics_.adopt_lags();
  // No explicit step gets past a lag that vanishes.
  if (!is_implicit_ && dynamics_.shortest_delay() <= tiny_step * start) use_implicit(true);
  const double stop = next_stop(until);
  const double longest = std::min({dynamics_.longest_step(is_implicit_ ? 1 : RungeKutta::detail),
                                   resolving_length_, dynamics_.settings.longest_step});
  if (!method().step(stop, std::max(longest, tiny_step * start), pending_)) {
    method().restart();
    return hop(stop);
  }
  if (passes_inspection()) return true;
  method().restart();
  return false;
}

bool Integrator::passes_inspection() {
  if (lags_ && !lags_->inspect(pending_, discontinuities_)) return false;
  const bool is_due = !is_implicit_ || steps_ % RungeKutta::detail == 0;
  if (quadratures_ && is_due && change_level(quadratures_->level_for(pending_))) return false;
  const double start = pending_.start;
  if (!dynamics_.has_kinks() || pending_.end - start <= tiny_step / 10 * pending_.end) return true;
  const std::optional<double> pulse =
      pulses_.find([this](double t) { return probe(t); }, start, pending_.end);
  if (!pulse || *pulse <= start * (1 + 10 * rounding)) return true;
  missed_pulse_ = *pulse;
  return false;
}

const Segment& Integrator::step(double until) {
  count_work((is_implicit_ ? 3 : 1) *
             (1000 + 15.0 * static_cast<double>(dynamics_.evaluator().tape().instructions.size())));
  if (quadratures_ && steps_ % review_interval == 0)
    change_level(steps_ == 0 ? quadratures_->first_level() : quadratures_->relaxed_level());
  if (steps_ >= next_logarithms_) take_logarithms();
  if (steps_ >= next_review_) {
    if (dynamics_.coordinates()->has_logarithms()) drop_noisy_logarithms();
    review();
  }
  pending_.coefficients.resize(Eigen::NoChange, dynamics_.present().size());
  while (!try_step(until)) count_work(1000);
  const double length = pending_.end - pending_.start;
  dynamics_.advance(pending_);
  ++steps_;
  if (peaks().maxCoeff() > overflow) fail("a state overflows");
  if (constexpr std::size_t stretch = 50'000; steps_ % stretch == 0) {
    if (time() - checkpoint_ < accuracy::same_point * time())
      fail("the steps stay tiny; the solution may be sliding along a discontinuity");
    checkpoint_ = time();
  }
  if (length > tiny_step * time()) dynamics_.last_failure.clear();
  watch_failures();
  // Steps that lengthen fast may leave a mode behind before the next review.
  if (length > 2 * reviewed_length_ && (is_implicit_ || steps_ == 1)) next_review_ = steps_;
  choose_method();
  return dynamics_.history().recent();
}

}  // namespace hopfline::detail
