#pragma once

#include <optional>
#include <string_view>

namespace hopfline::detail {

/// The whole text as a decimal number, such as -1.5e3, or as "inf". Nothing if it is none, or out of range.
/// The locale has no effect.
std::optional<double> read_double(std::string_view text);

}  // namespace hopfline::detail
