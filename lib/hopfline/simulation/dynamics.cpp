#include "hopfline/simulation/dynamics.hpp"

#include <algorithm>
#include <utility>

#include "hopfline/equilibria/scale.hpp"

namespace hopfline::detail {
namespace {

// An exponent is wanted to three digits, and a state to six or more.
constexpr double perturbation_slack = 100;

Vector start_sizes(const Problem& problem, const std::vector<double>& parameters, const Vector& start) {
  if ((start.array() != 0).all()) return start.cwiseAbs();
  SteadyState state(problem.tape, problem.layout, parameters);
  return typical_sizes(state, with_varied(start, problem.tape, parameters));
}

}  // namespace

Dynamics::Dynamics(const Problem& problem, std::vector<double> parameters, const Vector& start,
                   const RunSettings& settings)
    : problem(problem),
      parameters(std::move(parameters)),
      settings(settings),
      first_sizes(start_sizes(problem, this->parameters, start)),
      n_(problem.states()),
      plain_(std::make_shared<Coordinates>(model(), std::vector<int>{}, Vector::Zero(n_))),
      coordinates_(plain_),
      evaluator_(plain_->tape, this->parameters),
      has_own_history_(n_),
      longest_delay_(evaluator_.longest_delay()),
      memory_(settings.memory),
      inverse_masses_(Vector::Ones(n_)),
      tolerance_(settings.tolerance),
      start_(start),
      present_(start),
      history_(std::max(settings.fewest_stored, steps_for_moving_lags(plain_->tape))),
      magnitudes_(start, first_sizes, problem.phases()),
      noise_(Vector::Zero(n_)),
      relative_errors_(n_),
      absolute_errors_(n_) {
  const ModelData& model = problem.model;
  for (Index i = model.own_count(); i < n_; ++i)
    inverse_masses_[i] = 1 / std::max(evaluator_.mass(i - model.own_count()), least_mass);
  if (const Discretisations& levels = *problem.discretisations; levels.has_quadratures())
    memory_ = std::max(memory_, Evaluator(levels.sums(levels.finest()), this->parameters).longest_delay());
  for (Index i = 0; i < n_; ++i)
    has_own_history_[i] = !settings.has_constant_history && model.has_own_history(i);
  if (std::find(has_own_history_.begin(), has_own_history_.end(), true) != has_own_history_.end()) {
    history_tape_ = std::make_unique<Tape>(model, model.histories, std::vector<int>{});
    history_evaluator_.emplace(*history_tape_, this->parameters);
  }
  list_slots();
  update_errors();
}

void Dynamics::list_slots() {
  const std::vector<Slot>& slots = evaluator_.tape().slots;
  lagged_.clear();
  instant_slots_.clear();
  moving_.clear();
  adopted_at_ = infinity;
  shortest_delay_ = infinity;
  for (int slot = 0; slot < std::ssize(slots); ++slot) {
    if (!evaluator_.tape().moving_lags.empty()) moving_.push_back({slot, slots[slot].state, 0});
    if (evaluator_.tape().is_moving(slots[slot].lag)) continue;
    const double delay = evaluator_.delay(slots[slot].lag);
    if (delay == 0) {
      instant_slots_.push_back(slot);
    } else {
      lagged_.push_back({slot, slots[slot].state, delay});
      shortest_delay_ = std::min(shortest_delay_, delay);
    }
  }
  gathered_.resize(lagged_count());
  slot_perturbations_.resize(std::ssize(slots));
}

inline void Dynamics::load(double t, const double* y, const double* lagged) {
  const std::vector<Slot>& slots = evaluator_.tape().slots;
  for (const int slot : instant_slots_) evaluator_.slot(slot) = y[slots[slot].state];
  for (const LaggedSlot& slot : lagged_) evaluator_.slot(slot.slot) = *lagged++;
  evaluator_.set_time(t);
  if (!moving_.empty()) load_moving(t, y);
}

void Dynamics::adopt_lags() {
  if (moving_.empty()) return;
  gather(time_, present_.data());
  load(time_, present_.data(), gathered_.data());
  // It may shrink within the step.
  constexpr double safe_share = 0.8;
  shortest_moving_ = infinity;
  for (const MovingLag& moving : evaluator_.tape().moving_lags) {
    const double delay = std::max(evaluator_.delay(moving.lag), 0.0);
    for (const int index : moving.slots) {
      LaggedSlot& slot = moving_[index];
      if (time_ > adopted_at_) slot.pace = std::abs(1 - (delay - slot.delay) / (time_ - adopted_at_));
      slot.delay = delay;
    }
    shortest_moving_ = std::min(shortest_moving_, safe_share * delay);
    longest_delay_ = std::max(longest_delay_, delay);
    memory_ = std::max(memory_, 2 * delay);
  }
  adopted_at_ = time_;
}

bool Dynamics::note_failure(Index state) {
  last_failure = evaluator_.describe_failure();
  for (const MovingLag& moving : evaluator_.tape().moving_lags) {
    const double then =
        evaluator_.registers()[evaluator_.tape().time_register()] - evaluator_.delay(moving.lag);
    if (then >= 0 && has_forgotten(then))
      last_failure = model().messages.at(evaluator_.tape().lags[moving.lag].place,
                                         "this lag leaps back past the limit of the steps that are kept");
  }
  failed_state = state;
  return false;
}

bool Dynamics::rates(double t, const double* y, const double* lagged, double* result) {
  load(t, y, lagged);
  evaluator_.run_unchecked(is_perturbed());
  for (Index row = 0; row < n_; ++row) {
    result[row] = inverse_masses_[row] * evaluator_.output(row);
    if (!std::isfinite(result[row])) return note_failure(row);
  }
  if (!is_perturbed()) return true;

  const Tape& tape = evaluator_.tape();
  for (const int slot : instant_slots_) slot_perturbations_[slot] = y[n_ + tape.slots[slot].state];
  lagged += lagged_.size();
  for (const LaggedSlot& slot : lagged_) slot_perturbations_[slot.slot] = *lagged++;
  for (std::size_t row = 0, k = 0; row < tape.outputs.size(); ++row) {
    double sum = 0;
    for (; k < tape.entries.size() && tape.entries[k].row == static_cast<int>(row); ++k)
      sum += evaluator_.jacobian(k) * slot_perturbations_[tape.entries[k].slot];
    // A derivative may be infinite at a single time, where a power leaves zero.
    result[n_ + row] = std::isfinite(sum) ? inverse_masses_[static_cast<Index>(row)] * sum : 0;
  }
  return true;
}

bool Dynamics::rates(double t, const double* y, double* result) {
  gather(t, y);
  return rates(t, y, gathered_.data(), result);
}

const Evaluator& Dynamics::linearize(double t, const double* y) {
  gather(t, y);
  load(t, y, gathered_.data());
  evaluator_.run_with_derivatives();
  return evaluator_;
}

bool Dynamics::has_kinks() const {
  return !evaluator_.tape().kinks.empty() ||
         (history_tape_ && !history_tape_->kinks.empty() && time_ < longest_delay_);
}

void Dynamics::append_switches(double t, std::vector<Switch>& switches) {
  evaluator_.append_switches(switches);
  for (std::size_t lag = 1; history_evaluator_ && lag < evaluator_.tape().delays.size(); ++lag) {
    history_evaluator_->set_time(std::min(t - evaluator_.delay(lag), 0.0));
    history_evaluator_->run_outputs();
    history_evaluator_->append_switches(switches);
  }
}

Vector Dynamics::sizes() const { return (coordinates_->units.array() == 0).select(magnitudes_.peaks(), 1); }

void Dynamics::update_errors() {
  for (Index i = 0; i < n_; ++i) {
    const bool is_logarithm = coordinates_->is_logarithm(i);
    const bool is_wound = magnitudes_.is_wound(i);
    const double floor = is_logarithm ? 1 : is_wound ? magnitudes_.turn(i) / full_turn : magnitudes_.floor(i);
    // A logarithm or a phase of a great size has no more digits to give.
    relative_errors_[i] = is_logarithm || is_wound ? accuracy::rounding : tolerance_;
    absolute_errors_[i] = tolerance_ * floor + 100 * noise_[i];
  }
}

void Dynamics::allow_for_rounding(double step) {
  noise_ = as_vector(evaluator_.rounding_errors());
  // A kernel's input whose terms cancel, as in 1 − x, is not accurate relative to itself, and nor is any
  // stage.
  const std::vector<HiddenState>& hidden = model().hidden;
  for (std::size_t first = 0; first < hidden.size(); first += hidden[first].stages) {
    const Index row = problem.own_states() + static_cast<Index>(first);
    const bool cancels =
        !coordinates_->is_logarithm(row) &&
        accuracy::resolution * noise_[row] >
            epsilon * (hidden[first].rate * std::abs(present_[row]) + std::abs(evaluator_.output(row)));
    for (int stage = 0; cancels && stage < hidden[first].stages; ++stage) forget_sign(row + stage);
  }
  noise_ *= step;
  // Beside a pole the estimate would excuse any error.
  noise_ = noise_.cwiseMin((coordinates_->units.array() == 0)
                               .select(accuracy::rounding / 10 * sizes(), accuracy::same_point)
                               .matrix());
  update_errors();
}

bool Dynamics::is_lost_in_rounding(Index state) const {
  // Further down, the noise is only that of a large logarithm itself.
  return coordinates_->is_logarithm(state) && present_[state] > std::log(epsilon) &&
         noise_[state] > accuracy::half_digits;
}

void Dynamics::set_tolerance(double tolerance) {
  tolerance_ = tolerance;
  update_errors();
}

void Dynamics::set_perturbed(bool is_perturbed) {
  const Index size = is_perturbed ? 2 * n_ : n_;
  for (Vector* vector : {&present_, &relative_errors_, &absolute_errors_}) vector->conservativeResize(size);
  history_.keep_components(n_);
  list_slots();
  if (!is_perturbed) return;
  present_.tail(n_) = first_perturbation_ = nudged(Vector::Zero(n_), sizes());
  relative_errors_.tail(n_).setConstant(perturbation_slack * settings.tolerance);
  set_perturbation_floors(sizes());
}

void Dynamics::set_perturbation_floors(const Vector& floors) {
  absolute_errors_.tail(n_) = perturbation_slack * settings.tolerance * floors;
}

void Dynamics::rescale_perturbation(double factor) {
  history_.rescale(n_, factor);
  for (Vector* vector : {&first_perturbation_, &present_, &absolute_errors_}) vector->tail(n_) *= factor;
}

void Dynamics::advance(Segment& segment) {
  if (segment.coordinates != coordinates_) segment.coordinates = coordinates_;
  magnitudes_.follow(present_, segment);
  update_errors();
  present_ = segment.coefficients.row(0);
  time_ = segment.end;
  history_.append(segment, segment.start - std::max(longest_delay_, memory_));
}

void Dynamics::change_level(int level) {
  level_ = level;
  plain_ = std::make_shared<Coordinates>(model(), std::vector<int>{}, Vector::Zero(n_));
  change_coordinates(Vector(coordinates_->units));
  longest_delay_ = std::max(longest_delay_, evaluator_.longest_delay());
}

void Dynamics::change_coordinates(const Vector& units) {
  const SharedCoordinates next =
      units.isZero(0) ? plain_ : std::make_shared<Coordinates>(model(), std::vector<int>{}, units);
  for (Index i = 0; i < n_; ++i) {
    if (is_perturbed()) present_[n_ + i] *= coordinates_->stretch(i, present_[i], *next);
    present_[i] = coordinates_->convert(i, present_[i], *next);
  }
  coordinates_ = next;
  evaluator_ = Evaluator(next->tape, parameters);
  noise_.setZero();
  list_slots();
  update_errors();
  if (is_perturbed())
    set_perturbation_floors(present_.tail(n_).cwiseQuotient(sizes()).cwiseAbs().maxCoeff() * sizes());
}

}  // namespace hopfline::detail
