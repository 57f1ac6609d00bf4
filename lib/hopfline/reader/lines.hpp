#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "hopfline/text/source_text.hpp"

namespace hopfline::detail {

/// A character that remembers where it was typed, through continuation lines and array expansion.
struct Character {
  char32_t code = 0;
  Place place;
};

using Line = std::vector<Character>;

/// Visits each statement before `done`, with comments removed, continuations joined and arrays expanded.
void for_each_line(std::u32string_view text, const Messages& messages,
                   const std::function<void(const Line&)>& visit);

}  // namespace hopfline::detail
