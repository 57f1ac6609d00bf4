#pragma once

#include "hopfline/continuation/step.hpp"
#include "hopfline/equilibria/steady_state.hpp"
#include "hopfline/spectrum/crossings.hpp"

namespace hopfline::detail {

/// The roots near some point, from which those at a neighbouring one are found without an eigensolve.
struct RootHints {
  std::vector<RefinedRoot> roots;
  double depth = infinity;  ///< How far left of the axis a large model may look.
};

/// Keeps the roots near the axis, with their velocities, from one node of a curve to the next.
class RootFollower {
 public:
  RootFollower(SteadyState& state, double typical_rate);

  /// `critical` is the root that the curve holds on the axis. `hints` may be null.
  void start(const Node& node, std::optional<Complex> critical, const RootHints* hints);
  /// Takes the linearization at the end of a step. Returns the longest step, as a multiple of this one, in
  /// which it changes so gently that no root could come from outside the strip, cross and go back.
  double look_ahead(const Step& step);
  /// Finds the roots there.
  Passage follow(const Step& step, std::optional<Complex> critical, Leeway leeway);
  /// Makes the end of the step the present node.
  void accept();

  /// The root near `guess` at the point u.
  std::optional<Complex> root_at(const Vector& u, Complex guess);

  [[nodiscard]] const Spectrum& spectrum() const { return here_.spectrum; }
  [[nodiscard]] const Spectrum& next_spectrum() const { return next_.spectrum; }
  [[nodiscard]] RootHints hints() const { return {here_.spectrum.roots, crowded_depth_}; }
  [[nodiscard]] int critical_multiplicity() const;

 private:
  struct Snapshot {
    Linearization values;
    Linearization drift;
    Spectrum spectrum;
  };

  void read(const Node& node, Snapshot& snapshot);
  void solve(Snapshot& snapshot, std::optional<Complex> critical, bool from_guesses);
  void collect_guesses(const std::vector<RefinedRoot>& roots, double speed);
  [[nodiscard]] double depth() const;

  SteadyState* state_;
  SpectrumSolver solver_;
  Snapshot here_;
  Snapshot next_;
  std::vector<RefinedRoot> guesses_;
  double greatest_rate_;
  double crowded_depth_ = infinity;
};

}  // namespace hopfline::detail
