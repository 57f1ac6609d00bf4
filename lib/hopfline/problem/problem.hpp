#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hopfline/expression/evaluator.hpp"
#include "hopfline/numerics/types.hpp"
#include "hopfline/problem/discretisations.hpp"
#include "hopfline/problem/forcing.hpp"
#include "hopfline/problem/notes.hpp"
#include "hopfline/problem/phases.hpp"
#include "hopfline/results.hpp"
#include "hopfline/runtime/supervisor.hpp"
#include "hopfline/spectrum/linearization.hpp"

namespace hopfline::detail {

/// Copies of `parameters` in which those at the indices `varied` cover their ranges, ends included. The inner
/// values are not round, since a formula could be whole or zero at all round ones.
std::vector<std::vector<double>> irregular_grid(const std::vector<double>& parameters,
                                                const std::vector<int>& varied,
                                                const std::vector<Range>& ranges, int intervals);

/// Which of the equations that stand for a model's distributed delays an analysis takes.
struct Equations {
  int level = 0;  ///< As in `Discretisations`.
  bool with_aux = false;
};

/// A model with its options checked and resolved. Shared between threads.
///
/// While it lives, work on the thread that made it can be interrupted through the progress callback.
class Problem {
 public:
  /// Throws InputError.
  Problem(const Model& model, std::vector<Range> ranges, const Options& options, Equations equations = {});

  /// A straight piece of the window of `whole`, on which the parameter `moving` takes `range` and the other
  /// stays at `held`. It has no marks, and is interrupted with `whole`.
  Problem(const Problem& whole, Index moving, Range range, double held, const Options& options);

  /// `whole` with other equations for the same states, in which these parameters take these ranges. It is
  /// interrupted with `whole`, and keeps its forcing if the equations contain t.
  Problem(const Problem& whole, const ModelData& variant, std::vector<double> values,
          std::vector<Range> ranges);

  /// Throws InputError if the equations contain t.
  void require_autonomous() const;
  /// The file's start values at these parameters, with `init` applied.
  [[nodiscard]] Vector start_values(std::span<const double> values) const;
  [[nodiscard]] Summary summary() const;
  /// Reports progress. Once it has returned false, it always does.
  [[nodiscard]] bool proceed(std::string_view activity) const { return supervisor_->proceed(activity); }
  [[nodiscard]] bool has_stopped() const { return supervisor_->has_stopped(); }

  /// The states in which the equations repeat and that the box leaves free. They are sought on first use.
  [[nodiscard]] const std::vector<Period>& phases() const;

  /// Whether there is one delay, which can change while the coefficients stay.
  [[nodiscard]] bool has_one_free_delay() const;
  [[nodiscard]] bool is_forced_and_linear() const { return forcing && forcing->is_linear; }
  [[nodiscard]] Index states() const { return tape.states; }
  /// They come before the hidden ones.
  [[nodiscard]] Index own_states() const { return tape.own_states(); }
  [[nodiscard]] Index varied_count() const { return static_cast<Index>(varied.size()); }
  [[nodiscard]] double width(Index k) const { return varied[k].high - varied[k].low; }
  [[nodiscard]] Vector widths() const;
  /// The step of a central difference in a varied parameter that has this value.
  [[nodiscard]] double difference_step(Index k, double value) const;
  /// Two parameters as shares of their ranges, and back.
  [[nodiscard]] PlanePoint fractions(std::span<const double> values) const {
    return {(values[0] - varied[0].low) / width(0), (values[1] - varied[1].low) / width(1)};
  }
  [[nodiscard]] PlanePoint in_window(PlanePoint fractions) const {
    return {std::lerp(varied[0].low, varied[0].high, fractions[0]),
            std::lerp(varied[1].low, varied[1].high, fractions[1])};
  }
  /// Whether no delay that the parameters alone decide is negative, at these values of the varied ones.
  [[nodiscard]] bool has_valid_delays(std::span<const double> values) const;
  /// All parameters, with these values for the varied ones.
  [[nodiscard]] std::vector<double> parameters_at(std::span<const double> values) const;
  /// All parameters, with the varied ones at no round value, where a term might vanish.
  [[nodiscard]] std::vector<double> generic_parameters() const;
  /// Times at which to look at the equations for what holds of them throughout. One, unless they are forced.
  [[nodiscard]] std::vector<double> telling_times(std::span<const double> values) const;
  /// Between two values of the varied parameters, with each range counting as 1.
  [[nodiscard]] double distance(ConstVectorView from, ConstVectorView to) const;
  /// From the values of the varied parameters to the nearest end of a range, as a fraction of that range.
  [[nodiscard]] double distance_to_edge(ConstVectorView values) const;
  /// "k = 0.5, tau = 1" for the values of the varied parameters.
  [[nodiscard]] std::string describe(ConstVectorView values) const;
  [[nodiscard]] std::string describe_state(const Vector& state) const;

  const std::shared_ptr<const Discretisations> discretisations;
  const int level;
  const ModelData& model;
  const Options& options;
  std::vector<Range> varied;       ///< Spelled as declared, ascending, and with no negative delay.
  std::vector<double> parameters;  ///< After `set`, with the varied ones moved into their ranges.
  Tape tape;
  Layout layout;
  Vector box_low;
  Vector box_high;

  std::vector<std::vector<double>> marks;  ///< For each varied parameter.
  Notes notes;
  /// Null if the model is autonomous, or if nothing is varied: a single run needs no period.
  std::shared_ptr<const Forcing> forcing;

 private:
  void apply_settings();
  void clip_to_valid_delays(Index k);
  void check_delays() const;
  void read_box();

  void read_marks();
  void note_idle_parameters();

  std::shared_ptr<const Supervisor> supervisor_;
  std::optional<Supervision> supervision_;
  // The thread sanitizer cannot see the ordering that libc++'s call_once gives.
  mutable std::mutex phases_mutex_;
  mutable bool has_phases_ = false;
  mutable std::vector<Period> phases_;
};

}  // namespace hopfline::detail
