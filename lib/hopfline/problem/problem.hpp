#pragma once

#include <atomic>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "hopfline/expression/evaluator.hpp"
#include "hopfline/numerics/types.hpp"
#include "hopfline/problem/phases.hpp"
#include "hopfline/results.hpp"
#include "hopfline/spectrum/linearization.hpp"

namespace hopfline::detail {

/// Remarks and failures, gathered where they arise and merged into the result.
struct Notes {
  std::vector<std::string> warnings;
  bool complete = true;

  void warn(std::string text);
  void fail(std::string text);
  void merge(const Notes& other);
  /// Keeps the first few of many alike.
  void shorten();
  void add_to(Summary& summary) const;
};

/// A model with its options checked and resolved. Shared between threads.
class Problem {
 public:
  /// Throws InputError.
  Problem(const Model& model, std::vector<Range> ranges, const Options& options);

  /// Throws InputError if the equations contain t.
  void require_autonomous() const;
  /// The file's start values at these parameters, with `init` applied.
  [[nodiscard]] Vector start_values(std::span<const double> values) const;
  [[nodiscard]] Summary summary() const;
  /// Reports progress. Once it has returned false, it always does.
  [[nodiscard]] bool proceed(std::string_view activity) const;

  /// For long work on roots: it reports progress, and throws NumericalFailure once told to stop.
  [[nodiscard]] std::function<void()> checkpoint() const;

  [[nodiscard]] Index states() const { return tape.states; }
  [[nodiscard]] Index varied_count() const { return static_cast<Index>(varied.size()); }
  [[nodiscard]] double width(Index k) const { return varied[k].high - varied[k].low; }
  /// From the values of the varied parameters to the nearest end of a range, as a fraction of that range.
  [[nodiscard]] double distance_to_edge(const double* values) const;
  /// "k = 0.5, tau = 1" for the values of the varied parameters.
  [[nodiscard]] std::string describe(const double* values) const;
  [[nodiscard]] std::string describe_state(const Vector& state) const;

  const ModelData& model;
  const Options& options;
  std::vector<Range> varied;       ///< Spelled as declared, ascending, and with no negative delay.
  std::vector<double> parameters;  ///< After `set`, with the varied ones moved into their ranges.
  Tape tape;
  Layout layout;
  Vector box_low;
  Vector box_high;
  std::vector<Phase> phases;               ///< Those that the box leaves free.
  std::vector<std::vector<double>> marks;  ///< For each varied parameter.
  Notes notes;

 private:
  void apply_settings();
  void clip_to_valid_delays(Index k);
  void check_delays() const;
  void read_box();
  void read_phases();
  void read_marks();
  void note_idle_parameters();

  mutable std::mutex progress_mutex_;
  mutable std::atomic<bool> stopped_ = false;
};

inline constexpr std::string_view interrupted_note = "interrupted: the result is incomplete";

}  // namespace hopfline::detail
