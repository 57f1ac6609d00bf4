#pragma once

#include <optional>
#include <vector>

#include "hopfline/equilibria/scale.hpp"
#include "hopfline/simulation/long_run.hpp"

namespace hopfline::detail {

/// Constant histories for the simulations that check an atlas: one beside the start values, and others with
/// some states far above them and some far below. They are the same everywhere, so that neighbours can be
/// compared.
std::vector<Vector> trial_histories(const Problem& problem, const FamilyScale& scale, int count);

/// Where one simulation leads.
struct Sighting {
  enum class Fate {
    attracted,
    unsettled,  ///< It stays bounded, but ends while still changing, or on an unstable solution.
    pauses,     ///< A population falls too low for any run to wait for its return.
    escapes,    ///< It blows up, grows without bound or ends outside the box.

  };

  Fate fate = Fate::escapes;
  Attractor attractor{};  ///< Only an equilibrium may be `solved`.
  Point point{};  ///< That equilibrium, or the extremes of a motion and its period, which may be zero.
  LongRun run{};
};

/// One run from each history, at these values of the varied parameters. Chaos beside a known attractor may be
/// a transient, so it has to last longer if there `is_rival`. Where a delay is negative, every run escapes.
std::vector<Sighting> simulate_at(const Problem& problem, const FamilyScale& scale,
                                  std::span<const double> values, const std::vector<Vector>& histories,
                                  bool is_rival);

/// Tells the user of a run that escapes at a place.
std::string escape_note(const std::string& where);
std::string no_attractor_note(const std::string& where);

/// Warns of the cycles that are listed but were not solved for, and names the largest region with each kind.
void note_unsolved(const std::vector<Region>& regions, const std::function<std::string(const Region&)>& where,
                   Notes& notes);

}  // namespace hopfline::detail
