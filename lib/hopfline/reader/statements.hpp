#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hopfline/reader/formula.hpp"

namespace hopfline::detail {

struct Definition {
  enum class Kind { equation, parameter, constant, derived, fixed, function, aux, start, history };

  Kind kind = Kind::fixed;
  std::string name;
  Place place;
  Formula formula;
  std::vector<std::string> arguments;
};

/// A model file as parsed, in the order of the text.
struct Statements {
  std::vector<Definition> definitions;
  std::map<std::string, double> settings;  ///< The `@` keys that we use, in lower case.
  std::optional<Definition> period;
  std::string period_fault;  ///< As in `ModelData`.
};

Statements parse_statements(const DecodedText& text, Messages& messages);

}  // namespace hopfline::detail
