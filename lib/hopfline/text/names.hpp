#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace hopfline::detail {

/// Lower case, for ASCII letters only: Δ and δ are different names to everyone.
std::string fold_case(std::string_view name);

/// The one spelling of letters that have two code points, such as the micro sign and μ.
char32_t canonical_letter(char32_t letter);

/// "τ" for "tau" and "Δ" for "Delta"; empty for any other word.
std::string greek_letter(std::string_view word);

/// The reverse, for a letter from α to ω.
std::string greek_word(char32_t letter);

/// "; did you mean 'x'?", or a list of the known names if none is near.
std::string suggestion(std::string_view unknown, std::span<const std::string> known);

/// The exact match, or else the one name that differs only in case. Throws InputError, naming `what`.
std::size_t find_name(std::string_view name, std::span<const std::string> known, std::string_view what);

}  // namespace hopfline::detail
