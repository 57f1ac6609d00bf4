// The part of `CharacteristicMatrix` that bounds its roots.
#include <algorithm>
#include <cmath>

#include "hopfline/runtime/accuracy.hpp"
#include "hopfline/spectrum/characteristic_matrix.hpp"

namespace hopfline::detail {

// A root is an eigenvalue of Σ A_j exp(−λτ_j), and so lies both in Gershgorin's discs and in the numerical
// range. The discs suit stiff decay; the numerical range suits diffusion.
RootBounds CharacteristicMatrix::bounds_without_masses(double right_of) const {
  sums_.setZero();
  auto centres = sums_.col(0);
  auto radii = sums_.col(1);
  auto symmetric = sums_.col(2);
  auto skew = sums_.col(3);
  int last_lag = 0;
  double growth = 1;
  for (std::size_t k = 0; k < layout_->entries.size(); ++k) {
    const auto [row, slot, column, lag] = layout_->entries[k];
    double value = balanced(k);
    if (lag == 0 && row == column) {
      centres[row] += value;
      continue;
    }
    if (lag != 0) {
      if (lag != last_lag) growth = std::exp(-right_of * linearization_.delays[lag]);
      last_lag = lag;
      value *= value == 0 ? 0 : growth;
    }
    radii[row] += std::abs(value);
    const int mirror = layout_->mirror[k];
    const double transposed = mirror < 0 ? 0 : balanced(mirror);
    symmetric[row] += std::abs(value + transposed) / 2;
    skew[row] += std::abs(value - transposed) / 2;
    if (mirror >= 0) continue;
    symmetric[column] += std::abs(value) / 2;
    skew[column] += std::abs(value) / 2;
  }
  const auto gaps = (right_of - centres.array()).max(0);
  const double disc_height = std::sqrt(std::max(0.0, (radii.array().square() - gaps.square()).maxCoeff()));
  return {std::min((centres + radii).maxCoeff(), (centres + symmetric).maxCoeff()),
          std::min(disc_height, skew.maxCoeff()), centres.mean()};
}

// Gershgorin's discs again. A stage of a kernel amplifies no mode right of the line by more than it does on
// the real axis. Scaled by that gain, its row is dominant at any height and at any mass, down to zero.
RootBounds CharacteristicMatrix::bounds_with_masses(double right_of) const {
  // Nearer to the stage's own rate the gain is useless, and the stage counts as any other state.
  constexpr double least_gap = 0.1;
  sums_.setZero();
  auto centres = sums_.col(0);
  auto radii = sums_.col(1);
  auto scaling = sums_.col(2);
  scaling.setOnes();
  const std::span<const JacobianEntry> entries = layout_->entries;
  const auto add_row = [&](int row, std::size_t& k) {
    for (; k < entries.size() && entries[k].row == row; ++k) {
      const double value = balanced(k);
      if (entries[k].lag == 0 && entries[k].column == row) {
        centres[row] += value;
      } else if (value != 0) {
        radii[row] += std::abs(value) * scaling[entries[k].column] *
                      std::exp(-right_of * linearization_.delays[entries[k].lag]);
      }
    }
  };
  RootBounds bounds{-infinity, 0, 0};
  const auto add_disc = [&](double centre, double radius) {
    const double gap = std::max(right_of - centre, 0.0);
    bounds.right = std::max(bounds.right, centre + radius);
    if (radius > gap) bounds.height = std::max(bounds.height, std::sqrt(radius * radius - gap * gap));
  };
  const int own = layout_->own_states;
  std::size_t k =
      std::partition_point(entries.begin(), entries.end(), [&](auto& entry) { return entry.row < own; }) -
      entries.begin();
  for (int row = own; row < size(); ++row) {
    add_row(row, k);
    const double gap = mass(row) * right_of - centres[row];
    if (gap > least_gap * std::abs(centres[row])) {
      scaling[row] = radii[row] / gap;
    } else {
      add_disc(centres[row] / std::max(mass(row), epsilon), radii[row] / std::max(mass(row), epsilon));
    }
  }
  k = 0;
  for (int row = 0; row < own; ++row) {
    add_row(row, k);
    add_disc(centres[row], radii[row]);
  }
  bounds.centre = centres.mean();
  return bounds;
}

RootBounds CharacteristicMatrix::bounds(double right_of) const {
  RootBounds bounds =
      layout_->hidden.empty() ? bounds_without_masses(right_of) : bounds_with_masses(right_of);
  // All later work is in proportion to the height times the delay, so where that is large a sharper bound
  // pays.
  for (double factor = 1.0 / 16; factor < 0.9; factor = std::sqrt(factor)) {
    if (!(bounds.height * longest_delay_ > 20 && bounds.height < infinity)) break;
    if (is_dominant(right_of, factor * bounds.height)) bounds.height *= factor;
  }
  return bounds;
}

// Power iteration seeks the scaling that is best for this height. Any in which Δ is diagonally dominant is a
// proof.
bool CharacteristicMatrix::is_dominant(double right_of, double height) const {
  constexpr int most_iterations = 20;
  std::vector<double> growth;
  for (const double delay : linearization_.delays) growth.push_back(std::exp(-right_of * delay));
  auto centres = sums_.col(0);
  auto scaling = sums_.col(1);
  auto radii = sums_.col(2);
  scaling.setOnes();
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    centres.setZero();
    radii.setZero();
    for (std::size_t k = 0; k < layout_->entries.size(); ++k) {
      const auto [row, slot, column, lag] = layout_->entries[k];
      if (lag == 0 && row == column) {
        centres[row] += balanced(k);
      } else {
        radii[row] += std::abs(balanced(k)) * growth[lag] * scaling[column];
      }
    }
    for (Index row = 0; row < size(); ++row) {
      const double gap = std::max(mass(row) * right_of - centres[row], 0.0);
      radii[row] /= std::sqrt(gap * gap + mass(row) * mass(row) * height * height);
    }
    if ((radii.array() < scaling.array()).all()) return true;
    if ((radii.array() >= scaling.array()).all()) return false;
    scaling = (0.3 * scaling + radii).normalized();
  }
  return false;
}

}  // namespace hopfline::detail
