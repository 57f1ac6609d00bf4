#include "hopfline/equilibria/zero_sizes.hpp"

namespace hopfline::detail {
namespace {

constexpr Index most_states = 50;
constexpr int widest_decade = 14;

/// Whether moving to u changes some entry of the Jacobian by a fair part of what matters in it.
bool is_nonlinear_at(SteadyState& state, const Vector& u, const Linearization& base, const Vector& balance,
                     double rate) {
  if (!state.move_to(u.data())) return true;
  const std::span<const JacobianEntry> entries = state.layout().entries;
  for (std::size_t k = 0; k < entries.size(); ++k) {
    const JacobianEntry& entry = entries[k];
    // The balance says nothing of a link that is not there.
    if (entry.row != entry.column && base.coefficients[k] == 0) continue;
    const double size =
        std::max(std::abs(base.coefficients[k]), rate * balance[entry.row] / balance[entry.column]);
    if (std::abs(state.jacobian()[k] - base.coefficients[k]) > 0.3 * size) return true;
  }
  return false;
}

}  // namespace

Vector sizes_of_zeros(SteadyState& state, const Vector& u, double rate) {
  const Index n = state.states();
  Vector sizes = Vector::Constant(n, infinity);
  if (n > most_states) return sizes;
  state.move_to(u.data());
  const Linearization base = state.matrix().linearization();
  const Vector balance = state.matrix().balance();
  for (Index i = 0; i < n; ++i) {
    Vector moved = u;
    for (int decade = -widest_decade; u[i] == 0 && decade <= widest_decade && sizes[i] == infinity;
         ++decade) {
      moved[i] = std::pow(10.0, decade);
      if (is_nonlinear_at(state, moved, base, balance, rate)) sizes[i] = moved[i];
    }
  }
  // A state that enters linearly swings in proportion to the others.
  const double share = sizes.cwiseQuotient(balance).minCoeff();
  state.move_to(u.data());
  return (u.head(n).array() == 0 && sizes.array() == infinity).select(share * balance, sizes);
}

}  // namespace hopfline::detail
