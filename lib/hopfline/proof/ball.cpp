#include "hopfline/proof/ball.hpp"

#include <algorithm>
#include <array>
#include <limits>

#include <fmt/format.h>

namespace hopfline::detail::proof {
namespace {

constexpr int enclosure_digits = 30;

arf_ptr real_middle(Ball& ball) { return arb_midref(acb_realref(ball.get())); }

Ball modulus_bound(void (*bound)(mag_ptr, acb_srcptr), const Ball& ball) {
  Ball scratch;
  mag_struct* const magnitude = arb_radref(acb_realref(scratch.get()));
  bound(magnitude, ball.get());
  Ball result;
  arb().arf_set_mag(real_middle(result), magnitude);
  return result;
}

/// The whole number next to `bound` in a direction, divided by 10 to the power `places`.
std::string decimal_text(Ball bound, arf_rnd_t direction, int places) {
  fmpz whole = 0;
  arb().arf_get_fmpz(&whole, real_middle(bound), direction);
  char* const letters = arb().fmpz_get_str(nullptr, 10, &whole);
  std::string digits = letters;
  arb().flint_free(letters);
  arb().fmpz_clear(&whole);
  if (digits == "0") return digits;
  const std::string sign = digits.starts_with('-') ? "-" : "";
  digits.erase(0, sign.size());
  constexpr int most_leading_zeros = 6;
  if (places <= 0 || places > enclosure_digits + most_leading_zeros)
    return fmt::format("{}{}.{}0e{}", sign, digits[0], digits.substr(1), std::ssize(digits) - 1 - places);
  digits = fmt::format("{:0>{}}", digits, places + 1);
  return sign + digits.insert(digits.size() - places, ".");
}

}  // namespace

Ball Ball::pi() {
  Ball result;
  arb().acb_const_pi(result.get(), Precision::bits());
  return result;
}

Ball Ball::operator-() const {
  Ball result;
  arb().acb_neg(result.get(), get());
  return result;
}

Ball Ball::real() const {
  Ball result;
  arb().arb_set(acb_realref(result.get()), acb_realref(get()));
  return result;
}

Ball Ball::imag() const {
  Ball result;
  arb().arb_set(acb_realref(result.get()), acb_imagref(get()));
  return result;
}

Ball Ball::conj() const {
  Ball result;
  arb().acb_conj(result.get(), get());
  return result;
}

Ball Ball::sqrt() const {
  Ball result;
  arb().acb_sqrt(result.get(), get(), Precision::bits());
  return result;
}

Ball Ball::arg() const {
  Ball result;
  arb().acb_arg(acb_realref(result.get()), get(), Precision::bits());
  return result;
}

Ball Ball::power(unsigned exponent) const {
  Ball result = 1;
  for (unsigned k = 0; k < exponent; ++k) result = result * *this;
  return result;
}

Ball Ball::most() const {
  return is_finite() ? modulus_bound(arb().acb_get_mag, *this)
                     : Ball(std::numeric_limits<double>::infinity());
}

Ball Ball::least() const { return is_finite() ? modulus_bound(arb().acb_get_mag_lower, *this) : Ball(); }

Ball Ball::widened(const Ball& radius) const {
  Ball result = *this;
  arb().arb_add_error(acb_realref(result.get()), acb_realref(radius.most().get()));
  return result;
}

Balls Ball::series(Function function, int count) const {
  static_assert(sizeof(Ball) == sizeof(acb_struct), "Arb takes a list of balls for a list of its own");
  const std::array expansions = {arb()._acb_poly_exp_series,  arb()._acb_poly_log_series,
                                 arb()._acb_poly_sin_series,  arb()._acb_poly_cos_series,
                                 arb()._acb_poly_atan_series, arb()._acb_hypgeom_erf_series};
  const std::array<Ball, 2> argument = {*this, 1};
  Balls coefficients(count);
  expansions.at(static_cast<std::size_t>(function))(coefficients[0].get(), argument[0].get(),
                                                    std::min(count, 2), count, Precision::bits());
  return coefficients;
}

Enclosure Ball::enclosure() const {
  const Precision precision(Precision::high);
  const double size = std::clamp(real().most().rough_real(), std::numeric_limits<double>::min(),
                                 std::numeric_limits<double>::max());
  const int places = enclosure_digits - 1 - static_cast<int>(std::floor(std::log10(size)));
  const Ball scale = Ball(10).power(std::abs(places));
  const Ball scaled = places > 0 ? real() * scale : real() / scale;
  Ball low;
  Ball high;
  arb().arb_get_lbound_arf(real_middle(low), acb_realref(scaled.get()), Precision::bits());
  arb().arb_get_ubound_arf(real_middle(high), acb_realref(scaled.get()), Precision::bits());
  return {decimal_text(low, ARF_RND_FLOOR, places), decimal_text(high, ARF_RND_CEIL, places)};
}

Ball Ball::middle() const {
  Ball result;
  arb().acb_get_mid(result.get(), get());
  return result;
}

std::complex<double> Ball::roughly() const {
  return {arb().arf_get_d(arb_midref(acb_realref(get())), ARF_RND_NEAR),
          arb().arf_get_d(arb_midref(acb_imagref(get())), ARF_RND_NEAR)};
}

Ball ProductSum::take() {
  Ball sum;
  arb().acb_dot(sum.get(), nullptr, 0, left_.data(), 1, right_.data(), 1, std::ssize(left_),
                Precision::bits());
  left_.clear();
  right_.clear();
  return sum;
}

}  // namespace hopfline::detail::proof
