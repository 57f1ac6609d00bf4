#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace hopfline::detail {

/// A decimal number, exactly: its digits as a whole number, times a power of ten.
struct Digits {
  bool is_negative = false;
  std::string digits{};
  long long exponent = 0;
};

std::optional<Digits> read_digits(std::string_view text);

/// The whole text as a decimal number, such as -1.5e3, or as "inf". Nothing if it is none, or out of range.
/// The locale has no effect.
std::optional<double> read_double(std::string_view text);

}  // namespace hopfline::detail
