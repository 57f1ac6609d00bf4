#include "hopfline/equilibria/steady_system.hpp"

namespace hopfline::detail {

SteadySystem::SteadySystem(SteadyState& state, const FamilyScale& scale, int further_unknowns)
    : state_(state),
      scale_(scale),
      solver_(state.layout().pattern, static_cast<int>(state.varied_count()) + further_unknowns) {
  state.adopt_sizes(scale.largest);
}

bool SteadySystem::move_to(ConstVectorView u) {
  if (state_.move_to(u.data())) return true;
  // On a plane of zeros, rounding must not take a fractional power below zero.
  Vector cleared = u;
  auto x = cleared.head(state_.states()).array();
  x = (x < 0 && x > -accuracy::rounding / 10 * scale_.states.array()).select(0, x);
  if (cleared != u && state_.move_to(cleared.data())) return true;
  last_failure_ = state_.evaluator().describe_failure();
  return false;
}

bool SteadySystem::residual(ConstVectorView u, VectorView residual) {
  if (!move_to(u)) return false;
  for (Index row = 0; row < state_.states(); ++row) residual[row] = state_.evaluator().output(row);
  conditions(u, residual.tail(residual.size() - state_.states()));
  return residual.allFinite();
}

bool SteadySystem::factor(ConstVectorView u, const Vector& last_row, const Scaling& scaling) {
  if (!move_to(u)) return false;
  for (Index k = 0; k < state_.varied_count(); ++k) {
    for (Index row = 0; row < state_.states(); ++row)
      solver_.columns()(row, k) = state_.evaluator().sensitivity(k, row);
  }
  differentiate(u, scaling, solver_);
  solver_.rows().bottomRows(1) = last_row.transpose();
  solver_.factor(state_.jacobian(), scaling.sizes);
  return true;
}

void SteadySystem::measure(const Vector& u, Scaling& scaling) {
  const Index n = state_.states();
  last_failure_.clear();
  if (scaling.sizes.size() == 0)
    scaling.sizes = (Vector(u.size()) << scale_.states, Vector::Ones(u.size() - n)).finished();
  Vector sizes = scale_.state_sizes(u);
  // A state that only touches zero bends at every scale, and steps would close in on that point for ever. So
  // its size stops where the other equations no longer feel it.
  if ((sizes.array() < FamilyScale::negligible_influence * scale_.states.array()).any() &&
      state_.move_to(u.data())) {
    const Vector influence = state_.influence_on_others(scale_.parameters);
    const auto floors = (influence.array() < infinity).select(influence.cwiseMin(scale_.states), 0);
    sizes = sizes.cwiseMax(FamilyScale::negligible_influence * floors);
  }
  // Sizes fall gradually, since a node may land near zero by chance.
  scaling.sizes.head(n) = sizes.cwiseMax(scaling.sizes.head(n) / 2);
  scaling.sizes.segment(n, state_.varied_count()) = scale_.parameters;
  scaling.periods = scale_.periods;
  scaling.weights = scaling.sizes.cwiseInverse();
  // Many states together count as a few, or a finer grid would need more steps.
  scaling.weights.head(n) /= std::sqrt(std::max(1.0, static_cast<double>(n) / 4));
}

void SteadySystem::tidy(Vector& u, const Scaling& scaling) const {
  for (Index i = 0; i < state_.states(); ++i) {
    if (std::abs(u[i]) <= accuracy::rounding * scaling.sizes[i]) u[i] = 0;
  }
}

// Near a branch point, noise in the tangent would take the next step off a plane of zeros.
void SteadySystem::tidy_tangent(Node& node, const Scaling& scaling) const {
  for (Index i = 0; i < state_.states(); ++i) {
    if (node.u[i] == 0 && std::abs(node.tangent[i]) <= accuracy::same_point * scaling.sizes[i])
      node.tangent[i] = 0;
  }
}

double SteadySystem::margin(const Vector& u) {
  state_.move_to(u.data());
  return state_.evaluator().shortest_delay();
}

LineSystem::LineSystem(SteadyState& state, const FamilyScale& scale, Vector origin, const Vector& direction,
                       Index leading)
    : SteadySystem(state, scale, 0),
      origin_(std::move(origin)),
      normals_(Matrix::Zero(origin_.size() - 1, origin_.size())) {
  for (Index row = 0; row < normals_.rows(); ++row) {
    const Index k = row < leading ? row : row + 1;
    normals_(row, k) = 1;
    normals_(row, leading) = -direction[k] / direction[leading];
  }
}

void LineSystem::conditions(ConstVectorView u, VectorView values) {
  values = normals_.lazyProduct(u.tail(origin_.size()) - origin_);
}

void LineSystem::differentiate(ConstVectorView /*u*/, const Scaling& /*scaling*/, BorderedSolver& solver) {
  solver.rows().topRightCorner(normals_.rows(), normals_.cols()) = normals_;
}

}  // namespace hopfline::detail
