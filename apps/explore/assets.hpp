#pragma once

#include <optional>
#include <string_view>

namespace hopfline::explore {

/// A file of the page, by its name. They are compiled in.
std::optional<std::string_view> asset(std::string_view name);

}  // namespace hopfline::explore
