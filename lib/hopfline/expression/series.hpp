#pragma once

#include <array>

#include "hopfline/expression/operation.hpp"

namespace hopfline::detail {

inline constexpr int highest_order = 5;

/// Taylor coefficients in h; the constant term is not filled in.
using Series = std::array<double, highest_order + 1>;

/// Of (base + h)^exponent, where `value` is base^exponent.
Series power_series(double base, double exponent, double value, int order);

/// Of f(argument + h) for a smooth operation with one operand, where `value` is f(argument).
Series unary_series(Operation operation, double argument, double value, int order);

}  // namespace hopfline::detail
