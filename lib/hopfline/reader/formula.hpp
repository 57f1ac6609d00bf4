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
    call,       ///< A function or an operator, applied to the last `count` values.
    counter,    ///< That of the enclosing sum, written i'.
    shift,      ///< XPPAUT's shift(name, offset).
    sum,        ///< XPPAUT's sum(first, last)of(body); the body is the next `count` terms.
    integrand,  ///< The next `count` terms are the first argument of `integral`, and `name` is the second.
  };

  Kind kind = Kind::number;
  std::string name{};  ///< Of a number, its text.
  double number = 0;
  std::size_t count = 0;
  Place place{};
  std::size_t reach = 0;  ///< For a call of `integral`, how far back its `integrand` term lies.
};

using Formula = std::vector<Term>;

/// What to write for a Volterra term.
inline constexpr std::string_view volterra_advice =
    "write int{K(t)#F} as integral(K(s)*delay(F, s), s, 0, T) with a memory T, or as gamma_delay(F, m, 1) if "
    "K(t) is "
    "exp(-t/m)/m";

/// Takes the primes after a name, and returns them.
std::string take_primes(Tokens& tokens);

/// Parses the longest formula at the front of `tokens`, with XPPAUT's precedence.
Formula parse_formula(Tokens& tokens, Messages& messages);

/// Fails unless the statement ends here, with a hint for the usual slips.
void expect_end(const Tokens& tokens, const Messages& messages);

}  // namespace hopfline::detail
