#include "hopfline/simulation/frozen_roots.hpp"

#include <algorithm>

#include "hopfline/simulation/dynamics.hpp"
#include "hopfline/spectrum/rightmost.hpp"

namespace hopfline::detail {

FrozenRoots::FrozenRoots(SharedCoordinates coordinates)
    : coordinates_(std::move(coordinates)), matrix_(coordinates_->layout) {}

bool FrozenRoots::freeze(const Evaluator& equations) {
  const Tape& tape = equations.tape();
  linearization_.coefficients.resize(tape.entries.size());

  for (std::size_t k = 0; k < tape.entries.size(); ++k)
    linearization_.coefficients[k] = equations.jacobian(k);
  linearization_.read_delays_and_masses(equations);
  if (!(as_vector(linearization_.delays).minCoeff<Eigen::PropagateNaN>() >= 0)) return false;
  for (const int entry : coordinates_->layout.feedforward) linearization_.coefficients[entry] = 0;
  if (!as_vector(linearization_.coefficients).allFinite()) return false;
  matrix_.assign(linearization_);
  return true;
}

double FrozenRoots::rate() const {
  double rate = matrix_.rate();
  for (std::size_t k = 0; k < linearization_.masses.size(); ++k)
    rate =
        std::max(rate, coordinates_->layout.hidden[k].rate / std::max(linearization_.masses[k], least_mass));
  return rate;
}

bool FrozenRoots::has_changed() const {
  if (searched_.empty()) return true;
  const auto now = as_vector(linearization_.coefficients).array();
  return ((now - as_vector(searched_).array()).abs() > accuracy::visible / 10 * now.abs()).any();
}

void FrozenRoots::find_unstable() {
  searched_ = linearization_.coefficients;
  unstable_.clear();
  try {
    for (const RefinedRoot& root : roots_right_of(matrix_, 0).roots) {
      if (root.is_unstable()) unstable_.push_back(root.value);
    }
  } catch (const TooLarge&) {
    has_failed_ = true;
  }
}

double FrozenRoots::longest_step(const Method& method, double length, std::size_t steps) {
  // In steps: ten times the cost of a search in a small and in a large model, and what may be spent at once.
  constexpr double small_search = 300;
  constexpr double large_search = 3000;
  constexpr double allowance = 6000;
  const RootBounds bounds = matrix_.bounds(0);
  const double widest_angle = std::hypot(bounds.right, bounds.height) * length;
  if (!(bounds.right > 0 && widest_angle > method.resolved_angle(0) / 10)) {
    unstable_.clear();
    searched_.clear();
    return infinity;
  }
  const bool may_miss = widest_angle > method.resolved_angle(accuracy::visible);
  const double cost = (matrix_.size() > SpectrumSolver::small_model ? large_search : small_search) *
                      (1 + bounds.height * matrix_.longest_delay() / 10);
  if ((may_miss || !unstable_.empty()) && has_changed() &&
      spent_ + cost <= allowance + static_cast<double>(steps)) {
    spent_ += cost;
    find_unstable();
  }
  double longest = infinity;
  for (const Complex root : unstable_)
    longest = std::min(longest, method.resolved_angle(root.real() / std::abs(root)) / std::abs(root));
  return longest;
}

std::optional<Complex> FrozenRoots::most_unstable() {
  if (!(matrix_.bounds(0).right > 0)) return std::nullopt;
  find_unstable();
  if (unstable_.empty()) return std::nullopt;
  return *std::max_element(unstable_.begin(), unstable_.end(),
                           [](Complex a, Complex b) { return a.real() < b.real(); });
}

std::optional<Complex> FrozenRoots::rightmost() {
  try {
    std::optional<Complex> best;
    for (const RefinedRoot& root : rightmost_roots(matrix_, 1).roots) {
      const Complex value(root.is_on_axis() ? 0 : root.value.real(), root.value.imag());
      if (!best || value.real() > best->real()) best = value;
    }
    return best;
  } catch (const TooLarge&) {
    has_failed_ = true;
    return std::nullopt;
  }
}

}  // namespace hopfline::detail
