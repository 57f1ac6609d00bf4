#pragma once

#include <optional>

#include "hopfline/continuation/curve_kind.hpp"

namespace hopfline::detail {

/// Sets `exit` to the first in a step, if there is one. Returns false if it could not be located.
bool find_exit(CurveKind& kind, const Step& step, const Events& events, std::optional<Exit>& exit);

}  // namespace hopfline::detail
