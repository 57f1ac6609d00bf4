#include "assets.hpp"

#include <map>

namespace hopfline::explore {

std::optional<std::string_view> asset(std::string_view name) {
  static const std::map<std::string_view, const char*> assets = {
#include "assets.inc"
  };
  const auto found = assets.find(name);
  return found == assets.end() ? std::nullopt : std::optional<std::string_view>(found->second);
}

}  // namespace hopfline::explore
