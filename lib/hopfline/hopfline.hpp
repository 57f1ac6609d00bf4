#pragma once

// The whole public interface. What is in a subfolder or in `detail` may change.

#include <string_view>

#include "hopfline/analyses.hpp"
#include "hopfline/claims.hpp"
#include "hopfline/error.hpp"
#include "hopfline/report.hpp"

namespace hopfline {

[[nodiscard]] std::string_view version();

}  // namespace hopfline
