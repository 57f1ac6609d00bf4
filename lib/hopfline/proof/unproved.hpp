#pragma once

#include "hopfline/runtime/failure.hpp"

namespace hopfline::detail::proof {

/// Says what could not be proved, and why.
class Unproved : public NumericalFailure {
 public:
  using NumericalFailure::NumericalFailure;
};

/// A function has no value, or is not smooth, on some part of its argument. A narrower one may do.
class Undefined : public Unproved {
 public:
  Undefined() : Unproved("a formula is undefined or not smooth") {}
  using Unproved::Unproved;
};

}  // namespace hopfline::detail::proof
