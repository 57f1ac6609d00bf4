#pragma once

#include <string>
#include <string_view>

#include "hopfline/text/source_text.hpp"

namespace hopfline::detail {

/// The same document as UTF-8 that toml++ 3.3 can be given safely. Throws InputError for the mistakes that it
/// cannot.
///
/// Its test for blanks is undefined for Greek and many other letters. It makes that test outside strings,
/// where TOML allows no such letter, and after a backslash.
std::string prepare_toml(std::u32string_view text, const Messages& messages);

}  // namespace hopfline::detail
