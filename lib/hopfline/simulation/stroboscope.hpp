#pragma once

#include <algorithm>
#include <vector>

#include "hopfline/simulation/recurrence.hpp"

namespace hopfline::detail {

/// How a state repeats from one period of the forcing to the next.
struct Locking {
  int multiple = 0;  ///< After so many it repeats, or comes to. Zero if it has not shown that.
  bool has_converged = false;
  bool is_orderly = false;       ///< As in `Recurrence`.
  std::vector<double> values{};  ///< At whole periods: those that it repeats, or else the last ones.
};

/// One state of a forced run, period by period.
///
/// It keeps the highest value in each period too, since a population may be all but absent at t = 0.
class Stroboscope {
 public:
  void see(double value) { peak_ = std::max(peak_, value); }
  /// At a whole period.
  void flash(double value);

  [[nodiscard]] Locking locking(Sharpness sharpness, bool is_last_chance) const;
  [[nodiscard]] bool is_on_torus(double same) const;
  /// At the last `count` whole periods, or as many as there are.
  [[nodiscard]] std::vector<double> last_values(std::ptrdiff_t count = most_shown) const {
    return {values_.end() - std::min(std::ssize(values_), count), values_.end()};
  }
  [[nodiscard]] std::size_t periods() const { return values_.size(); }

 private:
  static constexpr std::ptrdiff_t most_shown = 200;

  std::vector<double> values_;
  std::vector<double> peaks_;
  double peak_ = 0;
};

}  // namespace hopfline::detail
