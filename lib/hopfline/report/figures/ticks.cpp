#include "hopfline/report/figures/ticks.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "hopfline/runtime/accuracy.hpp"

namespace hopfline::detail {
namespace {

std::string with_minus_sign(std::string text) { return text[0] == '-' ? "−" + text.substr(1) : text; }

std::string superscript(int exponent) {
  constexpr std::array<std::string_view, 10> digits = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::string text;
  for (const char digit : std::to_string(exponent)) text += digit == '-' ? "⁻" : digits.at(digit - '0');
  return text;
}

}  // namespace

std::vector<Tick> round_ticks(double low, double high, int most) {
  const double rough = (high - low) / most;
  int decade = static_cast<int>(std::floor(std::log10(rough)));
  const double mantissa = rough / std::pow(10.0, decade);
  double step = 1;
  for (const double candidate : {10.0, 5.0, 2.0, 1.0}) {
    if (mantissa <= candidate * (1 + accuracy::half_digits)) step = candidate;
  }
  step *= std::pow(10.0, decade);
  decade = static_cast<int>(std::floor(std::log10(step) + accuracy::half_digits));
  const auto largest = static_cast<int>(std::floor(std::log10(std::max(std::abs(low), std::abs(high)))));
  const int exponent = largest >= 5 || largest <= -4 ? largest : 0;
  std::vector<Tick> ticks;
  const double first = std::ceil(low / step - accuracy::half_digits);
  for (int k = 0; k <= 2 * most && (first + k) * step <= high + accuracy::half_digits * step; ++k) {
    const double value = first + k == 0 ? 0 : (first + k) * step;
    const std::string digits =
        fmt::format("{:.{}f}", value / std::pow(10.0, exponent), std::max(0, exponent - decade));
    ticks.push_back(
        {value,
         value == 0 ? "0" : with_minus_sign(digits) + (exponent == 0 ? "" : "×10" + superscript(exponent))});
  }
  return ticks;
}

void Spread::add(double value) {
  constexpr double largest_drawn = 1e300;  // The difference of two such values is still finite.
  if (!(std::abs(value) < largest_drawn)) return;
  low = std::min(low, value);
  high = std::max(high, value);
}

std::array<double, 2> padded_limits(double low, double high) {
  if (!(low <= high)) return {0, 1};
  const double size = std::max(std::abs(low), std::abs(high));
  const bool is_zero = !std::isnormal(size * size);
  // What is constant to within rounding is drawn as constant.
  if (high - low <= accuracy::half_digits * size || is_zero)
    return {low - (is_zero ? 1 : size / 5), high + (is_zero ? 1 : size / 5)};
  const double margin = 0.06 * (high - low);
  return {low > 0.2 * margin && low < 2 * margin ? 0 : low - margin, high + margin};
}

}  // namespace hopfline::detail
