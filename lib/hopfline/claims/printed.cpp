#include "hopfline/claims/printed.hpp"

#include <algorithm>

#include "hopfline/reader/tokens.hpp"
#include "hopfline/runtime/accuracy.hpp"
#include "hopfline/text/numbers.hpp"
#include "hopfline/text/source_text.hpp"

namespace hopfline::detail {
namespace {

/// Adds a signed term such as "− 1.115i" to `number`.
bool read_part(Tokens& tokens, PrintedNumber& number) {
  const double sign = tokens.take("-") ? -1 : 1;
  if (sign > 0 && !tokens.take("+")) tokens.take("±");
  const Token& token = tokens.take();
  const double value = token.is_number() ? read_double(token.text).value_or(infinity) : infinity;
  if (value == infinity) return false;
  const std::size_t exponent_at = std::min(token.text.find_first_of("eE"), token.text.size());
  const std::size_t point = std::min(token.text.find('.'), exponent_at - 1);
  const double exponent =
      exponent_at < token.text.size() ? std::strtod(&token.text[exponent_at + 1], nullptr) : 0;
  const double unit =
      token.text == "0" ? 0 : std::pow(10.0, exponent - static_cast<double>(exponent_at - 1 - point));
  const bool imaginary = tokens.peek().text == "i" || tokens.peek().text == "j";
  if (imaginary) tokens.take();
  if ((imaginary ? number.unit.imag() : number.unit.real()) != 0) return false;
  const std::complex<double> axis = imaginary ? std::complex(0.0, 1.0) : 1;
  number.value += sign * value * axis;
  number.unit += unit * axis;
  return true;
}

/// Rewrites "1.9×10^-1" and "1.9×10⁻¹" as "1.9e-1", and square brackets as round ones.
std::u32string in_plain_notation(std::u32string text) {
  constexpr std::u32string_view from = U"⁰¹²³⁴⁵⁶⁷⁸⁹⁻[]·*";
  constexpr std::u32string_view to = U"0123456789-()××";
  bool in_exponent = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::size_t kind = from.find(text[at]);
    in_exponent = in_exponent && kind <= 10;
    if (kind == std::u32string_view::npos) continue;
    const bool starts_exponent =
        kind <= 10 && std::u32string_view(text).substr(0, at).ends_with(U"10") && !in_exponent;
    in_exponent = kind <= 10;
    text[at] = to[kind];
    if (starts_exponent) text.insert(at++, 1, '^');
  }
  for (const std::u32string_view power : {U" × 10^", U"×10^"}) {
    for (std::size_t at = 0; (at = text.find(power)) != std::u32string::npos;)
      text.replace(at, power.size(), U"e");
  }
  return text;
}

}  // namespace

std::optional<std::vector<PrintedNumber>> read_numbers(std::string_view text) {
  Line line = {{' ', {}}};
  for (const char32_t code : in_plain_notation(from_utf8(text))) line.push_back({code, {}});
  Tokens tokens(line);
  if (tokens.peek().text == "about" || tokens.peek().is("≈") || tokens.peek().is("~")) tokens.take();
  const bool enclosed = tokens.take("(");
  std::vector<PrintedNumber> numbers;
  double coarsest = 0;
  do {
    // "0,5" may be one number or two.
    if (!numbers.empty() && !enclosed && !tokens.peek().after_blank &&
        text.find('.') == std::string_view::npos)
      return std::nullopt;
    PrintedNumber& number = numbers.emplace_back();
    if (!read_part(tokens, number)) return std::nullopt;
    const bool has_second = tokens.peek().is("+") || tokens.peek().is("-") || tokens.peek().is("±");
    if (has_second && !read_part(tokens, number)) return std::nullopt;
    coarsest = std::max({coarsest, number.unit.real(), number.unit.imag()});
  } while (tokens.take(",") || tokens.take(";"));
  if ((enclosed && !tokens.take(")")) || !tokens.peek().is_end()) return std::nullopt;
  // A printed "0" shows no last digit, and a computed zero may keep some rounding.
  constexpr double unit_of_a_bare_zero = 1e-9;
  if (coarsest == 0) coarsest = unit_of_a_bare_zero;
  for (auto& [value, unit] : numbers)
    unit = {unit.real() > 0 ? unit.real() : coarsest, unit.imag() > 0 ? unit.imag() : coarsest};
  return numbers;
}

std::optional<int> read_sign(std::string_view text) {
  std::string plain(text);
  std::erase(plain, ' ');
  if (plain != ">0" && plain != "<0") return std::nullopt;
  return plain[0] == '>' ? 1 : -1;
}

Comparison compare(std::span<const PrintedNumber> printed, std::span<const std::complex<double>> computed) {
  constexpr double slack = 1 + accuracy::half_digits;  // A unit of the last digit is not exact in binary.
  Comparison result;
  for (std::size_t k = 0; k < printed.size(); ++k) {
    const std::complex<double> difference = printed[k].value - computed[k];
    const bool agrees = std::abs(difference.real()) <= slack * printed[k].unit.real() &&
                        std::abs(difference.imag()) <= slack * printed[k].unit.imag();
    const double size = computed[k] != 0.0 ? std::abs(computed[k]) : std::abs(printed[k].value);
    const double gap = size > 0 && (!agrees || printed[k].value != 0.0) ? std::abs(difference) / size : 0;
    result.gap = std::max(result.gap, gap);
    if (!agrees)
      result.agreement = std::max(result.agreement, gap <= close_gap ? Agreement::close : Agreement::differs);
  }
  return result;
}

}  // namespace hopfline::detail
