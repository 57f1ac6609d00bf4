#pragma once

#include <cmath>
#include <cstdint>

namespace hopfline::detail {

enum class Operation : std::uint8_t {
  // Leaves.
  constant,
  time,
  parameter,
  slope,  // The time derivative of a delayed state, which only derivatives through a moving lag hold.
  state,
  // Two operands.
  add,
  subtract,
  multiply,
  divide,
  power,
  atan2,
  less,
  less_equal,
  equal,
  // One operand.
  negate,
  exp,
  log,
  log10,
  sqrt,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,
  logistic,  // 1 / (1 + exp(−a)), whose derivatives would overflow as written.
  asinh,
  acosh,
  atanh,
  erf,
  erfc,
  abs,
  floor,
  // a != 0 ? b : c
  select,
};

constexpr int operand_count(Operation operation) {
  if (operation <= Operation::state) return 0;
  if (operation <= Operation::equal) return 2;
  return operation == Operation::select ? 3 : 1;
}

/// True where the result is piecewise constant.
constexpr bool is_step(Operation operation) {
  return (operation >= Operation::less && operation <= Operation::equal) || operation == Operation::floor;
}

/// True where the result is smooth only in pieces.
constexpr bool is_kink(Operation operation) {
  return operation == Operation::abs || (is_step(operation) && operation != Operation::equal);
}

/// Hill exponents are mostly small whole numbers, for which squaring is several times faster than std::pow.
inline constexpr int highest_plain_power = 16;

inline bool is_plain_power(double exponent) {
  return exponent >= 0 && exponent <= highest_plain_power && exponent == static_cast<int>(exponent);
}

inline double raised(double base, double exponent) {
  if (!is_plain_power(exponent)) return std::pow(base, exponent);
  double result = 1;
  for (auto bits = static_cast<unsigned>(exponent); bits != 0; bits >>= 1U, base *= base)
    result *= (bits & 1U) != 0 ? base : 1;
  return result;
}

[[gnu::always_inline]] inline double apply(Operation operation, double a, double b, double c) {
  // A comparison passes a NaN on, or a condition would hide it.
  const auto truth = [&](bool holds) { return std::isunordered(a, b) ? a + b : static_cast<double>(holds); };
  // clang-format off
  switch (operation) {
    case Operation::add: return a + b;
    case Operation::subtract: return a - b;
    case Operation::multiply: return a * b;
    case Operation::divide: return a / b;
    case Operation::power: return raised(a, b);
    case Operation::atan2: return std::atan2(a, b);
    case Operation::less: return truth(a < b);
    case Operation::less_equal: return truth(a <= b);
    case Operation::equal: return truth(a == b);
    case Operation::negate: return -a;
    case Operation::exp: return std::exp(a);
    case Operation::log: return std::log(a);
    case Operation::log10: return std::log10(a);
    case Operation::sqrt: return std::sqrt(a);
    case Operation::sin: return std::sin(a);
    case Operation::cos: return std::cos(a);
    case Operation::tan: return std::tan(a);
    case Operation::asin: return std::asin(a);
    case Operation::acos: return std::acos(a);
    case Operation::atan: return std::atan(a);
    case Operation::sinh: return std::sinh(a);
    case Operation::cosh: return std::cosh(a);
    case Operation::tanh: return std::tanh(a);
    case Operation::logistic: return 1 / (1 + std::exp(-a));
    case Operation::asinh: return std::asinh(a);
    case Operation::acosh: return std::acosh(a);
    case Operation::atanh: return std::atanh(a);
    case Operation::erf: return std::erf(a);
    case Operation::erfc: return std::erfc(a);
    case Operation::abs: return std::abs(a);
    case Operation::floor: return std::floor(a);
    case Operation::select: if (std::isnan(a)) return a; return a != 0 ? b : c;
    default: return a;
  }
  // clang-format on
}

}  // namespace hopfline::detail
