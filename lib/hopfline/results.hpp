#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "hopfline/options.hpp"

namespace hopfline {

/// What every result holds.
struct Summary {
  std::vector<std::string> states;
  std::vector<NamedValue> parameters;
  std::vector<std::string> warnings;
  /// False if the computation failed, was stopped or could not be confirmed; `warnings` says why.
  bool complete = true;
};

/// Bounds on a number, as decimals that are rounded outwards.
struct Enclosure {
  std::string low;
  std::string high;
};

struct HopfEnclosures {
  Enclosure omega;
  Enclosure l1;
  Enclosure mu2;
  Enclosure beta2;
  Enclosure t2;
};

/// Where an equilibrium or a special point is proved to lie, for the model exactly as its text reads.
struct Proof {
  std::vector<Enclosure> parameters;  ///< The varied ones.
  std::vector<Enclosure> state;
  std::optional<HopfEnclosures> hopf{};  ///< In the convention of the Diagram.
  /// From `roots`: no other equilibrium is within this distance of it in every state.
  std::optional<double> unique_within{};
};

struct Root {
  std::complex<double> value;
  int multiplicity = 1;
};

/// coefficient · λ^power · exp(−λ Σ delay_counts[j] τ_j)
struct CharacteristicTerm {
  double coefficient = 0;
  int power = 0;
  std::vector<int> delay_counts;
};

/// The roots ±iω lie on the axis at the delays first_delay + 2πj/ω, j = 0, 1, ...
struct DelayCrossing {
  double omega = 0;
  double first_delay = 0;
  double transversality = 0;  ///< Re (dλ/dτ)⁻¹, the same at all of these delays.
};

struct RootsResult : Summary {
  std::vector<double> state;  ///< Empty if no equilibrium was found.
  int unstable = 0;
  double right_of = 0;      ///< `roots` holds every root with a larger real part.
  std::vector<Root> roots;  ///< Rightmost first.
  std::vector<NamedValue> delays;
  std::vector<CharacteristicTerm> characteristic;  ///< det Δ(λ), for small models.
  /// For small models with one delay that the coefficients do not depend on.
  std::optional<std::vector<DelayCrossing>> crossings;
  std::optional<bool> proved{};  ///< If a proof was asked for: whether `state` and `unstable` have one.
  std::optional<Proof> proof{};
};

struct Equilibrium {
  std::vector<double> state;
  int unstable = 0;
  std::optional<std::complex<double>> rightmost;
};

struct EquilibriaResult : Summary {
  std::vector<Range> box;
  std::vector<Equilibrium> equilibria;
};

struct Orbit {
  double period = 0;
  std::vector<double> min;
  std::vector<double> max;
  std::vector<std::complex<double>> multipliers;  ///< The largest, by modulus, with the trivial one.
  double leading_multiplier = 0;                  ///< The largest modulus but for the trivial one.
  double error = 0;                               ///< Estimated from the mesh and the trivial multiplier.
  std::vector<double> times;                      ///< The mesh nodes, from 0 to the period.
  std::vector<double> profile;                    ///< The states at each of `times` in turn.
  int multiple =
      0;  ///< In a forced model, the period in periods of the forcing. No multiplier is trivial then.
};

struct Point {
  std::vector<double> parameters;  ///< In the order of Diagram::varied.
  std::vector<double> state;       ///< Empty for an orbit.
  int unstable = 0;                ///< Critical roots and multipliers are not counted.
  std::optional<double> omega{};
  std::optional<double> l1{};
  std::optional<Orbit> orbit{};
};

enum class BranchKind {
  equilibria,
  hopf,
  fold,
  branch_point,
  orbits,
  orbit_fold,
  orbit_branch_point,
  period_doubling,
  torus,
  homoclinic,
};

/// Why a branch stops. `step_limit`, `failed` and `interrupted` make a result incomplete.
enum class End {
  range,
  box,
  closed,
  zero_delay,
  unbounded,
  hopf,
  bogdanov_takens,
  period_doubling,
  period_diverges,
  step_limit,
  failed,
  interrupted,
  continuum,
  canard,
  unstable,
  generalized_hopf,
  hopf_hopf,
  zero_hopf,
  resonance,
  merges,
};

struct Branch {
  BranchKind kind = BranchKind::equilibria;
  std::array<End, 2> ends{};  ///< At the first point and at the last.
  std::vector<Point> points;
};

enum class Criticality { supercritical, subcritical, degenerate };

/// Hassard's description of a simple Hopf point, in the convention of its Diagram.
struct HopfCoefficients {
  std::complex<double> dlambda;
  std::complex<double> c1;
  double l1 = 0;
  double mu2 = 0;
  double beta2 = 0;
  double t2 = 0;
  std::complex<double> g20;
  std::complex<double> g11;
  std::complex<double> g02;
  std::complex<double> g21;
  double period_slope = 0;  ///< T₂ in the model's own time, whose sign says whether the period grows.
};

enum class SpecialType {
  hopf,
  fold,
  branch_point,
  generalized_hopf,
  hopf_hopf,
  zero_hopf,
  bogdanov_takens,
  cusp,
  degenerate_branch_point,
  orbit_fold,
  orbit_branch_point,
  period_doubling,
  torus,
  mark,
  orbit_cusp,
  resonance,
  fold_flip,
  double_crossing,
};

struct Coefficient {
  std::string name;
  std::complex<double> value;
  bool is_real = true;
};

struct SpecialPoint {
  SpecialType type = SpecialType::mark;
  std::size_t branch = 0;  ///< Index into Diagram::branches.
  Point point{};
  int multiplicity = 1;
  std::optional<Criticality> criticality{};
  std::optional<HopfCoefficients> hopf{};
  std::string classification{};             ///< Of a branch point: transcritical, pitchfork or degenerate.
  std::vector<Coefficient> coefficients{};  ///< Further frequencies and normal-form coefficients.
  std::optional<Proof> proof{};
};

struct StableInterval {
  std::size_t branch = 0;
  double low = 0;
  double high = 0;
};

using PlanePoint = std::array<double, 2>;

/// `irregular` is a torus or chaos.
enum class AttractorKind { equilibrium, orbit, irregular };

/// How an attractor is known.
enum class Evidence {
  solved,
  simulated,  ///< Runs end on it, but it could not be solved for.
  too_slow,   ///< Runs enter a pause that none can wait out. Who dies out is not known, so all states are
              ///< named.
};

struct Attractor {
  bool operator==(const Attractor&) const = default;

  AttractorKind kind = AttractorKind::equilibrium;
  std::vector<std::string> present;  ///< The states that are not identically zero on it.
  Evidence evidence = Evidence::solved;
  int multiple = 0;                    ///< As for an `Orbit`.
  std::vector<std::string> running{};  ///< The phases that keep going round on an orbit.
  std::vector<int> turns{};            ///< Of each of those in one period; negative if it runs backwards.
};

/// A connected part of a two-parameter window or, in an atlas, of a range.
struct Region {
  [[nodiscard]] bool is_stable() const { return !unstable.empty() && unstable[0] == 0; }

  std::vector<int>
      unstable;         ///< One count for each equilibrium of the family there, ascending; may be empty.
  PlanePoint inside{};  ///< A point well inside.
  double area = 0;      ///< As a fraction of the window.
  std::vector<std::vector<PlanePoint>> outline;  ///< Closed polygons, to be filled by the even-odd rule.
  std::vector<Attractor> attractors{};           ///< In an atlas.
  std::array<double, 2> interval{};              ///< With one parameter, in place of the outline.
};

/// The period with which a forced model's equations repeat.
struct ForcingPeriod {
  std::string formula;  ///< In the parameters. Empty if it has no short one.
  double value = 0;     ///< At the result's `parameters`.
};

/// The result of `branch`, `curves`, `orbits` and `atlas`.
struct Diagram : Summary {
  std::string command;
  std::vector<Range> varied;
  Convention convention;
  std::vector<Branch> branches;
  std::vector<SpecialPoint> special;
  std::vector<StableInterval> stable;  ///< With one parameter.
  std::vector<Region> regions;         ///< With two, and in any atlas.
  std::vector<Range> box{};            ///< Of an atlas, for each state.
  std::optional<ForcingPeriod> forcing{};
  /// If a proof was asked for: whether every special point, count and stable interval is proved, and that
  /// there is no other crossing.
  std::optional<bool> proved{};
};

struct Trajectory : Summary {
  std::vector<std::string> columns;  ///< The states, then the `aux` quantities.
  std::vector<double> times;
  std::vector<double> values;  ///< The columns at each of `times` in turn.
  double longest_delay = 0;
  double final_time = 0;
  std::vector<double> final_state;
  std::size_t steps = 0;
  std::size_t most_steps_stored = 0;  ///< The peak length of the history.
  /// For each column, (t, value) of its least and its greatest value in each of up to 1,000 equal spans of
  /// time, in order. Unlike the samples, they miss no spike and show no false rhythm.
  std::vector<std::vector<PlanePoint>> extremes;
  /// If the samples are too far apart to show the motion: the last stretch of the run, sampled closely.
  std::vector<double> closing_times;
  std::vector<double> closing_values;
};

/// What a solution does in the long run.
enum class Behaviour { steady, periodic, quasi_periodic, chaotic, not_settled };

struct SweepPoint {
  double parameter = 0;
  double duration = 0;
  std::vector<std::vector<double>> maxima;  ///< For each state, its distinct long-run local maxima.
  std::vector<std::vector<double>> minima;
  double lyapunov = 0;
  bool settled = true;  ///< False if the solution was still drifting when the run ended.
  Behaviour behaviour = Behaviour::steady;
  bool is_unstable = false;  ///< It is steady or periodic only because nothing disturbs it.
  std::optional<double> period{};
  int multiple = 0;  ///< Of the forcing's period, if the motion is locked to that.
  /// In a forced model: for each state, its long-run values at whole periods of the forcing, in order.
  std::vector<std::vector<double>> stroboscopic{};
  /// The phases that keep going round one way. Their values are given within one turn, and their extrema as
  /// its ends.
  std::vector<std::string> running{};
  std::vector<int> turns{};  ///< As for an `Attractor`, if the motion is periodic.
};

struct SweepResult : Summary {
  Range varied;
  std::vector<SweepPoint> points;
  std::optional<ForcingPeriod> forcing{};
};

}  // namespace hopfline
