#pragma once

#include "hopfline/claims/quantities.hpp"

namespace hopfline::detail {

/// Whether a verdict on a text is proved. `chosen` are the places in `computed` of the numbers that the text
/// speaks of.
bool is_proved(const std::string& text, Agreement verdict, const Computed& computed,
               const std::vector<std::size_t>& chosen);

}  // namespace hopfline::detail
