#pragma once

#include <memory>
#include <optional>

#include "hopfline/simulation/integrator.hpp"
#include "hopfline/simulation/stretch.hpp"

namespace hopfline::detail {

/// Where a simulation leads.
struct LongRun {
  SweepPoint point;
  std::unique_ptr<Integrator> integrator;  ///< At the end of the run.
  std::size_t maxima_seen = 0;             ///< In its last stretch.
};

/// How long a run goes on.
struct Persistence {
  int patience = 1;                  ///< Chaos must last so many times as long as usual.
  std::size_t most_steps = 300'000;  ///< After these, one more stretch decides.
  GivingUp gives_up{};               ///< Asked after each step. A run that is given up has not settled.
};

/// Simulates past the transient, and returns the extrema and the largest Lyapunov exponent of what remains.
///
/// The run is lengthened until its last stretch shows one of the kinds of `Behaviour`.
/// `options.until` fixes the time instead. A constant `history` replaces the model's own. Throws
/// NumericalFailure.
LongRun long_run(const Problem& problem, const std::vector<double>& parameters,
                 const Persistence& persistence = {}, const std::optional<Vector>& history = {});

/// The relative error that the options ask for, or `usual`. Throws InputError, also for a bad final time.
double checked_tolerance(const Options& options, double usual);

inline constexpr std::string_view damping_note =
    "the roots are too many to check that long steps damp no instability; a smaller --dt in `simulate` "
    "shortens the steps";

}  // namespace hopfline::detail
