#include "hopfline/branches/critical_system.hpp"

#include "hopfline/spectrum/refinement.hpp"

namespace hopfline::detail {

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
  // In sizes that the states have outgrown, a null vector could turn by more than a right angle in one step,
  // and so change its sign.
  const Eigen::ArrayXd sizes = scale_.states.cwiseMax(node.u.head(state_.states()).cwiseAbs());
  b_ = left_.conjugate().array() * sizes.square() * (scale_.rate / (left_.array() * sizes).matrix().norm());
  c_ = right_.conjugate().array() / sizes.square() / (right_.array() / sizes).matrix().norm();
  evaluated_at_.resize(0);
  return false;
}

}  // namespace hopfline::detail
