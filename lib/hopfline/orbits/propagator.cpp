#include "hopfline/orbits/propagator.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace hopfline::detail {
namespace {

constexpr double most_stored = 2e7;
constexpr Index longest_periodic_history = 2500;

/// target += factor · source
template <bool wide>
[[gnu::always_inline]] inline void add_row(double* __restrict target, double factor, const double* source, Index width) {
  if constexpr (wide) {
    if (factor == 0) return;
    for (Index k = 0; k < width; ++k) target[k] += factor * source[k];
  } else {
    *target += factor * *source;
  }
}

}  // namespace

Propagator::Propagator(const Collocation& collocation)
    : collocation_(&collocation), n_(collocation.tape().states), delayed_rank_(n_, -1) {
  const std::vector<JacobianEntry>& entries = collocation.tape().entries;
  for (Index k = 0; k < static_cast<Index>(entries.size()); ++k) {
    if (entries[k].lag == 0) continue;
    delayed_entries_.push_back(k);
    if (delayed_rank_[entries[k].column] >= 0) continue;
    delayed_rank_[entries[k].column] = static_cast<int>(delayed_states_.size());
    delayed_states_.push_back(entries[k].column);
  }
}

Index Propagator::history_column(int node, int state) const {
  return node == -1 ? state : n_ + (-node - 2) * static_cast<Index>(delayed_states_.size()) + delayed_rank_[state];
}

Index Propagator::column_of_period_start() const {
  return n_ + (collocation_->mesh().nodes() - 1) * static_cast<Index>(delayed_states_.size());
}

std::pair<int, int> Propagator::node_and_state(Index entry) const {
  if (entry < n_) return {-1, entry};
  const auto delayed = static_cast<Index>(delayed_states_.size());
  return {-2 - (entry - n_) / delayed, delayed_states_[(entry - n_) % delayed]};
}

Index Propagator::unknown_of(Index entry) const {
  const auto [node, state] = node_and_state(entry);
  const int nodes = collocation_->mesh().nodes();
  return static_cast<Index>((node % nodes + nodes) % nodes) * n_ + state;
}

Index Propagator::younger(Index entry) const {
  if (entry < column_of_period_start()) return -1;
  const auto [node, state] = node_and_state(entry);
  return history_column(node + collocation_->mesh().nodes(), state);
}

void Propagator::advance(ConstVectorView history, VectorView later) const {
  for (Index entry = 0; entry < history_size(); ++entry) {
    const Index source = younger(entry);
    later[entry] = source >= 0 ? history[source] : response_.row(unknown_of(entry)).head(history_size()).dot(history);
  }
}

void Propagator::factor_block(int interval) {
  const Mesh& mesh = collocation_->mesh();
  const std::vector<JacobianEntry>& entries = collocation_->tape().entries;
  const int m = mesh.degree();
  const Index size = blocks_.cols();
  auto block = blocks_.middleRows(interval * size, size);
  block.setZero();
  for (int i = 0; i < m; ++i) {
    const int node = interval * m + i;
    for (int j = 0; j < m; ++j) {
      for (int state = 0; state < n_; ++state) block(i * n_ + state, j * n_ + state) = mesh.basis().derivative()(i + 1, j + 1);
    }
    for (Index k = 0; k < coefficients_.rows(); ++k) {
      const auto [row, slot, column, lag] = entries[k];
      if (lag == 0) block(i * n_ + row, i * n_ + column) -= coefficients_(k, node);
      if (lag == 0 || collocation_->stencil(node, lag).first != interval * m - 1) continue;
      for (int j = 0; j < m; ++j) block(i * n_ + row, j * n_ + column) -= coefficients_(k, node) * collocation_->weights(node, lag)[j + 1];
    }
  }
  double* const a = block.data();
  for (Index k = 0; k < size; ++k) {
    Index pivot = k;
    for (Index i = k + 1; i < size; ++i) pivot = std::abs(a[i * size + k]) > std::abs(a[pivot * size + k]) ? i : pivot;
    pivots_[interval * size + k] = static_cast<int>(pivot);
    if (pivot != k) std::swap_ranges(a + k * size, a + (k + 1) * size, a + pivot * size);
    const double inverse = a[k * size + k] = 1 / a[k * size + k];
    for (Index i = k + 1; i < size; ++i) {
      a[i * size + k] *= inverse;
      add_row<true>(a + i * size + k + 1, -a[i * size + k], a + k * size + k + 1, size - k - 1);
    }
  }
}

template <Propagator::Past past>
void Propagator::advance_interval(int interval, double* rows, Index width) const {
  constexpr bool wide = past == Past::unit_vectors;
  const Mesh& mesh = collocation_->mesh();
  const int m = mesh.degree();
  const int own = interval * m;
  const auto row_of = [&](int node, int state) { return rows + (static_cast<Index>(node) * n_ + state) * width; };
  const auto add_node = [&](double* target, double factor, int node, int state) {
    if (node >= 0 || past == Past::stored) return add_row<wide>(target, factor, row_of(node, state), width);
    if constexpr (wide) target[history_column(node, state)] += factor;
  };
  for (int node = own; node < own + m; ++node) {
    const double carried = -mesh.basis().derivative()(node - own + 1, 0);
    for (int state = 0; state < n_; ++state) add_node(row_of(node, state), carried, own - 1, state);
    for (const Index k : delayed_entries_) {
      const auto [row, slot, column, lag] = collocation_->tape().entries[k];
      const int first = collocation_->stencil(node, lag).first;
      const double* const weights = collocation_->weights(node, lag);
      for (int j = 0; j <= m && first + j < own; ++j) add_node(row_of(node, row), coefficients_(k, node) * weights[j], first + j, column);
    }
  }

  const Index size = blocks_.cols();
  const double* const a = blocks_.data() + interval * size * size;
  double* const x = row_of(own, 0);
  for (Index i = 0; i < size; ++i) {
    const Index pivot = pivots_[interval * size + i];
    if (pivot != i) std::swap_ranges(x + i * width, x + (i + 1) * width, x + pivot * width);
    for (Index j = 0; j < i; ++j) add_row<wide>(x + i * width, -a[i * size + j], x + j * width, width);
  }
  for (Index i = size - 1; i >= 0; --i) {
    for (Index j = size - 1; j > i; --j) add_row<wide>(x + i * width, -a[i * size + j], x + j * width, width);
    for (Index k = 0; k < width; ++k) x[i * width + k] *= a[i * size + i];
  }
}

void Propagator::factor(const Vector& sizes) {
  const Collocation& equations = *collocation_;
  const Mesh& mesh = equations.mesh();
  const Index unknowns = static_cast<Index>(mesh.nodes()) * n_;
  const Index block = static_cast<Index>(mesh.degree()) * n_;
  sizes_ = sizes;
  coefficients_ = equations.coefficients;
  int oldest = -1;
  for (Index k = 0; k < coefficients_.rows(); ++k) {
    const JacobianEntry& entry = equations.tape().entries[k];
    coefficients_.row(k) *= sizes[entry.column] / sizes[entry.row];
    if (entry.lag > 0) oldest = std::min(oldest, equations.stencil(0, entry.lag).first);
  }
  const Index history = n_ + (-oldest - 1) * static_cast<Index>(delayed_states_.size());
  if (static_cast<double>(unknowns) * static_cast<double>(history + block) > most_stored ||
      std::min(history, column_of_period_start()) > longest_periodic_history) {
    throw TooLarge(fmt::format("an orbit with {} unknowns and a history of {} is past the limits of {:g} for their product "
                               "and {} for one period's history", unknowns, history, most_stored, longest_periodic_history));
  }
  blocks_.resize(unknowns, block);
  pivots_.resize(unknowns);
  response_.setZero(unknowns, history + 2);
  response_.col(history) = -sizes[unknowns] * equations.by_period.reshaped().cwiseQuotient(sizes.head(unknowns));
  response_.col(history + 1) = -sizes[unknowns + 1] * equations.by_parameter.reshaped().cwiseQuotient(sizes.head(unknowns));
  for (int interval = 0; interval < mesh.intervals(); ++interval) {
    factor_block(interval);
    advance_interval<Past::unit_vectors>(interval, response_.data(), response_.cols());
  }
}

void Propagator::solve_from_rest(double* vector) const {
  for (int interval = 0; interval < collocation_->mesh().intervals(); ++interval) advance_interval<Past::zero>(interval, vector, 1);
}

void Propagator::advance_across(const Vector& flow, ConstVectorView history, VectorView later) const {
  const Mesh& mesh = collocation_->mesh();
  const int before = -node_and_state(history_size() - 1).first;
  Matrix values = Matrix::Zero(n_, before + mesh.nodes());
  const auto at = [&](Index entry, int shift) -> double& {
    const auto [node, state] = node_and_state(entry);
    return values(state, before + node + shift);
  };
  const auto flow_at = [&](int node) { return flow.segment(static_cast<Index>((node % mesh.nodes() + mesh.nodes()) % mesh.nodes()) * n_, n_); };
  for (Index entry = 0; entry < history_size(); ++entry) at(entry, 0) = history[entry];
  for (int interval = 0; interval < mesh.intervals(); ++interval) {
    advance_interval<Past::stored>(interval, values.col(before).data(), 1);
    const int last = (interval + 1) * mesh.degree() - 1;
    const double share = values.col(before + last).dot(flow_at(last)) / flow_at(last).squaredNorm();
    for (int node = -before; node <= last; ++node) values.col(before + node) -= share * flow_at(node);
  }
  for (Index entry = 0; entry < history_size(); ++entry) later[entry] = at(entry, mesh.nodes());
}

void Propagator::for_each_entry(const std::function<void(Index, Index, double)>& add) const {
  const Mesh& mesh = collocation_->mesh();
  const int m = mesh.degree();
  const auto at = [&](int node, int state) { return static_cast<Index>(node) * n_ + state; };
  for (int node = 0; node < mesh.nodes(); ++node) {
    for (int j = 0; j <= m; ++j) {
      for (int state = 0; state < n_; ++state) {
        add(at(node, state), at(mesh.node(node / m, j), state), mesh.basis().derivative()(node % m + 1, j));
      }
    }
    for (Index k = 0; k < coefficients_.rows(); ++k) {
      const auto [row, slot, column, lag] = collocation_->tape().entries[k];
      if (lag == 0) add(at(node, row), at(node, column), -coefficients_(k, node));
      for (int j = 0; j <= m && lag > 0; ++j) {
        add(at(node, row), at(mesh.node(collocation_->stencil(node, lag).interval, j), column),
            -coefficients_(k, node) * collocation_->weights(node, lag)[j]);
      }
    }
  }
}

}  // namespace hopfline::detail
