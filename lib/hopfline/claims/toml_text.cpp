#include "hopfline/claims/toml_text.hpp"

#include <algorithm>
#include <cstdint>

#include <fmt/format.h>

namespace hopfline::detail {
namespace {

/// The parser recurses on each part of a dotted key, and has no limit of its own for those.
void check_line_lengths(std::u32string_view text, const Messages& messages) {
  constexpr int longest = 4000;
  Place place{1, 0};
  for (const char32_t code : text) {
    place = code == '\n' ? Place{place.line + 1, 0} : Place{place.line, place.column + 1};
    if (place.column > longest)
      messages.fail(place, fmt::format("this line is past the limit of {} characters", longest));
  }
}

/// The quotes, or the sign of a comment, with which the text begins. Empty if it begins with neither.
std::u32string_view opening_of(std::u32string_view text) {
  for (const std::u32string_view opening : {U"\"\"\"", U"'''", U"\"", U"'", U"#"}) {
    if (text.starts_with(opening)) return opening;
  }
  return {};
}

}  // namespace

std::string prepare_toml(std::u32string_view text, const Messages& messages) {
  check_line_lengths(text, messages);
  std::string result;
  Place place{1, 1};
  const auto copy = [&](std::size_t count) {
    for (const char32_t code : text.substr(0, count))
      place = code == '\n' ? Place{place.line + 1, 1} : Place{place.line, place.column + 1};
    result += to_utf8(text.substr(0, count));
    text.remove_prefix(std::min(count, text.size()));
  };
  const auto at_letter = [&] { return !text.empty() && text[0] > 0x7F; };
  const auto copy_escape = [&] {
    copy(1);
    if (at_letter())
      messages.fail(place, "a backslash in \"...\" starts an escape; write \\\\, or use '...'");
    const std::size_t blanks = std::min(text.find_first_not_of(U" \n"), text.size());
    copy(std::max<std::size_t>(blanks, 1));
    if (blanks == 0 || !at_letter()) return;
    result += fmt::format("\\U{:08X}", std::uint32_t{text[0]});
    text.remove_prefix(1);
    ++place.column;
  };
  while (!text.empty()) {
    if (at_letter()) {
      const std::string word = to_utf8(text.substr(0, 1));
      messages.fail(
          place,
          fmt::format("in TOML, a name or a text with '{0}' needs quotes, as in {{ \"{0}\" = 0.5 }}", word));
    }
    const std::u32string_view opening = opening_of(text);
    copy(std::max<std::size_t>(opening.size(), 1));
    if (opening.empty()) continue;
    const std::u32string_view closing = opening == U"#" ? U"\n" : opening;
    while (!text.empty() && !text.starts_with(closing) && (closing.size() == 3 || text[0] != '\n'))
      text[0] == '\\' && closing[0] == '"' ? copy_escape() : copy(1);
    // A long string may end in further quotes.
    copy(closing.size() == 3 ? text.find_first_not_of(closing) : 1);
  }
  return result;
}

}  // namespace hopfline::detail
