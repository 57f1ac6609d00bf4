#pragma once

#include "hopfline/options.hpp"
#include "hopfline/proof/ball.hpp"

namespace hopfline::detail::proof {

/// Runs a proof that the user can stop, within a limit on its work. Returns why it has failed, if it has.
std::optional<std::string> attempt(const Options& options, const std::function<void()>& work);

/// Whether a floating-point value is that of an enclosure, to what is promised of a value of this size.
bool bears_out(const Ball& enclosure, const Ball& listed, double size);

/// Throws Unproved, with `name`, if it is wider than 1e-20 of its value and is not round zero.
Enclosure reported(const Ball& value, std::string_view name);
/// For a point whose first `states` coordinates are the states.
Proof proof_of(const Balls& point, int states, bool with_parameter);

}  // namespace hopfline::detail::proof
