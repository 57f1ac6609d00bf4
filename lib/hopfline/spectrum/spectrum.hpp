#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "hopfline/spectrum/counting.hpp"
#include "hopfline/spectrum/refinement.hpp"

namespace hopfline::detail {

/// The rightmost characteristic roots.
struct Spectrum {
  /// By imaginary part. All of those right of `edge`, and perhaps some others.
  std::vector<RefinedRoot> roots;
  double edge = 0;
  /// Whether the argument principle gives the same number of roots right of `edge`.
  bool confirmed = false;

  [[nodiscard]] int unstable() const;
  /// To within rounding, and other than the critical one.
  [[nodiscard]] bool has_zero_root() const;
  [[nodiscard]] int count_right_of(double line) const;
  /// The index of the root nearest to z, but for `other_than` and the critical one.
  [[nodiscard]] std::optional<std::size_t> nearest(Complex z,
                                                   std::optional<std::size_t> other_than = {}) const;
};

/// Finds every root right of a line, and confirms their number.
///
/// The sources of roots are tried from the cheapest up, until the count is reached: guesses from a nearby
/// point, places where the counting contour passed a root, and the collocated generator at rising degrees.
class SpectrumSolver {
 public:
  explicit SpectrumSolver(CharacteristicMatrix& matrix);

  /// The edge is put between `leftmost` and `rightmost`, away from the roots. Without guesses, the generator
  /// comes first. With them, the edge of a large model retreats towards the axis from a crowd of new roots.
  Spectrum solve(double leftmost, double rightmost, std::optional<std::span<const RefinedRoot>> guesses = {},
                 const Linearization* drift = nullptr);

  /// How far left of the axis to look for a view of stability, if rates up to `rate` are to be expected.
  [[nodiscard]] double natural_depth(double rate) const;
  /// At most `depth`, and less if a large model has too many stable roots that near the axis.
  double uncrowded_depth(double depth);

  /// A depth between `clear`, right of which lie `known` roots, and `depth`, that stops short of a crowd of
  /// others.
  double depth_before_crowd(double clear, int known, double depth);

  RootRefiner& refiner() { return refiner_; }

  /// Models with more states than this follow only a few stable roots.
  static constexpr Index small_model = 8;
  static constexpr int crowd = 16;

 private:
  /// A second copy of a very large matrix. It does half of the work on any number of threads, so that results
  /// do not depend on that number.
  struct Twin {
    explicit Twin(const Layout& layout) : matrix(layout), refiner(matrix) {}

    CharacteristicMatrix matrix;
    RootRefiner refiner;
  };

  [[nodiscard]] bool is_known(const RefinedRoot& root) const;
  void insert(const RefinedRoot& root);
  void add(Complex guess, bool check_multiplicity = false, double left_of = infinity);
  /// Checks the multiplicity of those that had one.
  template <class Guess>
  void add_all(std::span<const Guess> guesses);
  /// Drops the guesses that can only be a root already found.
  [[nodiscard]] std::vector<Complex> unknown_among(const std::vector<Complex>& guesses) const;
  std::optional<int> count_at_a_clear_edge(double leftmost, double rightmost);
  bool reaches(int count);
  void open_clusters(int count);
  bool meets_crowd(int count);
  void add_near_misses();
  void use_generator(int count, int effort);

  CharacteristicMatrix* matrix_;
  RootRefiner refiner_;
  RootCounter counter_;
  std::unique_ptr<Twin> twin_;

  Spectrum spectrum_;
  const Linearization* drift_ = nullptr;
  double crowded_depth_ = infinity;  // The least at which `uncrowded_depth` met a crowd.
};

}  // namespace hopfline::detail
