#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

namespace hopfline::detail {

/// Ends one analysis, which then returns what it has, marked incomplete.
class NumericalFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A discretisation would be larger than its stated limit.
class TooLarge : public NumericalFailure {
 public:
  using NumericalFailure::NumericalFailure;
};

inline constexpr std::string_view interrupted_note = "interrupted: the result is incomplete";

/// The user has asked to stop.
class Interrupted : public NumericalFailure {
 public:
  Interrupted() : NumericalFailure(std::string(interrupted_note)) {}
};

}  // namespace hopfline::detail
