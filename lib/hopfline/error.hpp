#pragma once

#include <stdexcept>

namespace hopfline {

/// A mistake in a model, a claims file or an option. The text reads `FILE:LINE:COLUMN: cause` where a
/// place is known. Numerical failures are not thrown: they make a result incomplete.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A result could not be written.
class OutputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace hopfline
