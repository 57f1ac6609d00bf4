#include "hopfline/expression/series.hpp"

#include <numbers>

namespace hopfline::detail {
namespace {

Series integral(const Series& slope, double factor = 1) {
  Series result{};
  for (int k = 1; k <= highest_order; ++k) result[k] = factor * slope[k - 1] / k;
  return result;
}

/// (constant + sign (x + h)²)^exponent, by the recurrence that u y' = exponent u' y gives.
Series quadratic_power(double constant, double sign, double x, double exponent) {
  const std::array<double, 3> u = {constant + sign * x * x, 2 * sign * x, sign};
  Series y{std::pow(u[0], exponent)};
  for (int k = 1; k <= highest_order; ++k) {
    for (int j = 1; j <= 2 && j <= k; ++j) y[k] += (exponent * j - (k - j)) * u[j] * y[k - j] / (k * u[0]);
  }
  return y;
}

/// The solution of y'' = sign y.
Series oscillator(double value, double slope, double sign) {
  Series y{value, slope};
  for (int k = 2; k <= highest_order; ++k) y[k] = sign * y[k - 2] / (k * (k - 1));
  return y;
}

/// The solution of y' = 1 + sign y².
Series riccati(double value, double sign) {
  Series y{value};
  for (int k = 0; k < highest_order; ++k) {
    double square = 0;
    for (int j = 0; j <= k; ++j) square += y[j] * y[k - j];
    y[k + 1] = ((k == 0 ? 1 : 0) + sign * square) / (k + 1);
  }
  return y;
}

/// The solution of y' = y (1 − y), where 1 − y is not formed by cancellation.
Series logistic(double value, double x) {
  Series y{value};
  Series rest{apply(Operation::logistic, -x, 0, 0)};
  for (int k = 0; k < highest_order; ++k) {
    for (int j = 0; j <= k; ++j) y[k + 1] += y[j] * rest[k - j] / (k + 1);
    rest[k + 1] = -y[k + 1];
  }
  return y;
}

/// exp(−(x + h)²)
Series bell(double x) {
  Series y{std::exp(-x * x)};
  for (int k = 1; k <= highest_order; ++k) y[k] = -2 * (x * y[k - 1] + (k > 1 ? y[k - 2] : 0)) / k;
  return y;
}

}  // namespace

Series power_series(double base, double exponent, double value, int order) {
  Series y{value};
  double binomial = 1;
  for (int k = 1; k <= order; ++k) {
    binomial *= (exponent - k + 1) / k;
    if (binomial == 0) break;
    y[k] = y[k - 1] != 0 && base != 0 ? y[k - 1] * (exponent - k + 1) / (k * base)
                                      : binomial * std::pow(base, exponent - k);
  }
  return y;
}

Series unary_series(Operation operation, double argument, double value, int order) {
  const double x = argument;
  // clang-format off
  switch (operation) {
    case Operation::exp: return oscillator(value, value, 1);
    case Operation::log: return integral(power_series(x, -1, 1 / x, order));
    case Operation::log10: return integral(power_series(x, -1, 1 / x, order), std::numbers::log10e);
    case Operation::sqrt: return power_series(x, 0.5, value, order);
    case Operation::sin: return oscillator(value, std::cos(x), -1);
    case Operation::cos: return oscillator(value, -std::sin(x), -1);
    case Operation::sinh: return oscillator(value, std::cosh(x), 1);
    case Operation::cosh: return oscillator(value, std::sinh(x), 1);
    case Operation::tan: return riccati(value, 1);
    case Operation::tanh: return riccati(value, -1);
    case Operation::logistic: return logistic(value, x);
    case Operation::asin: return integral(quadratic_power(1, -1, x, -0.5));
    case Operation::acos: return integral(quadratic_power(1, -1, x, -0.5), -1);
    case Operation::atan: return integral(quadratic_power(1, 1, x, -1));
    case Operation::asinh: return integral(quadratic_power(1, 1, x, -0.5));
    case Operation::acosh: return integral(quadratic_power(-1, 1, x, -0.5));
    case Operation::atanh: return integral(quadratic_power(1, -1, x, -1));
    case Operation::erf: return integral(bell(x), 2 * std::numbers::inv_sqrtpi);
    case Operation::erfc: return integral(bell(x), -2 * std::numbers::inv_sqrtpi);
    case Operation::abs: return {value, static_cast<double>(static_cast<int>(x > 0) - static_cast<int>(x < 0))};
    default: return {value, -1};
  }
  // clang-format on
}

}  // namespace hopfline::detail
