#pragma once

#include <optional>
#include <vector>

#include "hopfline/simulation/dynamics.hpp"
#include "hopfline/simulation/stroboscope.hpp"
#include "hopfline/simulation/winding.hpp"

namespace hopfline::detail {

/// What one state does in a window of time.
struct Motion {
  [[nodiscard]] double swing() const { return high - low; }
  [[nodiscard]] bool is_regular() const { return is_steady || period.has_value(); }

  /// Ascending. They are those of the cycle that it tends to if it is regular, and the last ones otherwise.
  std::vector<double> maxima;
  std::vector<double> minima;
  std::size_t maxima_seen = 0;  ///< Under forcing, its periods count in their place.
  double low = 0;
  double high = 0;
  bool is_steady = false;        ///< It is at rest, or plainly decays to rest.
  std::optional<double> period;  ///< If it repeats, or plainly tends to.
  bool is_orderly = false;       ///< As in `Recurrence`.
  bool is_on_torus = false;      ///< As by `keeps_its_distance`.
  bool is_returning = false;     ///< It is too small to show, but grows.
  /// Its last slope as a multiple of its mean one, which is about 1 if it moves one way and hardly slows.
  double steadiness = 0;
  std::vector<double> stroboscopic{};  ///< As in `Locking`.
  bool is_running = false;             ///< As in `Winding`. Its laps then count as its maxima.
  double turn_rate = 0;  ///< If it runs and its laps repeat: its turns in a unit of time, with their sign.
  bool is_period_still = true;  ///< The time of a cycle is the same at both ends of the window.
};

struct Turn {
  double time;
  double value;
  bool is_maximum;
};

/// Gathers the motions from the steps.
class Window {
 public:
  explicit Window(const Dynamics& dynamics);

  /// Under forcing, the time that the next step must not pass.
  [[nodiscard]] double next_stop() const;
  void add(const Segment& segment);
  [[nodiscard]] std::vector<Motion> close(bool is_last) const;

 private:
  struct Track {
    std::vector<Turn> turns;
    double low;
    double high;
    double direction = 0;
    double first;  // In the coordinate that the state had then.
    Stroboscope stroboscope{};
    std::optional<Winding> winding{};  // Of a phase.
  };

  [[nodiscard]] Motion motion_of(Index state, bool is_last) const;
  void add_rotation(const Track& track, const Winding& winding, bool is_last, Motion& motion) const;
  /// `has_cycles` says that the limits of the extrema are known.
  void add_locking(const Track& track, Sharpness sharpness, bool has_cycles, bool is_last,
                   Motion& motion) const;

  const Dynamics& dynamics_;
  SharedCoordinates first_coordinates_;
  std::vector<Track> tracks_;
  double start_;
  double forcing_period_ = 0;
  std::vector<double> stops_;  // In each period of the forcing, as shares of it.
};

}  // namespace hopfline::detail
