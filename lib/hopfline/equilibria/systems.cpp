#include "hopfline/equilibria/systems.hpp"

#include "hopfline/equilibria/zero_sizes.hpp"
#include "hopfline/spectrum/refinement.hpp"

namespace hopfline::detail {

namespace {

constexpr double negligible_influence = 1e-3;

}  // namespace

FamilyScale::FamilyScale(SteadyState& state, const Vector& u, const Vector& start_values,
                         Vector parameter_sizes)
    : states(state.states()), parameters(std::move(parameter_sizes)), rate(state.matrix().rate()) {
  if (!(rate > 0)) rate = 1;
  const Vector nonlinear = sizes_of_zeros(state, u, rate);
  const Vector influence = state.influence_sizes(parameters);
  const Vector on_others = state.influence_on_others(parameters);
  const double ceiling = 10 * std::max(1.0, u.head(states.size()).cwiseAbs().maxCoeff());
  for (Index i = 0; i < states.size(); ++i) {
    double fallback = start_values[i] != 0 ? std::abs(start_values[i]) : 1;
    if (nonlinear[i] < infinity && std::abs(std::log10(nonlinear[i] / fallback)) > 1.5)
      fallback = nonlinear[i];
    const double natural = influence[i] < infinity ? std::min(influence[i], ceiling) : fallback;
    states[i] = u[i] == 0
                    ? natural
                    : std::max(std::abs(u[i]), influence[i] < infinity ? negligible_influence * natural : 0);
    if (on_others[i] < ceiling) states[i] = std::max(states[i], negligible_influence * on_others[i]);
  }
  largest = std::max({1.0, states.maxCoeff(), start_values.cwiseAbs().maxCoeff()});
}

Vector FamilyScale::state_sizes(const Vector& u) const {
  const auto x = u.head(states.size()).array().abs();
  return (x == 0).select(states.array(), (12 * x).min(states.array()).max(x).max(1e-9 * states.array()));
}

Vector FamilyScale::sizes(const Vector& u) const {
  return (Vector(states.size() + parameters.size()) << state_sizes(u), parameters).finished();
}

SteadySystem::SteadySystem(SteadyState& state, const FamilyScale& scale, int further_unknowns)
    : state_(state),
      scale_(scale),
      solver_(state.layout().pattern, static_cast<int>(state.varied_count()) + further_unknowns) {}

bool SteadySystem::move_to(ConstVectorView u) {
  if (state_.move_to(u.data())) return true;
  // On a plane of zeros, rounding must not take a fractional power below zero.
  Vector cleared = u;
  auto x = cleared.head(state_.states()).array();
  x = (x < 0 && x > -1e-14 * scale_.states.array()).select(0, x);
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
  if ((sizes.array() < negligible_influence * scale_.states.array()).any() && state_.move_to(u.data())) {
    const Vector influence = state_.influence_on_others(scale_.parameters);
    const auto floors = (influence.array() < infinity).select(influence.cwiseMin(scale_.states), 0);
    sizes = sizes.cwiseMax(negligible_influence * floors);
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
    if (std::abs(u[i]) <= 1e-13 * scaling.sizes[i]) u[i] = 0;
  }
}

// Near a branch point, noise in the tangent would take the next step off a plane of zeros.
void SteadySystem::tidy_tangent(Node& node, const Scaling& scaling) const {
  for (Index i = 0; i < state_.states(); ++i) {
    if (node.u[i] == 0 && std::abs(node.tangent[i]) <= 1e-6 * scaling.sizes[i]) node.tangent[i] = 0;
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

Complex CriticalSystem::evaluate(ConstVectorView u) {
  state_.move_to(u.data());
  if (evaluated_at_.size() == u.size() && evaluated_at_ == u) return value_;
  CharacteristicMatrix& matrix = state_.matrix();
  matrix.factor(critical_root(u));
  matrix.solve(right_ = b_);
  matrix.solve_transposed(left_ = c_);
  value_ = 1.0 / bilinear(c_, right_);
  right_ *= value_;
  left_ *= value_;
  evaluated_at_ = u;
  return value_;
}

bool CriticalSystem::adapt(Node& node) {
  if (b_.size() == 0) {
    state_.move_to(node.u.data());
    const Mode null = RootRefiner(state_.matrix()).null_vectors(critical_root(node.u));
    right_ = null.q;
    left_ = null.p;
  } else {
    evaluate(node.u);
  }
  const auto sizes = scale_.states.array();
  b_ = left_.conjugate().array() * sizes.square() * (scale_.rate / (left_.array() * sizes).matrix().norm());
  c_ = right_.conjugate().array() / sizes.square() / (right_.array() / sizes).matrix().norm();
  evaluated_at_.resize(0);
  return false;
}

void FoldSystem::conditions(ConstVectorView u, VectorView values) { values[0] = evaluate(u).real(); }

void FoldSystem::differentiate(ConstVectorView u, const Scaling& /*scaling*/, BorderedSolver& solver) {
  evaluate(u);
  solver.rows().row(0) = state_.eigen_gradient(0, left(), right()).real();
}

void HopfSystem::measure(const Vector& u, Scaling& scaling) {
  CriticalSystem::measure(u, scaling);
  // Relative steps cannot reach ω = 0, where every fold satisfies the same equations.
  scaling.sizes.tail(1) = u.tail(1).cwiseAbs();
  scaling.weights.tail(1) = scaling.sizes.tail(1).cwiseInverse();
}

void HopfSystem::conditions(ConstVectorView u, VectorView values) {
  const Complex g = evaluate(u);
  values << g.real(), g.imag();
}

void HopfSystem::differentiate(ConstVectorView u, const Scaling& /*scaling*/, BorderedSolver& solver) {
  evaluate(u);
  const ComplexVector& gradient = state_.eigen_gradient(critical_root(u), left(), right());
  const Complex by_omega = Complex(0, 1) * state_.matrix().form(1, left(), right());
  solver.rows().row(0) << gradient.real().transpose(), by_omega.real();
  solver.rows().row(1) << gradient.imag().transpose(), by_omega.imag();
}

BranchPointSystem::BranchPointSystem(SteadyState& state, const FamilyScale& scale, Eigen::Vector2d across)
    : CriticalSystem(state, scale, 1), across_(std::move(across)), range_solver_(state.layout().pattern, 1) {}

bool BranchPointSystem::residual(ConstVectorView u, VectorView residual) {
  if (!CriticalSystem::residual(u, residual)) return false;
  residual.head(state_.states()) += u[u.size() - 1] * column_border().real();
  return true;
}

bool BranchPointSystem::adapt(Node& node) {
  if (node.tangent.size() > 0) {
    const Eigen::Vector2d along = node.tangent.segment<2>(state_.states()).cwiseQuotient(scale_.parameters);
    if (along.norm() > 0)
      across_ = Eigen::Vector2d(-along[1], along[0]).normalized().cwiseProduct(scale_.parameters);
  }
  return CriticalSystem::adapt(node);
}

Vector BranchPointSystem::rate_across() const {
  Vector rate(state_.states());
  for (Index row = 0; row < rate.size(); ++row) {
    rate[row] = across_[0] * state_.evaluator().sensitivity(0, row) +
                across_[1] * state_.evaluator().sensitivity(1, row);
  }
  return rate;
}

void BranchPointSystem::conditions(ConstVectorView u, VectorView values) {
  const double g = evaluate(u).real();
  values << g, left().real().dot(rate_across());
}

void BranchPointSystem::differentiate(ConstVectorView u, const Scaling& scaling, BorderedSolver& solver) {
  const Index n = state_.states();
  evaluate(u);
  solver.columns().col(2) = column_border().real();
  solver.rows().row(0).head(n + 2) = state_.eigen_gradient(0, left(), right()).real();

  // The second null vector of [f_x f_d] is (−y, d), with f_x y = f_d.
  range_solver_.columns() = column_border().real();
  range_solver_.rows().leftCols(n) = row_border().real().transpose();
  Vector sizes = scaling.sizes.head(n + 1);
  sizes[n] = 1;
  range_solver_.factor(state_.jacobian(), sizes);
  Vector null = Vector::Zero(n + 2);
  null.head(n) = -rate_across();
  range_solver_.solve(null.head(n + 1));
  null.tail<2>() = across_;
  solver.rows().row(1).head(n + 2) = state_.second_derivative(left().real(), null);
}

}  // namespace hopfline::detail
