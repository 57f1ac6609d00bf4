#include "hopfline/equilibria/scale.hpp"

namespace hopfline::detail {
namespace {

// Each probe costs a Jacobian, so in a larger model all states are moved at once.
constexpr Index most_states_probed = 50;
// The change, relative to what is there, at which a nonlinear term matters.
constexpr double fair_part = 0.3;
// Sizes are sought between this and its reciprocal, first by coarse strides and then to within a fifth.
constexpr double least_size = 1e-100;
constexpr double stride = 1e10;
constexpr int halvings = 7;

/// The equations near a point, and how far from it they stay nearly linear.
class Neighbourhood {
 public:
  Neighbourhood(SteadyState& state, const Vector& u, double rate)
      : state_(state),
        u_(u),
        rate_(rate),
        jacobian_(state.jacobian()),
        rates_(state.states()),
        lu_(state.layout().pattern) {
    for (Index row = 0; row < rates_.size(); ++row) rates_[row] = state.evaluator().output(row);
    lu_.set_scales(Vector::Constant(rates_.size(), 1 / rate), Vector::Ones(rates_.size()));
    loop_gains_ = loop_gains();
  }

  /// The multiple of `direction`, from `least` on, at which nonlinear terms begin to matter. Infinite if they
  /// never do, or if they do at any distance from a zero, as at a kink.
  double reach(const Vector& direction, double least) {
    if (is_nonlinear(least * direction)) {
      if (least == least_size) return infinity;
      return least;
    }
    double linear = least;
    while (!is_nonlinear(stride * linear * direction)) {
      if ((linear *= stride) * least_size > 1) return infinity;
    }
    double nonlinear = stride * linear;
    for (int halving = 0; halving < halvings; ++halving) {
      const double middle = std::sqrt(linear * nonlinear);
      (is_nonlinear(middle * direction) ? nonlinear : linear) = middle;
    }
    // An overflow in a term that has long since levelled off tells nothing.
    if (!move_by(nonlinear * direction)) return infinity;
    return nonlinear;
  }

 private:
  bool move_by(const Vector& move) {
    moved_ = u_;
    moved_.head(move.size()) += move;
    return state_.move_to(moved_.data());
  }

  /// Whether the move changes a state's effect on itself or the gain of some loop by a fair part of the
  /// model's rate, or takes some equation that far from its tangent. None of these depends on the units of
  /// the other states.
  bool is_nonlinear(const Vector& move) {
    if (!move_by(move)) return true;
    Vector tangent = rates_;
    Vector terms = rates_.cwiseAbs();
    const std::span<const JacobianEntry> entries = state_.layout().entries;
    for (std::size_t k = 0; k < entries.size(); ++k) {
      const auto [row, slot, column, lag] = entries[k];
      tangent[row] += jacobian_[k] * move[column];
      terms[row] += std::abs(jacobian_[k] * moved_[column]);
      if (row == column && std::abs(state_.jacobian()[k] - jacobian_[k]) > fair_part * rate_) return true;
    }
    std::vector<double> errors;
    for (Index row = 0; row < terms.size(); ++row) {
      const double size = std::max(terms[row], rate_ * std::abs(moved_[row]));
      const double departure = std::abs(state_.evaluator().output(row) - tangent[row]);
      if (size == 0 || departure <= fair_part * size) continue;
      // A tiny move is lost in rounding, as in exp(x) − 1.
      if (errors.empty()) errors = state_.evaluator().rounding_errors();
      if (departure > 10 * errors[row]) return true;
    }
    return state_.jacobian() != jacobian_ && std::abs(loop_gains() - loop_gains_) > fair_part / 2;
  }

  /// log |det(2 rate − f_x)|, which every feedback loop enters and no other link does.
  double loop_gains() {
    std::vector<double> shifted = state_.jacobian();
    std::fill(shifted.end() - state_.states(), shifted.end(), -2 * rate_);
    return state_.states() > most_states_probed ? 0 : lu_.pivot_logs(shifted);
  }

  SteadyState& state_;
  const Vector& u_;
  Vector moved_;
  double rate_;
  std::vector<double> jacobian_;
  Vector rates_;
  Lu<double> lu_;
  double loop_gains_ = 0;
};

/// Gives a size to each state that has none yet and is linked to one that has: the swing to which that one
/// drives it, or else the size at which it would drive that one as far. Returns whether there was any.
bool size_linked_states(SteadyState& state, const Vector& u, double rate, Vector& sizes) {
  // Some links appear only off the equilibrium, as those of a product xy at the origin.
  const Vector known = (sizes.array() < infinity).select(sizes, 0);
  if (!state.move_to(nudged(u, known / 2).data())) state.move_to(u.data());
  Vector driven = Vector::Zero(sizes.size());
  Vector driving = Vector::Constant(sizes.size(), infinity);
  const std::span<const JacobianEntry> entries = state.layout().entries;
  for (std::size_t k = 0; k < entries.size(); ++k) {
    const auto [row, slot, column, lag] = entries[k];
    const double gain = std::abs(state.jacobian()[k]) / rate;
    driven[row] = std::max(driven[row], gain * known[column]);
    if (gain > 0) driving[column] = std::min(driving[column], sizes[row] / gain);
  }
  const Vector before = sizes;
  sizes = (sizes.array() < infinity).select(sizes, (driven.array() > 0).select(driven, driving));
  return sizes != before;
}

}  // namespace

double typical_rate(SteadyState& state, const Vector& u) {
  double rate = state.move_to(u.data()) ? state.root_matrix().rate() : 0;
  if (rate > 0) return rate;
  const double delay = state.evaluator().longest_delay();
  // Nothing at u tells the units of its zeros, so this is a last resort.
  if (state.move_to(nudged(u, magnitudes_or_one(u)).data())) rate = state.root_matrix().rate();
  state.move_to(u.data());
  return delay > 0 ? 1 / delay : rate > 0 ? rate : 1;
}

Vector nonlinear_sizes(SteadyState& state, const Vector& u) {
  const Index n = state.states();
  const auto x = u.head(n);
  const double rate = typical_rate(state, u);
  if (!state.move_to(u.data())) return magnitudes_or_one(x);
  Neighbourhood near(state, u, rate);
  Vector sizes = Vector::Constant(n, infinity);
  if (n > most_states_probed) {
    const Vector balance = state.matrix().balance();
    const double reach = near.reach(balance, least_size);
    sizes = reach < infinity ? Vector(reach * balance)
            : x.isZero(0)    ? balance
                             : Vector(x.cwiseAbs().cwiseQuotient(balance).maxCoeff() * balance);
  } else {
    for (Index i = 0; i < n; ++i)
      sizes[i] =
          near.reach((x[i] < 0 ? -1.0 : 1.0) * Vector::Unit(n, i), std::max(std::abs(x[i]), least_size));
  }
  while (sizes.maxCoeff() == infinity) {
    if (size_linked_states(state, u, rate, sizes)) continue;
    // What is left is linear. If it is at rest at zero too, any size will do.
    Index first = 0;
    (sizes.array() == infinity).select(x.array().abs(), -1).maxCoeff(&first);
    sizes[first] = x[first] != 0 ? std::abs(x[first]) : 1;
  }
  state.move_to(u.data());
  return sizes.cwiseMax(x.cwiseAbs());
}

Vector typical_sizes(SteadyState& state, const Vector& u) {
  const auto x = u.head(state.states()).array();
  if ((x != 0).all()) return x.abs();
  return (x == 0).select(nonlinear_sizes(state, u), x.abs());
}

FamilyScale::FamilyScale(SteadyState& state, const Vector& u, const Vector& start_values,
                         Vector parameter_sizes)
    : rate(typical_rate(state, u)),
      states(state.states()),
      parameters(std::move(parameter_sizes)),
      largest(nonlinear_sizes(state, u)),
      time(std::max(1 / rate, state.evaluator().longest_delay())) {
  const Vector influence = state.influence_sizes(parameters);
  const Vector on_others = state.influence_on_others(parameters);
  for (Index i = 0; i < states.size(); ++i) {
    // Beyond the nonlinear size, what the linearization says of influence no longer holds.
    const double ceiling = 10 * largest[i];
    const double felt = influence[i] < infinity ? std::min(influence[i], ceiling) : 0;
    states[i] =
        u[i] == 0 ? (felt > 0 ? felt : largest[i]) : std::max(std::abs(u[i]), negligible_influence * felt);
    // A state in the tail of a sigmoid is felt by no other, and stays relative to itself.
    if (negligible_influence * on_others[i] < ceiling)
      states[i] = std::max(states[i], negligible_influence * std::min(on_others[i], ceiling));
  }
  largest = largest.cwiseMax(states).cwiseMax(start_values.cwiseAbs());
}

Vector FamilyScale::state_sizes(const Vector& u) const {
  // A step of the usual length changes a state by a quarter of its size at most, and so by three times its
  // value.
  constexpr double size_over_value = 12;
  const auto x = u.head(states.size()).array().abs();
  return (x == 0).select(
      states.array(),
      (size_over_value * x).min(states.array()).max(x).max(accuracy::half_digits / 10 * states.array()));
}

Vector without_traces(Vector u, const FamilyScale& scale, double share) {
  auto x = u.head(scale.states.size()).array();
  x = (x.abs() < share * scale.states.array()).select(0, x);
  return u;
}

Vector FamilyScale::sizes(const Vector& u) const {
  return (Vector(states.size() + parameters.size()) << state_sizes(u), parameters).finished();
}

}  // namespace hopfline::detail
