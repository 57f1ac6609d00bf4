#pragma once

#include <deque>
#include <memory>
#include <mutex>

#include "hopfline/expression/tape.hpp"

namespace hopfline::detail {

/// The equations that stand for a model, at each *level* of its Gauss rules. All have the same states. A
/// model without integrals has one level. Shared between threads.
class Discretisations {
 public:
  /// Throws InputError.
  Discretisations(const ModelData& file, Discretisation wanted);

  [[nodiscard]] const ModelData& model(int level) const { return *levels_[level].model; }
  /// It serves only to confirm the others.
  [[nodiscard]] int finest() const { return static_cast<int>(levels_.size()) - 1; }
  [[nodiscard]] bool has_quadratures() const { return finest() > 0; }
  /// The number of nodes in a rule.
  [[nodiscard]] static int order(int level);
  /// Computes the mean of each quadrature, and then the magnitude of each.
  [[nodiscard]] const Tape& sums(int level) const;
  /// How far left of the imaginary axis the sums over kernels without an end still have their digits.
  [[nodiscard]] double deepest_line(std::span<const double> parameters) const;

 private:
  struct Level {
    std::shared_ptr<const ModelData> model;
    mutable std::once_flag has_sums{};
    mutable std::unique_ptr<const Tape> sums{};
  };

  /// False if it would be past a limit.
  bool add_level(const ModelData& file, Discretisation& wanted);

  std::deque<Level> levels_;
};

}  // namespace hopfline::detail
