#include "hopfline/text/numbers.hpp"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <string>

#include "hopfline/text/names.hpp"

namespace hopfline::detail {
namespace {

std::string_view take_digits(std::string_view& text) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  return digits;
}

bool take(std::string_view& text, std::string_view letters) {
  if (text.empty() || letters.find(text.front()) == std::string_view::npos) return false;
  text.remove_prefix(1);
  return true;
}

}  // namespace

std::optional<Digits> read_digits(std::string_view text) {
  Digits number{take(text, "-")};
  number.digits = take_digits(text);
  const std::string_view fraction = take(text, ".") ? take_digits(text) : "";
  number.digits += fraction;
  if (take(text, "eE")) {
    const bool is_negative = !take(text, "+") && take(text, "-");
    const std::string_view power = take_digits(text);
    if (power.empty()) return std::nullopt;
    constexpr long long beyond_any_double = 1'000'000'000;
    for (const char digit : power)
      number.exponent = std::min(10 * number.exponent + (digit - '0'), beyond_any_double);
    if (is_negative) number.exponent = -number.exponent;
  }
  number.exponent -= std::ssize(fraction);
  return number.digits.empty() || !text.empty() ? std::nullopt : std::optional(number);
}

// libc++ has no from_chars for doubles. strtod rounds correctly everywhere, and reads the locale only for the
// decimal point, so that is moved into the exponent.
std::optional<double> read_double(std::string_view text) {
  const double sign = text.starts_with('-') ? -1 : 1;
  if (const std::string word = fold_case(text.substr(sign < 0 ? 1 : 0)); word == "inf" || word == "infinity")
    return sign * std::numeric_limits<double>::infinity();
  const std::optional<Digits> number = read_digits(text);
  if (!number) return std::nullopt;
  const std::string digits = number->digits + 'e' + std::to_string(number->exponent);
  errno = 0;
  const double value = std::strtod(digits.c_str(), nullptr);
  if (errno == ERANGE && (value == 0 || std::isinf(value))) return std::nullopt;
  return sign * value;
}

}  // namespace hopfline::detail
