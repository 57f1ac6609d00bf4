#include "hopfline/orbits/propagator.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/numerics/row_kernels.hpp"
#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail {
namespace {

constexpr double most_stored = 2e7;  // 160 MB.
constexpr Index longest_dense_history = 128;

}  // namespace

Propagator::Propagator(const Collocation& collocation)
    : collocation_(&collocation), n_(collocation.tape().states) {
  const std::vector<JacobianEntry>& entries = collocation.tape().entries;
  for (Index k = 0; k < static_cast<Index>(entries.size()); ++k) {
    if (entries[k].lag == 0) continue;
    delayed_entries_.push_back(k);
    if (std::count(delayed_states_.begin(), delayed_states_.end(), entries[k].column) == 0)
      delayed_states_.push_back(entries[k].column);
  }
}

void Propagator::lay_out_history() {
  const Mesh& mesh = collocation_->mesh();
  oldest_from_.resize(mesh.intervals());
  int oldest = mesh.nodes();
  for (int interval = mesh.intervals() - 1; interval >= 0; --interval) {
    const int first = interval * mesh.degree();
    oldest = std::min(oldest, first - 1);
    for (const Index k : delayed_entries_) {
      const int lag = collocation_->tape().entries[k].lag;
      // A lag that grows faster than the time reaches further back from a later node.
      for (int i = 0; i < (collocation_->tape().is_moving(lag) ? mesh.degree() : 1); ++i)
        oldest = std::min(oldest, stencils_.first(first + i, lag));
    }
    oldest_from_[interval] = oldest;
  }
  lead_ = static_cast<Index>(-oldest) * n_;
  const double stored = 1.0 * mesh.nodes() * n_ * mesh.degree() * n_ + 50.0 * static_cast<double>(lead_);
  if (stored > most_stored)
    throw TooLarge(
        fmt::format("an orbit needs {:.2g} stored numbers, past the limit of {:g}", stored, most_stored));
  history_.clear();
  for (int state = 0; state < n_; ++state) history_.push_back(state - n_);
  periodic_size_ = n_;
  for (int node = -2; node >= oldest; --node) {
    for (const int state : delayed_states_) history_.push_back(static_cast<Index>(node) * n_ + state);
    if (node >= -mesh.nodes()) periodic_size_ = history_size();
  }
}

void Propagator::invert_block(int interval) {
  const Mesh& mesh = collocation_->mesh();
  const std::vector<JacobianEntry>& entries = collocation_->tape().entries;
  const int m = mesh.degree();
  const Index size = static_cast<Index>(m) * n_;
  auto block = inverses_.middleRows(interval * size, size).transpose();
  for (int i = 0; i < m; ++i) {
    const int node = interval * m + i;
    for (int state = 0; state < n_; ++state) {
      const double mass = masses_[state];
      for (int j = 0; j < m; ++j)
        block(i * n_ + state, j * n_ + state) = mass * mesh.basis().derivative()(i + 1, j + 1);
    }
    for (Index k = 0; k < coefficients_.rows(); ++k) {
      const auto [row, slot, column, lag] = entries[k];
      if (lag == 0) block(i * n_ + row, i * n_ + column) -= coefficients_(k, node);
      if (lag == 0 || stencils_.first(node, lag) != interval * m - 1) continue;
      for (int j = 0; j < m; ++j)
        block(i * n_ + row, j * n_ + column) -= coefficients_(k, node) * stencils_.weights(node, lag)[j + 1];
    }
  }
  count_work(static_cast<double>(size * size * (16 + size)) / 4);
  invert_in_place(block.data(), size, exchanges_.data());
}

template <class Degree>
void Propagator::sweep_interval(int interval, Vector& values, Degree m) const {
  double* const profile = values.data() + lead_;
  const Mesh& mesh = collocation_->mesh();
  const Index n = n_;
  const Index size = m * n;
  double* const own = profile + interval * size;
  const double* const slopes = &mesh.basis().derivative()(1, 0);
  for (Index state = 0; state < n; ++state) {
    const double start = masses_[state] * own[state - n];
    for (int i = 0; i < m; ++i) own[i * n + state] -= slopes[i] * start;
  }
  for (const Index k : delayed_entries_) {
    const auto [row, slot, column, lag] = collocation_->tape().entries[k];
    for (int i = 0, node = interval * m; i < m; ++i, ++node) {
      const double coefficient = coefficients_(k, node);
      // As for most of a period in milling.
      if (coefficient == 0) continue;
      const int first = stencils_.first(node, lag);
      const double* const weights = stencils_.weights(node, lag);
      const double* const past = profile + first * n + column;
      const int count = interval * m - first;
      double delayed = 0;
      for (int j = 0; j <= m && j < count; ++j) delayed += weights[j] * past[j * n];
      own[i * n + row] += coefficient * delayed;
    }
  }
  for (Index k = 0; k < size; k += row_granule) block_values_.segment<row_granule>(k).setZero();
  add_rows(block_values_.data(), own, size, &inverses_(interval * size, 0), inverses_.cols(),
           inverses_.cols());
  for (Index k = 0; k < size; k += m) std::copy_n(&block_values_[k], int{m}, own + k);
}

void Propagator::sweep_interval(int interval, Vector& values) const {
  collocation_->mesh().with_degree([&](auto m) { sweep_interval(interval, values, m); });
}

void Propagator::respond() {
  const Mesh& mesh = collocation_->mesh();
  const int m = mesh.degree();
  const Index n = n_;
  const Index size = m * n;
  const Index width = padded(periodic_size_ + drive_.cols());
  std::vector<Index> entry_at(drive_.rows());
  for (Index entry = 0; entry < periodic_size_; ++entry) entry_at[unknown_of(entry)] = entry;
  response_.resize(drive_.rows(), width);
  count_work(static_cast<double>(response_.size() * (16 + size)) / 8);
  RowMatrix sides(size, width);
  Vector factors(m + 1);
  // Adds the first `count` factors times a state at consecutive nodes; those before 0 are unit vectors.
  const auto add_nodes = [&](double* target, int first, int count, int state) {
    int used = 0;
    for (; used < count && first + used < 0; ++used) {
      int node = first + used;
      while (node < 0) node += mesh.nodes();
      target[entry_at[node * n + state]] += factors[used];
    }
    if (used < count)
      add_rows(target, &factors[used], count - used, &response_((first + used) * n + state, 0), n * width,
               width);
  };
  for (int interval = 0; interval < mesh.intervals(); ++interval) {
    sides.setZero();
    sides.middleCols(periodic_size_, drive_.cols()) = drive_.middleRows(interval * size, size);
    for (int i = 0; i < m; ++i) {
      const int node = interval * m + i;
      for (int state = 0; state < n_; ++state) {
        factors[0] = -masses_[state] * mesh.basis().derivative()(i + 1, 0);
        add_nodes(&sides(i * n + state, 0), interval * m - 1, 1, state);
      }
      for (const Index k : delayed_entries_) {
        const auto [row, slot, column, lag] = collocation_->tape().entries[k];
        const int first = stencils_.first(node, lag);
        for (int j = 0; j <= m; ++j) factors[j] = coefficients_(k, node) * stencils_.weights(node, lag)[j];
        add_nodes(&sides(i * n + row, 0), first, std::min(m + 1, interval * m - first), column);
      }
    }
    multiply_transposed(&response_(interval * size, 0), &inverses_(interval * size, 0), inverses_.cols(),
                        size, sides.data(), width);
  }
  drive_ = response_.middleCols(periodic_size_, drive_.cols());
  monodromy_.resize(0, 0);
}

void Propagator::factor(const Vector& sizes, bool only_sweeps) {
  const Collocation& equations = *collocation_;
  const Index unknowns = equations.profile_size();
  const Index block = static_cast<Index>(equations.mesh().degree()) * n_;
  stencils_ = equations.stencils();
  masses_ = equations.masses();
  lay_out_history();
  sizes_ = sizes;
  Vector units(equations.coefficients.rows());
  for (Index k = 0; k < units.size(); ++k)
    units[k] = sizes[equations.tape().entries[k].column] / sizes[equations.tape().entries[k].row];
  coefficients_.noalias() = units.asDiagonal() * equations.coefficients;
  inverses_.setZero(unknowns, padded(block));
  exchanges_.resize(block);
  block_values_.resize(padded(block));

  for (int interval = 0; interval < equations.mesh().intervals(); ++interval) invert_block(interval);

  if (only_sweeps) {
    drive_.setZero(unknowns, 1);
    growth_ = 0;
    return response_.resize(0, 0);
  }
  drive_ = -equations.scaled_by_scalars(sizes);
  if (periodic_size_ <= longest_dense_history) {
    respond();
  } else {
    response_.resize(0, 0);
    for (auto column : drive_.colwise()) sweep(Vector(), column);
  }
  growth_ = std::max(drive_.cwiseAbs().maxCoeff<Eigen::PropagateNaN>(),
                     largest_magnitude(response_.data(), response_.size()));
}

void Propagator::load(ConstVectorView history, Vector& values) const {
  count_work(static_cast<double>(inverses_.rows() * (48 + inverses_.cols())) / 4);
  values.setZero(lead_ + drive_.rows());
  double* const profile = values.data() + lead_;
  for (Index entry = 0; entry < history.size(); ++entry) profile[history_[entry]] = history[entry];
  for (Index entry = history.size(); entry < history_size() && history.size() > 0; ++entry) {
    profile[history_[entry]] = profile[history_[entry] + drive_.rows()];
  }
}

void Propagator::sweep(ConstVectorView history, VectorView profile) const {
  load(history, values_);
  values_.tail(profile.size()) = profile;
  for (int interval = 0; interval < collocation_->mesh().intervals(); ++interval)
    sweep_interval(interval, values_);
  profile = values_.tail(profile.size());
}

void Propagator::advance(ConstVectorView history, VectorView later) const {
  if (response_.size() > 0 && periodic_size_ == history_size()) {
    if (monodromy_.size() == 0) {
      monodromy_.setZero(padded(periodic_size_), periodic_size_);
      for (Index entry = 0; entry < periodic_size_; ++entry)
        monodromy_.row(entry) = response_.row(unknown_of(entry)).head(periodic_size_);
    }
    values_.setZero(padded(periodic_size_));
    add_rows(values_.data(), history.data(), periodic_size_, monodromy_.data(), monodromy_.rows(),
             values_.size());
    later = values_.head(periodic_size_);
    return;
  }
  load(history, values_);
  for (int interval = 0; interval < collocation_->mesh().intervals(); ++interval)
    sweep_interval(interval, values_);
  unload(values_, later);
}

void Propagator::unload(const Vector& values, VectorView later) const {
  for (Index entry = 0; entry < history_size(); ++entry)
    later[entry] = values[values.size() + history_[entry]];
}

std::pair<Index, Index> Propagator::window_after(int interval) const {
  const Mesh& mesh = collocation_->mesh();
  const int next = (interval + 1) * mesh.degree();
  if (next == mesh.nodes()) return {drive_.rows(), lead_};
  const int oldest = oldest_from_[interval + 1];
  return {lead_ + static_cast<Index>(oldest) * n_, static_cast<Index>(next - oldest) * n_};
}

Vector Propagator::repeated(const Vector& profile) const {
  return profile.replicate(lead_ / profile.size() + 2, 1).reshaped().tail(lead_ + profile.size());
}

void Propagator::for_each_entry(const std::function<void(Index, Index, double)>& add) const {
  const Mesh& mesh = collocation_->mesh();
  const int m = mesh.degree();
  const auto at = [&](int node, int state) { return static_cast<Index>(node) * n_ + state; };
  for (int node = 0; node < mesh.nodes(); ++node) {
    for (int j = 0; j <= m; ++j) {
      for (int state = 0; state < n_; ++state) {
        add(at(node, state), at(mesh.node(node / m, j), state),
            masses_[state] * mesh.basis().derivative()(node % m + 1, j));
      }
    }
    for (Index k = 0; k < coefficients_.rows(); ++k) {
      const auto [row, slot, column, lag] = collocation_->tape().entries[k];
      if (lag == 0) add(at(node, row), at(node, column), -coefficients_(k, node));
      for (int j = 0; j <= m && lag > 0; ++j) {
        add(at(node, row), at(mesh.node(stencils_.interval(node, lag), j), column),
            -coefficients_(k, node) * stencils_.weights(node, lag)[j]);
      }
    }
  }
}

}  // namespace hopfline::detail
