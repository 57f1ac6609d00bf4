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
        balance_(state.matrix().balance()),
        rates_(state.states()) {
    for (Index row = 0; row < rates_.size(); ++row) rates_[row] = state.evaluator().output(row);
  }

  [[nodiscard]] const Vector& balance() const { return balance_; }

  /// The multiple of `direction`, from `least` on, at which nonlinear terms begin to matter. Infinite if they
  /// never do, or if they do at any distance from a zero, as at a kink.
  double reach(const Vector& direction, double least) {
    if (is_nonlinear(least * direction)) return least == least_size ? infinity : least;
    double linear = least;
    while (!is_nonlinear(stride * linear * direction)) {
      if ((linear *= stride) * least_size > 1) return infinity;
    }
    double nonlinear = stride * linear;
    for (int halving = 0; halving < halvings; ++halving) {
      const double middle = std::sqrt(linear * nonlinear);
      (is_nonlinear(middle * direction) ? nonlinear : linear) = middle;
    }
    return nonlinear;
  }

 private:
  /// Whether the move changes a state's effect on itself or the gain of some loop by a fair part of the
  /// model's rate, or takes some equation that far from its tangent. None of these depends on the units of
  /// the other states.
  bool is_nonlinear(const Vector& move) {
    Vector moved = u_;
    moved.head(move.size()) += move;
    if (!state_.move_to(moved.data())) return true;
    Vector tangent = rates_;
    Vector terms = rates_.cwiseAbs();
    const std::span<const JacobianEntry> entries = state_.layout().entries;
    for (std::size_t k = 0; k < entries.size(); ++k) {
      const auto [row, slot, column, lag] = entries[k];
      tangent[row] += jacobian_[k] * move[column];
      terms[row] += std::abs(jacobian_[k] * moved[column]);
      if (row == column && std::abs(state_.jacobian()[k] - jacobian_[k]) > fair_part * rate_) return true;
    }
    std::vector<double> errors;
    for (Index row = 0; row < terms.size(); ++row) {
      const double size = std::max(terms[row], rate_ * std::abs(moved[row]));
      const double departure = std::abs(state_.evaluator().output(row) - tangent[row]);
      if (size == 0 || departure <= fair_part * size) continue;
      // A tiny move is lost in rounding, as in exp(x) − 1.
      if (errors.empty()) errors = state_.evaluator().rounding_errors();
      if (departure > 10 * errors[row]) return true;
    }
    return state_.jacobian() != jacobian_ && state_.matrix().rate() > (1 + fair_part) * rate_;
  }

  SteadyState& state_;
  const Vector& u_;
  double rate_;
  std::vector<double> jacobian_;
  Vector balance_;
  Vector rates_;
};

}  // namespace

double typical_rate(SteadyState& state, const Vector& u) {
  double rate = state.move_to(u.data()) ? state.matrix().rate() : 0;
  if (rate > 0) return rate;
  const double delay = state.evaluator().longest_delay();
  // Nothing at u tells the units of its zeros, so this is a last resort.
  if (state.move_to(nudged(u, magnitudes_or_one(u)).data())) rate = state.matrix().rate();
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
    sizes = near.reach(near.balance(), least_size) * near.balance();
  } else {
    for (Index i = 0; i < n; ++i)
      sizes[i] =
          near.reach((x[i] < 0 ? -1.0 : 1.0) * Vector::Unit(n, i), std::max(std::abs(x[i]), least_size));
  }
  state.move_to(u.data());
  // A state that enters linearly swings in proportion to the others. In a linear model at rest, any size will
  // do.
  double share = sizes.cwiseQuotient(near.balance()).minCoeff();
  if (share == infinity) share = x.isZero(0) ? 1 : x.cwiseAbs().cwiseQuotient(near.balance()).maxCoeff();
  return (sizes.array() == infinity).select(share * near.balance(), sizes).cwiseMax(x.cwiseAbs());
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
