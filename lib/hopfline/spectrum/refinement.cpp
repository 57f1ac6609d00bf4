#include "hopfline/spectrum/refinement.hpp"

#include <algorithm>
#include <utility>

#include "hopfline/spectrum/cluster.hpp"

namespace hopfline::detail {
namespace {

constexpr int most_iterations = 60;
// Rounding scatters a double root by about this much and a triple one by this much, relative to the rate.
constexpr double double_root_scatter = 10 * accuracy::half_digits;
constexpr double triple_root_scatter = 10 * accuracy::same_point;
// A step this much shorter than the one before shows that convergence has turned quadratic.
constexpr double quadratic_gain = 1e-3;
// Only a pivot that was exactly zero makes a vector grow so much, in the unit of the matrix.
constexpr double growth_at_zero_pivot = 1e50;

RefinedRoot in_upper_half(RefinedRoot root) {
  if (root.value.imag() < 0) {
    root.value = std::conj(root.value);
    root.velocity = std::conj(root.velocity);
  }
  if (2 * root.value.imag() <= root.radius()) {
    root.value.imag(0);
    root.velocity.imag(0);
  }
  return root;
}

}  // namespace

RootRefiner::RootRefiner(CharacteristicMatrix& matrix)
    : matrix_(&matrix),
      probe_(matrix.size()),
      right_(matrix.size()),
      left_(matrix.size()),
      image_(matrix.size()) {
  for (Index i = 0; i < probe_.size(); ++i) probe_[i] = scattered(i) - 0.3;
}

void RootRefiner::restart() {
  const Vector& balance = matrix_->balance();
  for (Index i = 0; i < probe_.size(); ++i) {
    right_[i] = probe_[i] * balance[i];
    left_[i] = probe_[i] / balance[i];
  }
}

Complex RootRefiner::iterate() {
  const Vector& balance = matrix_->balance();
  matrix_->multiply_slope_transposed(left_, image_);
  left_.swap(image_);
  matrix_->solve_transposed(left_);
  matrix_->multiply(1, right_, image_);
  right_ = image_;
  matrix_->solve(right_);
  double left_size = 0;
  growth_ = 0;
  for (Index i = 0; i < balance.size(); ++i) {
    left_size += magnitude(left_[i]) * balance[i];
    growth_ += magnitude(right_[i]) / balance[i];
  }
  left_ *= 1 / left_size;
  right_ *= 1 / growth_;
  slope_ = matrix_->form(1, left_, right_);
  // Δ right is the image that it was solved from, which spares the cancellation in forming it.
  return bilinear(left_, image_) / (growth_ * slope_);
}

std::optional<RefinedRoot> RootRefiner::refine(Complex guess, const Linearization* drift) {
  const double rate = matrix_->rate();
  const double spacing = 1 / matrix_->longest_delay();
  RefinedRoot root{.value = guess, .velocity = 0};
  double previous = 0;
  Complex last_jump = 0;
  restart();
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    matrix_->factor(root.value);
    if (iteration == 0 && matrix_->size() > 1) iterate();
    Complex step = iterate();
    const bool is_exact = growth_ * matrix_->unit() > growth_at_zero_pivot;
    // At a defective root to the last digit the step is 0/0, but the growth of the vector still tells.
    if ((growth_ * rate * epsilon > 1 && !(magnitude(step) < double_root_scatter * rate)) || is_exact)
      step = 0;
    const double size = magnitude(step);
    if (!std::isfinite(size)) return std::nullopt;
    // A long step would land among other roots.
    const Complex taken = size > spacing ? step * (spacing / size) : step;
    // With no real root near, a real guess jumps to and fro.
    if (magnitude(std::exchange(last_jump, taken) + taken) < accuracy::rounding * spacing && size > spacing)
      return std::nullopt;
    root.value -= taken;

    const double scale = magnitude(root.value);
    const bool quadratic =
        size <= double_root_scatter * std::min(scale, spacing) && size <= quadratic_gain * previous;
    const double near = triple_root_scatter * std::max(scale, std::min(rate, spacing));
    if (quadratic || size <= near) {
      const double rounding = epsilon * (matrix_->absolute_form(left_, right_) / magnitude(slope_) + scale);
      root.error =
          8 * epsilon * rate + std::fmin(8 * rounding, double_root_scatter * rate + 8 * epsilon * scale);
      const bool stalled = iteration > 3 && size >= 0.9 * previous;
      // Between a complex pair, a real iteration can make the step vanish with vectors that are no null
      // vectors. At a root, their growth is that of one so near.
      const bool is_singular = 1 / growth_ <= 100 * (size + root.error) || is_exact;
      if (is_singular && (quadratic || stalled || size <= root.error)) {
        if (!quadratic) root.error = std::max(root.error, size);
        if (drift != nullptr) root.velocity = -matrix_->drift_form(*drift, left_, right_) / slope_;
        // A defective root has no derivative.
        if (!std::isfinite(magnitude(root.velocity)) || !(rounding < 10 * accuracy::located * (rate + scale)))
          root.velocity = 0;
        const bool is_ill_conditioned = rounding > accuracy::located * (rate + scale);
        return in_upper_half(is_ill_conditioned ? root_in_cluster(*matrix_, root.value).value_or(root)
                                                : root);
      }
    }
    previous = size;
  }
  const std::optional<RefinedRoot> cloud = root_in_cluster(*matrix_, root.value);
  return cloud ? std::optional(in_upper_half(*cloud)) : std::nullopt;
}

// The trapezoidal rule for the argument principle on a small circle, with two points.
void RootRefiner::measure_multiplicity(RefinedRoot& root) {
  if (std::exchange(root.is_multiplicity_measured, true)) return;
  const double radius = std::max(root.radius(), epsilon * epsilon * matrix_->unit());
  const Complex offset = std::polar(radius, 0.7);
  const Complex ahead = matrix_->log_determinant(root.value + offset, radius / 30).slope;
  const Complex behind = matrix_->log_determinant(root.value - offset, radius / 30).slope;
  const double count = std::round((offset * (ahead - behind)).real() / 2);
  root.multiplicity = count >= 1 && count <= static_cast<double>(matrix_->layout().pattern.positions.size())
                          ? static_cast<int>(count)
                          : 1;
}

// Maehly's method: Newton's on det Δ, with the known roots divided out.
std::optional<Complex> RootRefiner::neighbour(const RefinedRoot& root, std::span<const RefinedRoot> known) {
  const double reach = accuracy::visible * std::min(matrix_->rate(), 1 / matrix_->longest_delay());
  const double offset = 10 * root.radius();
  Complex lambda = root.value + std::polar(offset, 0.7);
  for (int iteration = 0; iteration < most_iterations && modulus(lambda - root.value) < reach; ++iteration) {
    Complex slope = matrix_->log_determinant(lambda, 10 * accuracy::resolution * offset).slope;
    for (const RefinedRoot& other : known) {
      slope -= static_cast<double>(other.multiplicity) / (lambda - other.value);
      if (!other.is_real())
        slope -= static_cast<double>(other.multiplicity) / (lambda - std::conj(other.value));
    }
    lambda -= 1.0 / slope;
    if (modulus(slope) * root.radius() > 10) return lambda;
  }
  return std::nullopt;
}

Mode RootRefiner::null_vectors(Complex root) {
  restart();
  matrix_->factor(root);
  // One plain solve: a second, through Δ′, would leave the null vector of a defective root.
  matrix_->solve(right_);
  matrix_->solve_transposed(left_);
  return {root, right_ / right_.head(matrix_->layout().own_states).norm(), left_.normalized()};
}

Mode RootRefiner::mode(Complex root) {
  restart();
  matrix_->factor(root);
  iterate();
  iterate();
  const Vector& balance = matrix_->balance();
  Index first = 0;
  while (first + 1 < balance.size() && magnitude(right_[first]) < accuracy::located * balance[first]) ++first;
  const Complex normalisation =
      std::conj(right_[first]) / (modulus(right_[first]) * right_.head(matrix_->layout().own_states).norm());
  return {root, right_ * normalisation, left_ / (slope_ * normalisation)};
}

}  // namespace hopfline::detail
