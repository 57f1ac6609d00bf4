#pragma once

#include <string>

#include "hopfline/model.hpp"

namespace hopfline::detail {

/// A model's equations and the definitions that go with them, as they were written, in HTML with MathML.
/// Browsers set that by themselves, so a page needs no script or font for it.
std::string typeset_equations(const Model& model);

}  // namespace hopfline::detail
