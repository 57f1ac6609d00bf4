#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hopfline/model.hpp"

namespace hopfline {

/// An interval of a parameter or a state.
struct Range {
  std::string name;
  double low = 0;
  double high = 0;
};

/// Values of a varied parameter at which to solve exactly.
struct Marks {
  std::string name;
  std::vector<double> values;
};

struct MeshSize {
  int intervals = 0;
  int degree = 0;
};

/// The scaling in which Hassard's coefficients are given. The default is |q| = 1 and the model's own time.
struct Convention {
  bool first_component_one = false;
  bool time_in_delays = false;
};

/// Told what is being worked on, one call at a time. Returning false stops the work, and the result holds
/// what was computed.
using ProgressCallback = std::function<bool(std::string_view activity)>;

/// The digits of a parameter's value, where it has more than a double keeps.
struct ExactValue {
  std::string name;
  std::string text;
};

/// No option is needed for a right answer.
struct Options {
  std::vector<NamedValue> set{};   ///< Changed parameters.
  std::vector<NamedValue> init{};  ///< Changed start values.
  std::vector<Range> box{};        ///< Bounds on states; an empty name bounds those without their own.
  std::vector<Marks> at{};
  bool switch_branches = false;
  int min_points = 0;
  std::optional<MeshSize> mesh{};
  Convention convention{};
  std::optional<double> right_of{};   ///< `roots`: list every root with a larger real part.
  std::optional<double> until{};      ///< `simulate`, `sweep`: the final time.
  std::optional<double> tolerance{};  ///< `simulate`, `sweep`: the relative error allowed.
  std::optional<double> interval{};   ///< `simulate`: the time between samples.
  int threads = 0;                    ///< 0 uses every core. Results do not depend on it.
  ProgressCallback progress{};
  bool from_simulation = false;  ///< `orbits`: also follow the cycle to which the start values lead.
  bool prove = false;            ///< `roots`, `branch`, `validate`: prove the result in ball arithmetic.
  /// For a proof, a value in `set` or `at` is the shortest decimal that rounds to it, so 1.01 is 101/100,
  /// unless a text here for the same parameter does.
  std::vector<ExactValue> exact{};
};

}  // namespace hopfline
