#pragma once

#include "hopfline/text/numbers.hpp"
#include "support.hpp"

namespace hopfline::test {

/// Compares two decimals digit by digit, so that no test rests on the prover's own arithmetic.
inline bool is_at_most(const std::string& first, const std::string& second) {
  std::array numbers = {detail::read_digits(first).value_or(detail::Digits{}),
                        detail::read_digits(second).value_or(detail::Digits{})};
  const long long exponent = std::min(numbers[0].exponent, numbers[1].exponent);
  for (detail::Digits& number : numbers) {
    REQUIRE(!number.digits.empty());
    number.digits = fmt::format("{:0>400}", number.digits + std::string(number.exponent - exponent, '0'));
  }
  const auto& [a, b] = numbers;
  if (a.is_negative != b.is_negative) return a.is_negative;
  return a.is_negative ? a.digits >= b.digits : a.digits <= b.digits;
}

/// Whether it holds a value, and its ends differ by no more than a double can show.
inline bool encloses(const Enclosure& enclosure, const std::string& value) {
  UNSCOPED_INFO(enclosure.low << " to " << enclosure.high << ", for " << value);
  return is_at_most(enclosure.low, value) && is_at_most(value, enclosure.high) &&
         std::stod(enclosure.high) - std::stod(enclosure.low) <= 1e-15 * std::abs(std::stod(value)) + 1e-40;
}

inline const Options proving{.prove = true};

template <class Outcome>
Outcome proved(Outcome result) {
  require_complete(result);
  REQUIRE(result.proved == true);
  return result;
}

template <class Holder>
Proof proof_in(const Holder& holder) {
  REQUIRE(holder.proof);
  return holder.proof.value_or(Proof{});
}

}  // namespace hopfline::test
