#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "hopfline/reader/tokens.hpp"

namespace hopfline::detail {

/// One step of a formula in postfix order, before names are resolved. Postfix keeps a sum of any length
/// flat, so that nothing recurses over it.
struct Term {
  enum class Kind {
    number,
    name,
    call,   ///< A function or an operator, applied to the last `count` values.
    shift,  ///< XPPAUT's shift(name, offset).
    sum,    ///< XPPAUT's sum(first, last)of(body); the body is the next `count` terms.
  };

  Kind kind = Kind::number;
  std::string name{};
  double number = 0;
  std::size_t count = 0;
  Place place{};
};

using Formula = std::vector<Term>;

/// The name that stands for the counter of the enclosing sum.
inline constexpr std::string_view sum_counter = "i'";

/// Parses the longest formula at the front of `tokens`, with XPPAUT's precedence.
Formula parse_formula(Tokens& tokens, Messages& messages);

/// Fails unless the statement ends here, with a hint for the usual slips.
void expect_end(const Tokens& tokens, const Messages& messages);

}  // namespace hopfline::detail
